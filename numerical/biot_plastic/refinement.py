"""Refines mesh and steps together until the change between levels is within the tolerance."""

import math
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import count, pairwise

from cellmodel.inputs.case import Case
from cellmodel.physics.continuum import Continuum, continuum, elastic_continuum
from cellmodel.results.accuracy import change
from cellmodel.results.result import Result
from numerical.biot_plastic import failure
from numerical.biot_plastic.levels import Levels
from numerical.biot_plastic.reading import Reading
from numerical.fem.marching import Stall, estimate
from numerical.fem.mesh import GROWTH

_WAVES = 0.02  # of a second mesh; 0.017 was seen
_SCATTER = 0.009  # of a third mesh, from where and when points snap; 0.008 was seen


def biot_plastic(case: Case, tolerance: float) -> Result:
    return _solve(continuum(case), case, tolerance)


def biot(case: Case, tolerance: float) -> Result:
    return _solve(elastic_continuum(case), case, tolerance)


def _solve(ground: Continuum, case: Case, tolerance: float) -> Result:
    end = max(ground.end, case.times[-1], 1.001 * case.knots[-1]) if ground.end else math.inf
    return _refine(Levels(ground, end), case, tolerance)


def _estimate(ground: Continuum, changes: list[float], banded: bool) -> float:
    """Stone that yields may bulge in waves too short for the first two meshes, which then agree.

    Finer ones may agree by chance, more closely than they scatter.
    """
    unseen = _WAVES if len(changes) < 2 else _SCATTER / GROWTH ** (len(changes) - 2)
    return max(estimate(changes, banded), unseen if ground.parabolic else 0.0)


@dataclass(frozen=True)
class Solution:
    """The levels that reached the end, and where a finer one stopped, if it did."""

    levels: Levels
    records: tuple[Reading, ...]
    tolerance: float
    stall: Stall | None

    @cached_property
    def facts(self) -> dict[str, float]:
        return {} if self.levels.ground.linear else self.records[-1].soil_strains()

    @cached_property
    def band(self) -> failure.Band | None:
        return failure.shear_band(*self.records[-2:])

    def __call__(self, case: Case) -> Result | None:
        """The result at the times and points of `case`; None past the end of the steps."""
        if case.times[-1] > self.levels.end:
            return None
        results, finest = [record.measured(case) for record in self.records], self.records[-1]
        changes = [change(*pair) for pair in pairwise(results)]
        error = _estimate(self.levels.ground, changes, bool(self.band))
        result = finest.with_stresses(results[-1])
        extra, facts = dict(result.extra), dict(self.facts)
        if self.levels.ground.end:
            background = Reading(self.levels.ground, self.levels.unloaded).measured(
                case.with_output(points=())
            )
            extra["settlement_background_m"] = background.settlement_mean
            facts |= {"life_s": case.life, "final_background_m": background.final_settlement}
        notes = [failure.unfinished(case, self.stall)] if self.stall else []
        notes += [self.band.note(error > self.tolerance)] if self.band else []
        names = [str(record) for record in self.records]
        return replace(
            result,
            error=error,
            extra=extra,
            facts=facts,
            notes=tuple(notes),
            resolution=names[-1],
            refinement=tuple(zip(names, [math.nan, *changes], strict=True)),
            solution=self,
            refine=partial(_refine, self.levels),
            snapshots=finest.fields,
        )


def _refine(levels: Levels, case: Case, tolerance: float) -> Result:
    if case.times[-1] > levels.end:
        return _solve(levels.ground, case, tolerance)
    records: list[Reading] = []
    results: list[Result] = []
    stalls: list[Stall] = []
    for level in count():
        if (path := levels.path(level)) is None:
            break
        if path.stall:
            stalls.append(path.stall)
            if len(records) > 1 or len(stalls) > 1:
                break
            continue
        records.append(Reading(levels.ground, path))
        results.append(records[-1].measured(case))
        changes = [change(*pair) for pair in pairwise(results)]
        banded = bool(changes and failure.shear_band(*records[-2:]))
        # With a band, a fifth mesh takes minutes and at best halves the change.
        hopeless = banded and len(changes) > 2 and changes[-1] > 1.5 * tolerance
        if _estimate(levels.ground, changes, banded) <= tolerance or hopeless:
            break
    if len(records) < 2:
        raise failure.collapse(case, stalls[-1])
    result = Solution(levels, tuple(records), tolerance, stalls[-1] if stalls else None)(case)
    assert result is not None
    return result
