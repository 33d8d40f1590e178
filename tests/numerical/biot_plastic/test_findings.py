"""Collapse, localisation, the size limits, progress, and the honesty of the error estimate."""

import math

import numpy as np
import pytest
from plastic_cases import random_plastic_case
from support import cli, reference_case

import stonecol
from cellmodel import progress
from cellmodel.errors import Collapse, InputError
from cellmodel.inputs.units import DAY
from cellmodel.physics.continuum import continuum
from cellmodel.results.accuracy import change
from numerical.biot_plastic.levels import Levels
from numerical.biot_plastic.reading import Reading

CELL = reference_case("cam-clay-cell").replace({"soil.thickness": "3 m"})
# All the load on a column in soil with next to no strength.
WEAK = reference_case("plastic-cell").replace(
    {"soil.thickness": "3 m", "soil.friction_angle": 5, "soil.cohesion": "3 kPa", "soil.K0": 1.0}
    | {"biot.top": "flexible", "load.stress_ratio": 50, "column.dilation_angle": 0}
)


def test_a_collapse_is_reported_with_its_time_and_load():
    with pytest.raises(Collapse, match=r"collapses at day [\d.]+, under [\d.]+ kPa") as caught:
        stonecol.solve(WEAK)
    time, load = caught.value.time, caught.value.load
    assert load == pytest.approx(10 * time / DAY)
    # The head cannot fail below Rankine's pressure on it, from the soil's initial 10 kPa.
    on_column = load * 50 / (1 + 49 / 9)
    assert math.tan(math.radians(66)) ** 2 * 10 - 10 < on_column < 400
    safe = WEAK.replace({"load.history": [["0 d", "0 kPa"], ["10 d", f"{load / 2} kPa"]]})
    assert stonecol.solve(safe, tolerance=0.1).final_column > 0


@pytest.mark.slow
def test_the_command_gives_a_collapse_as_one_message(tmp_path):
    (path := tmp_path / "weak.toml").write_text(WEAK.to_toml())
    done = cli("solve", path)
    assert done.exit_code == 1
    assert "collapses at day" in done.stderr


def test_soil_that_slides_down_the_wall_is_reported_and_still_solved():
    case = CELL.replace({"biot.top": "flexible", "soil.Calpha": 0.02, "soil.OCR": 1.5})
    reports = []
    with progress.listening(lambda what, done: reports.append((what, done))):
        result = stonecol.solve(case, tolerance=0.1)
    (note,) = (note for note in result.notes if note.kind == "localised")
    time, load, r, z = (note.quantities[name] for name in ("time", "load", "r", "z"))
    assert load == pytest.approx(min(10 * time / DAY, 100), rel=1e-2)
    assert r == pytest.approx(0.4, abs=0.05)
    assert 0 < z < 0.1  # within a quarter of the radius from the head
    assert result.error <= 0.1
    shares = [done for what, done in reports if what.startswith("mesh 2")]
    assert len(shares) > 20
    assert shares == sorted(shares)
    assert shares[-1] == pytest.approx(1, abs=0.05)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"soil": [CELL.to_dict()["soil"][0]] * 13}, "at most 12 layers"),
        (
            {"load.history": [[f"{i} d", f"{i + i % 2} kPa"] for i in range(70)]},
            "at most 60 changes of load",
        ),
        ({"soil.law": "unheard-of"}, "no law that"),
        ({"soil": WEAK.to_dict()["soil"], "soil.K0": 0.5}, "would fail unloaded"),
    ],
)
def test_what_cannot_be_solved_is_refused(changes, cause):
    with pytest.raises(InputError, match=cause):
        stonecol.solve(CELL.replace(changes))


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(300, 312))
def test_the_estimate_bounds_the_gap_to_a_finer_solution(seed):
    result = stonecol.solve(random_plastic_case(seed), tolerance=0.1)
    case, ground = result.case, continuum(result.case)  # with the smear that was assumed
    levels = Levels(ground, max(ground.end, case.times[-1]) if ground.end else np.inf)
    paths = [levels.path(level) for level in range(len(result.refinement) + 2)]
    finest = next(path for path in reversed(paths) if path and not path.stall)
    assert 0 < change(result, Reading(ground, finest).measured(case)) <= result.error
