"""The stress on the column. By equilibrium, Doan's (4.28), σc/q = n/(1 − A + A n)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from cellmodel.physics.timescales import survey_times
from compare.field.record import StatedStress
from compare.field.runs import Run

COMPUTED = "computed"
_BASES = {
    "free-strain": "given",
    "arching": "given",
    "han-ye": "given for the end",
    "biot": "given at the surface",
    "biot-plastic": "given at the surface",
    "barron": "zero by assumption",
}


@dataclass(frozen=True, eq=False)
class ColumnStress:
    """One run's σc/q for each stated stress. `basis` says how the model came by its ratio."""

    run: Run
    over_load: tuple[float, ...]
    basis: str
    converged: bool


def stress_over_load(ratio: float, A: float) -> float:
    return ratio / (1 - A + A * ratio)


def ratio_for(over_load: float, A: float) -> float:
    """The stress ratio that puts this stress on the column; infinite if none can."""
    return over_load * (1 - A) / (1 - A * over_load) if A * over_load < 1 else math.inf


def needed_ratio(over_load: float, A: float) -> str:
    ratio = ratio_for(over_load, A)
    return (
        f"needs a stress ratio of {ratio:.2g}"
        if math.isfinite(ratio)
        else "is more than any stress ratio gives"
    )


def column_stresses(
    runs: Sequence[Run], stated: Sequence[StatedStress]
) -> tuple[ColumnStress, ...]:
    """A stress with no time is set against the end of consolidation, or of the design life."""
    found = []
    for run in runs if stated else ():
        if run.result.stress_ratio is None:
            continue
        case = run.scenario.case
        end = run.life or survey_times(case)[-1]
        wanted = [end if s.time is None else s.time for s in stated]
        times = sorted(set(wanted))
        result = run.result.read(run.result.case.with_output(times, ()))
        ratios = dict(zip(times, result.columns()["stress_ratio"], strict=True))
        values = tuple(stress_over_load(float(ratios[t]), case.ground.area_ratio) for t in wanted)
        found.append(ColumnStress(run, values, _BASES.get(run.model, COMPUTED), result.converged))
    return tuple(found)
