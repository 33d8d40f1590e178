"""An oedometer test as a case for `elastoplastic`, to set the derived keys against the readings."""

from collections.abc import Mapping, Sequence
from itertools import accumulate
from typing import Any

import numpy as np

from cellmodel.errors import Unsupported
from cellmodel.inputs.case import Case
from cellmodel.inputs.insitu import LEAST_STRESS
from cellmodel.inputs.signals import Array
from cellmodel.inputs.units import DAY
from compare.solving.solving import solve
from stonecol.practice.laboratory.findings import Interpretation, Simulation
from stonecol.practice.laboratory.specimen import Step

_MOST = 100  # readings of one step that are compared
_EARLY = 1e-5  # a step's last reading is taken this share of its duration before the next load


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


def simulate(found: Interpretation) -> Simulation:
    """The first step holds bedding and starts from an unknown stress, so it sets the zero.

    With no cv or no height, the specimen drains at once and only the ends of steps are compared.
    """
    specimen = found.specimen
    # The model has no stiffness at zero stress, so the run covers the steps between any such.
    loaded = [step.stress >= LEAST_STRESS for step in specimen.steps]
    first = [*loaded, True].index(True)
    steps = specimen.steps[first : [*loaded, False].index(False, first)]
    if len({step.final for step in steps}) < 2:
        raise Unsupported(f"it has no two steps in a row at {LEAST_STRESS:g} kPa or more")
    seating, height = steps[0].stress, specimen.height or 1.0
    soil = {key: value for key, value in found.keys.items() if key != "unit_weight"}
    soil["POP"] = f"{max((found.preconsolidation or 0.0) - seating, 0.0):.4g} kPa"
    soil["thickness"] = f"{height!r} m"
    if not (timed := bool(found.cv and specimen.height and any(s.duration for s in steps))):
        soil.pop("cv", None)
        soil["drained"] = True
    times, strains = zip(*(_compared(s, timed and i > 0) for i, s in enumerate(steps)), strict=True)
    stresses = [step.stress for step in steps]
    case = ring_case(soil, seating, stresses, times, specimen.faces or 2)
    strain = solve(case).settlement_mean / height
    measured = np.concatenate(strains)
    numbers = np.repeat(first + 1 + np.arange(len(steps)), [len(each) for each in times])
    simulated = strain - strain[0] + measured[0]
    since, span = np.concatenate(times), float(np.ptp(measured))
    return Simulation(case, numbers[1:], since[1:], measured[1:], simulated[1:], span)
