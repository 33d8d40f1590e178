import copy
import pickle

import pytest
import tomli_w

import stonecol
from compare.campaigns.execution.evaluation import evaluate
from compare.campaigns.runner import campaign

# Synthetic.
BASE = {
    "model": "terzaghi",
    "cell": {"radius": "1.5 m"},
    "column": {"diameter": "1 m", "M": "20 MPa", "kh": "1e-4 m/s"},
    "soil": [{"thickness": "5 m", "M": "2 MPa", "ch": "2 m2/yr"}],
    "load": {"pressure": "100 kPa"},
    "output": {"times": ["10 d", "100 d", "1000 d", "10000 d"]},
}


@pytest.fixture
def base():
    return copy.deepcopy(BASE)


@pytest.fixture
def write(tmp_path, base):
    """Writes a campaign file on the base case, from TOML text or from tables."""

    def written(text="", name="study.toml", **tables):
        path = tmp_path / name
        path.write_text(text + "\n" + tomli_w.dumps({"base": base} | tables), encoding="utf-8")
        return path

    return written


@pytest.fixture
def in_process(monkeypatch, undrawn):
    """Solves here, where no worker has to start. Gives the numbers of the cases solved."""
    solved = []

    def solve(work, tasks, count):
        recipe, plan = pickle.loads(work[1])
        for number, values in tasks:
            solved.append(number)
            yield number, evaluate(recipe, plan, number, values)

    monkeypatch.setattr("compare.campaigns.execution.running.solve_locally", solve)
    return solved


@pytest.fixture
def run(tmp_path, base, in_process):
    return lambda **tables: campaign({"base": base} | tables, tmp_path / "out")


@pytest.fixture
def register():
    """Adds a method of `terzaghi` that is `laplace` with its result passed through `change`."""
    added = []

    def add(name, change):
        laplace = stonecol.methods("terzaghi")[0].load()
        stonecol.register_method("terzaghi", name, lambda c, t: change(laplace(c, t)))
        added.append(name)

    yield add
    for name in added:
        stonecol.unregister_method("terzaghi", name)
