"""The band from the ranges of the uncertain inputs."""

import numpy as np
import pytest

import stonecol
from cellmodel.inputs.units import UNITS, Quantity
from compare.field.comparison import field
from compare.field.instruments import simulate
from compare.field.ranges import varied
from compare.field.targets import would_read


def ranged(case, ranges):
    origins = {key: {"basis": "assumed", "range": ends} for key, ends in ranges.items()}
    return case.replace({"provenance": origins})


def test_the_final_settlement_spans_the_corners_of_qh_over_m(clay):
    ranges = {
        "soil.kh": ["1e-10 m/s", "1e-8 m/s"],
        "load.pressure": ["90 kPa", "120 kPa"],
        "soil.M": ["1 MPa", "4 MPa"],
    }
    band = field(ranged(clay, ranges), models="terzaghi").band
    final = band.probes[-1]
    assert band.limits(final) == pytest.approx((90 * 4 / 4000, 120 * 4 / 1000))
    swings = {r.key: band.swing(r, final) for r in band.ranked(final)}
    assert list(swings) == ["soil.M", "load.pressure", "soil.kh"]
    assert list(swings.values()) == pytest.approx([0.3, 0.06, 0], abs=1e-9)


@pytest.mark.parametrize(("factor", "inside", "side"), [(1.05, 20, "in"), (1.3, 0, "above")])
def test_readings_are_counted_in_or_out(clay, truth, factor, inside, side):
    truth["SP1 (mm)"] *= factor
    case = ranged(clay, {"load.pressure": ["90 kPa", "110 kPa"]})
    found = field(case, truth, models="terzaghi", only="SP1")
    assert found.band.inside(*found.targets.read) == (inside, 20)
    assert f"lies {side} it" in " ".join(found.findings)


def overshoot(name, samples):
    """How far runs inside the ranges pass the band, as a fraction of its greatest width."""
    found = field(name, models=stonecol.load_case(name).model)
    case, band, targets = found.case, found.band, found.targets
    rng, gaps = np.random.default_rng(0), []
    for _ in range(samples):
        changes = {}
        for r in band.alone:
            ends = [x if r.relative else varied(case, {r: x}).value(r.key) for x in r.ends]
            value = ends[0] + (ends[1] - ends[0]) * rng.beta(0.5, 0.5)
            with_unit = isinstance(ends[0], Quantity)
            changes[r] = f"{value} {UNITS[ends[0].kind]}" if with_unit else value
        try:
            run = simulate(varied(case, changes), targets.tracks, targets.curve_s)
        except stonecol.InputError:
            continue
        for track in targets.tracks:
            low, high = band.edges(track, targets.curve_s)
            curve = would_read(run, track, targets.curve_s)
            gaps.append(np.maximum(low - curve, curve - high).max() / (high - low).max())
    assert len(gaps) >= samples
    return max(gaps)


def test_the_band_holds_runs_from_inside_the_ranges():
    assert overshoot("port-hedland", 8) < 0.01


@pytest.mark.slow
@pytest.mark.parametrize("name", ["port-hedland", "wangnoi", "ballina", "ballina-drains"])
def test_the_band_holds_many_runs(name):
    assert overshoot(name, 100) < 0.01


def test_an_end_that_the_model_refuses_is_reported():
    case = ranged(stonecol.load_case("ballina"), {"load.stress_ratio": [2, 40]})
    found = field(case, models="arching")
    assert [run is None for run in next(iter(found.band.alone.values()))] == [False, True]
    assert ("end refused", ("load.stress_ratio = 40",)) in {x.topic for x in found.warnings}


def test_ends_that_conflict_are_combined_as_far_as_they_can_be():
    ranges = {"cell.radius": ["0.7 m", "1.2 m"], "column.radius": ["0.5 m", "0.8 m"]}
    found = field(ranged(stonecol.load_case("port-hedland"), ranges), models="han-ye")
    assert "ends in conflict" in {note.kind for note in found.notes}
    assert found.converged


@pytest.mark.parametrize(
    ("ends", "cause"),
    [
        (["1 MPa", "3 m"], "is a length, not a pressure"),
        ([1000, 3000], "has no unit"),
        (["-1 MPa", "3 MPa"], "must be greater than zero"),
    ],
)
def test_a_malformed_range_names_its_key(clay, ends, cause):
    with pytest.raises(stonecol.InputError, match=rf"provenance\.soil\.M\.range: .*{cause}"):
        field(ranged(clay, {"soil.M": ends}))


def test_doubtful_ranges_are_warned_of(clay):
    outside = field(ranged(clay, {"soil.M": ["3 MPa", "4 MPa"]}), models="terzaghi")
    assert [note.topic for note in outside.warnings] == [("outside its range", ("soil.M",))]
    layers = ranged(stonecol.load_case("three-layers"), {"soil.kh": ["1e-9 m/s", "4e-9 m/s"]})
    assert "one range for all layers" in {x.kind for x in field(layers, models="terzaghi").warnings}
