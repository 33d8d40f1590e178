"""Which build made a row, and what a cluster does with another build or a lost worker."""

import json
import os
import shutil
import sqlite3
import threading
from contextlib import closing
from dataclasses import replace

import pandas as pd
import pytest

import stonecol
from cellmodel.errors import StonecolError
from compare.campaigns.definition.digests import RELEASED_CASES
from compare.campaigns.definition.plan import make_plan
from compare.campaigns.execution import cluster
from compare.campaigns.execution.workers import source_digest
from compare.campaigns.runner import campaign

STUDY = {
    "vary": {"soil.M": ["1 MPa", "2 MPa", "4 MPa"]},
    "run": [{"model": "terzaghi", "milestones": False}],
}
DIGEST = "compare.campaigns.execution.running.source_digest"


def test_a_build_is_its_source_wherever_it_lies(tmp_path):
    (module := tmp_path / "here" / "analytic" / "a.py").parent.mkdir(parents=True)
    module.write_bytes(b"x = 1\n")
    first = source_digest(tmp_path / "here")
    copy = shutil.copytree(tmp_path / "here", tmp_path / "there") / "analytic"
    (copy / "a.py").write_bytes(b"x = 1\r\n")
    (copy / "._a.py").write_bytes(b"left by a file manager")
    assert source_digest(copy.parent) == first
    (copy / "a.py").write_bytes(b"x = 2\n")
    assert source_digest(copy.parent) != first


def kinds(found):
    return {note.kind for note in found.notes}


def stop(found, *numbers):
    with closing(sqlite3.connect(found.folder / "journal.sqlite")) as journal, journal:
        journal.executemany("DELETE FROM cases WHERE number = ?", [(n,) for n in numbers])


def test_another_build_that_gives_the_same_answers_resumes(run, monkeypatch, in_process):
    first = run(**STUDY)
    (ours,) = first.summary["builds"]
    assert ours.endswith(f"+{source_digest()}")
    assert not first.warnings
    stop(first, 3)

    monkeypatch.setattr(DIGEST, lambda: "next")
    second = run(**STUDY)
    assert (in_process, second.ran) == ([1, 2, 3, 1, 2, 3], 1)
    assert list(second.to_frame().stonecol_build) == [ours, ours, ours[:-12] + "next"]
    assert [note.kind for note in second.warnings] == ["mixed builds"]
    assert (run(**STUDY).ran, len(in_process)) == (0, 6)


@pytest.fixture
def upgrade(register, monkeypatch):
    """A later build, in which the method `own` settles more where the base is drained."""
    more = [1.0]

    def change(result):
        factor = more[0] if result.case.ground.drained_base else 1.0
        settled = result.settlement_soil * factor
        return replace(result, settlement_soil=settled, final_soil=result.final_soil * factor)

    def install():
        more[0] = 1.01
        monkeypatch.setattr(DIGEST, lambda: "next")

    register("own", change)
    return install


RARE = {
    "vary": {"cell.base": {"choice": ["impervious", "drained"], "weights": [39, 1]}},
    "sample": {"count": 40},
    "run": [{"model": "terzaghi", "methods": "own", "milestones": False}],
}


def test_rows_of_other_physics_are_set_aside_and_solved_again(run, upgrade):
    first = run(**RARE)
    before = first.to_frame()
    assert list(before["cell.base"][:39]).count("drained") == 1
    stop(first, 40)
    upgrade()
    second = run(**RARE)
    assert second.ran == 40
    assert [build[-4:] for build in second.summary["builds"]] == ["next"]
    assert second.to_frame().final_settlement_m.max() == pytest.approx(0.25 * 1.01)
    earlier = pd.read_csv(second.folder / "superseded.csv")
    assert list(earlier.final_settlement_m) == pytest.approx(list(before.final_settlement_m[:39]))
    assert "superseded" in kinds(second)

    stop(second, 40)  # its own rows are never set aside
    assert run(**RARE).ran == 1


def test_a_finished_folder_of_other_physics_keeps_its_rows_and_says_so(run, upgrade):
    before = run(**RARE).to_frame()
    upgrade()
    again = run(**RARE)
    assert again.ran == 0 and again.to_frame().equals(before)
    assert [note.kind for note in again.warnings] == ["answers changed"]


def test_a_finished_folder_keeps_the_model_that_was_then_the_default(run, base, monkeypatch):
    del base["model"]
    with monkeypatch.context() as earlier:
        earlier.setattr(DIGEST, lambda: "earlier")
        earlier.setattr(
            "compare.campaigns.definition.loading.make_plan",
            lambda settings, _: make_plan(settings, "terzaghi"),
        )
        run(vary={"soil.M": ["2 MPa"]})
    again = run(vary={"soil.M": ["2 MPa"]})
    assert again.summary["each_case"][0]["model"] == "terzaghi"
    assert "answers changed" in kinds(again)


def test_a_folder_on_a_bundled_case_that_has_changed_resumes_but_no_other(tmp_path, in_process):
    def started_on(name):
        folder = tmp_path / name
        stop(campaign(STUDY | {"base": "step-load"}, folder), 3)
        record = json.loads((folder / "campaign.json").read_bytes())
        record["digests"]["base case"] = RELEASED_CASES[name] + 48 * "0"
        (folder / "campaign.json").write_text(json.dumps(record))
        return folder

    assert campaign(STUDY | {"base": "step-load"}, started_on("step-load")).ran == 1
    with pytest.raises(stonecol.InputError, match="base case has changed"):
        campaign(STUDY | {"base": "step-load"}, started_on("ramp-load"))


@pytest.fixture
def local(tmp_path):
    """A scheduler in this process, with no network, that gives up on a case after one loss."""
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        processes=False,
        dashboard_address="127.0.0.1:0",
        worker_dashboard_address="127.0.0.1:0",
        local_directory=os.fspath(tmp_path),
        scheduler_kwargs={"allowed_failures": 0, "dashboard": False},
        silence_logs=100,
    ) as started:
        yield started


def test_a_worker_of_another_build_solves_nothing(local, base, tmp_path, monkeypatch):
    monkeypatch.setattr(DIGEST, lambda: "other")
    cause = f"it has build {source_digest()} of stonecol, and needs the campaign's, other"
    with pytest.raises(StonecolError, match=cause):
        campaign({"base": base} | STUDY, tmp_path / "out", scheduler=local.scheduler_address)
    assert not (tmp_path / "out" / "results.csv").exists()


def test_only_the_case_that_loses_its_workers_fails(local, base, tmp_path, monkeypatch, undrawn):
    from distributed import get_worker

    over = threading.Event()

    def solve(pool, task):
        if task[0] == 1:
            address = get_worker().address
            while not any(
                address in topic for topic in list(local.scheduler.get_events()) if topic != address
            ):
                over.wait(0.01)
            local.sync(local.scheduler.remove_worker, address, stimulus_id="lost", close=False)
            over.wait(60)
        return task[0], [{"model": "terzaghi", "status": "ok"}]

    monkeypatch.setattr(cluster, "solve_case", solve)
    vary = {"soil.M": {"linear": ["1 MPa", "2 MPa"], "steps": 8}}
    tables = {"base": base} | STUDY | {"vary": vary}
    try:
        found = campaign(tables, tmp_path / "out", scheduler=local.scheduler_address)
    finally:
        over.set()
    frame = found.to_frame()
    assert list(frame.status) == ["failed"] + ["ok"] * 7
    assert frame.reason[0] == "the cluster lost 1 worker on this case"
    assert not found.passed
