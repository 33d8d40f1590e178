"""An oedometer test as a case for `elastoplastic`, and the keys with which that reproduces it.

The slopes of loading and unloading are the model's own, so they stay as measured. σp is that with
the least squared misfit. cv and creep are those whose simulated readings, put through the same
constructions, give what the specimen's did.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import accumulate
from typing import Any

import numpy as np

from cellmodel.errors import Unsupported
from cellmodel.inputs.case import Case
from cellmodel.inputs.insitu import LEAST_STRESS, RECOMPRESSION_SHARE
from cellmodel.inputs.signals import Array
from cellmodel.inputs.units import DAY
from compare.solving.solving import solve
from stonecol.practice.laboratory.interpretation import (
    Increment,
    Interpretation,
    Simulation,
    increments_of,
)
from stonecol.practice.laboratory.specimen import Step

RATIOS = ("compression_ratio", "recompression_ratio", "creep_ratio")
_MOST = 100  # readings of one step that are compared
_EARLY = 1e-5  # a step's last reading is taken this share of its duration before the next load
_ROUNDS = 4  # solutions at most
_SETTLED = 0.01  # the change in a key below which it is not worth another


def ring_case(
    soil: Mapping[str, Any],
    seating: float,
    stresses: Sequence[float],
    times: Sequence[Array],
    faces: int = 2,
) -> Case:
    """A specimen at rest under `seating`, then under each stress until the last of its `times`."""
    starts = list(accumulate((float(each[-1]) for each in times), initial=0.0))
    history = [
        [f"{time!r} s", f"{float(stress - seating)!r} kPa"]
        for i, stress in enumerate(stresses)
        for time in starts[i : i + 2]
    ]
    read = [start + each * (1 - _EARLY) for start, each in zip(starts, times, strict=False)]
    tables = {
        "title": "Oedometer test",
        "model": "elastoplastic",
        "ground": {"surface_pressure": f"{float(seating)!r} kPa"},
        "cell": {"base": "drained" if faces == 2 else "impervious"},
        "soil": [{"effective_unit_weight": "0.01 kN/m3", **soil}],
        "load": {"history": history},
        "output": {"times": [f"{time!r} s" for time in np.concatenate(read).tolist()]},
    }
    return Case.from_dict(tables)


def _compared(step: Step, timed: bool) -> tuple[Array, Array]:
    """The readings nearest to times evenly spaced in log time; or the last alone."""
    if not (timed and step.duration):
        return np.array([step.duration or DAY]), np.array([step.final])
    wanted = np.geomspace(step.times[step.times > 0][0], step.duration, _MOST)
    kept = np.unique(np.searchsorted(step.times, wanted * (1 - 1e-9)))
    return step.times[kept], step.strains[kept]


def _run(found: Interpretation) -> Sequence[Increment]:
    """The model has no stiffness at zero stress, so the run covers the steps between any such."""
    loaded = [each.step.stress >= LEAST_STRESS for each in found.increments]
    first = [*loaded, True].index(True)
    run = found.increments[first : [*loaded, False].index(False, first)]
    if len({each.step.final for each in run}) < 2:
        raise Unsupported(f"it has no two steps in a row at {LEAST_STRESS:g} kPa or more")
    return run


def simulate(found: Interpretation) -> Simulation:
    """The first step holds bedding and starts from an unknown stress, so it sets the zero.

    With no cv or no height, the specimen drains at once and only the ends of steps are compared.
    """
    specimen, run = found.specimen, _run(found)
    steps, e0 = [each.step for each in run], specimen.e0
    seating, left = steps[0].stress, 1 - steps[0].final  # the share of its height that is left
    height = specimen.height or 1.0
    soil: dict[str, Any] = {"thickness": f"{height * left!r} m"}
    soil |= {key: value / left for key in RATIOS if (value := getattr(found, key))}
    soil |= {"e0": (1 + e0) * left - 1} if e0 else {}
    soil["POP"] = f"{max((found.preconsolidation or 0.0) - seating, 0.0):.6g} kPa"
    timed = bool(found.cv and specimen.height and any(step.duration for step in steps))
    soil |= {"cv": f"{found.cv!r} m2/s"} if timed else {"drained": True}
    times, strains = zip(*(_compared(s, timed and i > 0) for i, s in enumerate(steps)), strict=True)
    case = ring_case(soil, seating, [step.stress for step in steps], times, specimen.faces or 2)
    strain = solve(case).settlement_mean / height
    measured = np.concatenate(strains)
    numbers = np.repeat([each.number for each in run], [len(each) for each in times])
    simulated = strain - strain[0] + measured[0]
    since, span = np.concatenate(times), float(np.ptp(measured))
    return Simulation(case, numbers[1:], since[1:], measured[1:], simulated[1:], span)


def fit(found: Interpretation) -> Interpretation:
    """With the keys that reproduce the test, and their simulation."""
    names = ("preconsolidation", "creep_ratio", "cv")
    constructed = {name: getattr(found, name) for name in names}
    found = replace(found, preconsolidation=_best_preconsolidation(found))
    for count in range(1, _ROUNDS + 1):
        found = replace(found, simulation=simulate(found))
        better = _matched_rates(found, constructed)
        better = replace(better, preconsolidation=_best_preconsolidation(better, found))
        pairs = [(getattr(better, name) or 0.0, getattr(found, name) or 0.0) for name in names]
        if count == _ROUNDS or all(abs(new - old) <= _SETTLED * old for new, old in pairs):
            break
        found = better
    changed = {name: old for name, old in constructed.items() if getattr(found, name) != old}
    return replace(found, constructed=changed)


def _drained(found: Interpretation, past: Array) -> Array:
    """Strain since the first step at the end of each later one, for each σp, with no pore pressure.

    εp is (λ − κ) ln(σmax/σp); or with creep, μ ln(1 + Σ (σ/σp)^((λ − κ)/μ) Δt/t0).
    """
    run = _run(found)
    assert found.compression_ratio
    kappa = found.recompression_ratio or RECOMPRESSION_SHARE * found.compression_ratio
    stress = np.log([each.step.stress for each in run])
    over = (found.compression_ratio - kappa) * (stress - np.log(past)[:, None])
    if mu := found.creep_ratio:
        days = np.log([(each.step.duration or DAY) / DAY for each in run])
        plastic = mu * np.logaddexp(0, np.logaddexp.accumulate(over / mu + days, axis=1))
    else:
        plastic = np.maximum.accumulate(over.clip(min=0), axis=1)
    strain = (kappa * stress + plastic) / np.log(10)
    return np.asarray(strain[:, 1:] - strain[:, :1])


def _best_preconsolidation(
    found: Interpretation, tried: Interpretation | None = None
) -> float | None:
    """By the drained strain, and what the simulation of `tried` added. None if it is not seen.

    Steps past the virgin line are left out: the curve flattens there, and would raise σp.
    """
    assert found.virgin
    run, last = _run(found), found.on_line[-1]
    wanted = np.array([each.step.final for each in run[1:]]) - run[0].step.final
    if last.number > run[-1].number:
        return found.preconsolidation
    if not found.virgin.first or not run[0].step.stress < last.step.stress:
        return None
    if tried and (made := tried.simulation):
        drained = _drained(tried, np.array([tried.preconsolidation or run[0].step.stress]))[0]
        wanted -= made.simulated[made.ends] - run[0].step.final - drained
    beyond = [each.number for each in run[1:] if each.step.stress > 1.02 * last.step.stress]
    kept = np.array([each.number < min(beyond, default=np.inf) for each in run[1:]])
    trials = np.geomspace(run[0].step.stress, last.step.stress, 4000)
    best = float(trials[((_drained(found, trials) - wanted)[:, kept] ** 2).sum(1).argmin()])
    return best if best > 1.05 * trials[0] or found.work or found.casagrande else None


def _matched_rates(
    found: Interpretation, constructed: Mapping[str, float | None]
) -> Interpretation:
    """cv and creep, scaled by the constructions on the test over those on its simulation."""
    run = found.simulation
    assert run
    steps = list(found.specimen.steps)
    for number in np.unique(run.steps):
        at = run.steps == number
        strains = run.simulated[at]
        steps[number - 1] = Step(steps[number - 1].stress, strains[-1], run.times[at], strains)
    again = list(increments_of(replace(found.specimen, steps=tuple(steps))))
    changes: dict[str, Any] = {}
    for key, names, chosen in (
        ("cv", ("cv_log", "cv_root"), found.wholly_virgin),
        ("creep_ratio", ("creep_ratio",), found.on_line),
    ):
        first = constructed[key] or 0.0
        for name in names if first else ():
            pairs = [(getattr(i, name), getattr(again[i.number - 1], name)) for i in chosen]
            if ratios := [a / b for a, b in pairs if a and b and min(a, b) > 0]:
                scaled = getattr(found, key) * float(np.median(ratios))
                changes[key] = min(max(scaled, first / 2), 1.5 * first)
                break
    return replace(found, **changes)
