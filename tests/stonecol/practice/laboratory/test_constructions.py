"""The constructions against closed forms, and known keys recovered from simulated tests."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from synthetic_oedometer import TIMES, simulated

import stonecol
from cellmodel.inputs.units import YEAR
from stonecol.practice.laboratory.constructions import compression, consolidation
from stonecol.practice.laboratory.simulation import simulate


def derived(frame, **options):
    return stonecol.oedometer(frame, **{"height": "20 mm"} | options).specimens[0]


def kinds(found):
    return [note.kind for note in found.notes]


def terzaghi(T):
    M = np.pi * (np.arange(2000)[:, None] + 0.5)
    return 1 - (2 / M**2 * np.exp(-(M**2) * T)).sum(axis=0)


@pytest.mark.parametrize("times", [TIMES, np.geomspace(1, 86400, 400)], ids=["manual", "logged"])
@pytest.mark.parametrize("rate", [1e-4, 5e-4, 3e-3])
def test_terzaghis_curve_gives_its_rate_despite_a_jump_at_the_start(times, rate):
    curve = consolidation.curve_of(times, 0.004 + 0.03 * terzaghi(rate * times))
    log = consolidation.log_time(curve)
    assert log.rate == pytest.approx(rate, rel=0.02)
    assert (log.zero, log.primary) == pytest.approx((0.004, 0.034), abs=2e-4)
    for guide in (log, None):  # Taylor's 1.15 is itself 1.5 % off
        assert consolidation.root_time(curve, guide).rate == pytest.approx(rate, rel=0.035)


def test_cv_is_for_the_mean_height_in_the_step():
    times, cv, rows, start = np.r_[0, TIMES], 1 / YEAR, [], 0.0
    for stress, moved in ((50, 0.1), (100, 0.1), (200, 0.1)):
        path = 0.01 * (1 - start - moved / 2)
        rows += [
            (stress, t, start + moved * terzaghi(cv * t / path**2)[0] * (t > 0)) for t in times
        ]
        start += moved
    found = derived(pd.DataFrame(rows, columns=["stress kPa", "time s", "strain"]))
    assert [each.cv_log for each in found.increments] == pytest.approx([cv] * 3, rel=0.02)


@pytest.mark.parametrize("past", [37.0, 60.0, 130.0])
def test_both_methods_find_a_sharp_yield_between_close_steps(past):
    stress = np.geomspace(5, 1000, 50)
    strain = 0.02 * np.log10(stress / 4) + 0.25 * np.log10(np.maximum(stress / past, 1))
    envelope = compression.envelope_of(stress, strain)
    virgin = compression.virgin_line(envelope)
    assert virgin.line.slope == pytest.approx(0.27, rel=1e-3)
    assert compression.work_method(envelope, virgin).stress == pytest.approx(past, rel=0.005)
    assert compression.casagrande(envelope, virgin).stress == pytest.approx(past, rel=0.03)


def test_work_by_hand():
    envelope = compression.envelope_of(np.array([10.0, 20, 10, 40]), np.array([1, 2, 1.5, 5]) / 100)
    assert envelope.work == pytest.approx([0.05, 0.05 + 0.15, 0.2 + 0.9])


def drawn(seed):
    """Compression, recompression, creep, σp and cv of a soft clay."""
    rng = np.random.default_rng(seed)
    ratio = rng.uniform(0.1, 0.35)
    rest = ratio * rng.uniform(0.07, 0.2), ratio * rng.uniform(0.02, 0.05), rng.uniform(35, 180)
    return ratio, *rest, float(np.exp(rng.uniform(np.log(0.5), np.log(5))))


def errors(seed, noise):
    true = drawn(seed)
    found = derived(simulated(*true, noise=noise, seed=seed))
    values = (found.compression_ratio, found.recompression_ratio, found.creep_ratio)
    values += (found.preconsolidation, found.cv * YEAR, found.work.stress, found.casagrande.stress)
    return np.divide(values, (*true, true[3], true[3])) - 1, found


@pytest.mark.parametrize("noise", [0.0, 0.002])
@pytest.mark.parametrize(
    "seed", [*range(2), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(2, 40))]
)
def test_known_keys_are_recovered(seed, noise):
    error, found = errors(seed, noise)
    # The last two are the constructions' own errors, when each load doubles the one before.
    assert (abs(error) < (0.02, 0.04, 0.1, 0.03, 0.06, 0.1, 0.17)).all()
    assert found.simulation.misfit < 0.01


def test_the_key_is_the_cv_at_the_present_height_of_a_specimen_that_thins():
    times, cv, rows, start = np.r_[0, TIMES], 1 / YEAR, [], 0.0
    for stress, moved in ((10, 0.08), (20, 0.01), (40, 0.1), (80, 0.1), (160, 0.1)):
        degree = terzaghi(cv * times / (0.01 * (1 - start - moved / 2)) ** 2) * (times > 0)
        rows += [(stress, t, start + moved * U) for t, U in zip(times, degree, strict=True)]
        start += moved
    found = derived(pd.DataFrame(rows, columns=["stress kPa", "time s", "strain"]))
    assert found.cv == pytest.approx(cv, rel=0.06)  # at the initial height it is twice this


def test_on_a_rounded_curve_the_keys_reproduce_the_test_and_the_constructions_do_not():
    stress = np.array([10, 20, 40, 80, 160, 320, 640, 160, 40])
    strain = np.cumsum([0.01, 0.018, 0.028, 0.042, 0.06, 0.06, 0.06, -0.006, -0.006])
    found = derived(pd.DataFrame({"stress kPa": stress, "strain": strain}))
    # By hand: swelling's slope from the first point meets the virgin line at 80/2^(0.079/0.057).
    # That leaves the point at 40 kPa 0.018 short, which is shared among the seven past σp.
    assert found.preconsolidation == pytest.approx(
        80 / 2 ** ((0.079 + 0.018 / 7) / 0.057), rel=3e-3
    )
    assert found.work.stress > 1.3 * found.preconsolidation
    misfits = [
        simulate(replace(found, preconsolidation=k * found.preconsolidation)).misfit
        for k in (0.95, 1, 1.05, found.work.stress / found.preconsolidation)
    ]
    assert np.argmin(misfits) == 1
    assert misfits[3] > 2 * misfits[1]
    assert "rounded curve" in kinds(found)


def test_no_creep_is_found_where_there_is_none():
    found = derived(simulated(creep=0.0))
    assert found.creep_ratio == 0
    assert found.cv * YEAR == pytest.approx(1.5, rel=0.02)


def test_one_draining_face():
    frame = simulated(creep=0.0, faces=1)
    assert derived(frame, drainage="single").cv * YEAR == pytest.approx(1.5, rel=0.02)


def test_week_long_steps_give_the_preconsolidation_of_one_day():
    found = derived(simulated(creep=0.012, past=100.0, stretch=7.0, cv=0.5))
    assert found.work.stress < 95
    assert found.preconsolidation == pytest.approx(100, rel=0.03)


def test_a_step_held_over_a_weekend_is_read_at_a_day():
    frame = simulated()
    last = frame[frame["Step"] == 7].iloc[-1] + [0, 0, 2880, 0.08]
    longer = pd.concat([frame, last.to_frame().T]).astype({"Step": int})
    assert derived(longer).compression_ratio == pytest.approx(derived(frame).compression_ratio)


def test_steps_that_never_end_primary_give_no_rate_and_warn():
    found = derived(simulated(cv=0.01))
    assert not {"cv", "creep_ratio"} & found.keys.keys()
    assert "primary unended" in kinds(found)


def test_no_unloading_gives_no_recompression():
    found = derived(simulated().query("Step < 8"))
    assert "recompression_ratio" not in found.keys
    assert "no recompression" in kinds(found)


def test_no_height_gives_times_but_no_cv():
    frame = simulated()
    frame["Strain"] = frame.pop("Settlement (mm)") / 20
    found = derived(frame, height=None)
    path = 0.01 * found.increments[5].height_ratio
    assert found.increments[5].log.t50 == pytest.approx(0.197 * path**2 * YEAR / 1.5, rel=0.15)
    assert "cv" not in found.keys
    assert "no cv" in kinds(found)


def test_a_test_that_never_yields_gives_no_keys():
    found = derived(simulated(past=3000.0))
    assert found.keys == {}
    assert "no virgin line" in kinds(found)


def test_a_test_that_starts_past_yield_gives_no_preconsolidation():
    found = derived(simulated(past=8.0), in_situ_stress="5 kPa")
    assert found.compression_ratio == pytest.approx(0.2, rel=0.01)
    assert "POP" not in found.keys
    assert "no preconsolidation" in kinds(found)


def test_the_virgin_line_can_be_chosen():
    table = {
        "stress kPa": [10, 20, 40, 80, 160, 320],
        "strain": [0.01, 0.02, 0.03, 0.15, 0.22, 0.29],
    }
    frame = pd.DataFrame(table)
    assert derived(frame).compression_ratio == pytest.approx(0.12 / np.log10(2))
    assert derived(frame, virgin_from="80 kPa").compression_ratio == pytest.approx(
        0.07 / np.log10(2)
    )
