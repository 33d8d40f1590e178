"""Each parameter's value and interval, in the fitted case and in plain statements."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from cellmodel.errors import InputError
from cellmodel.inputs import keys
from cellmodel.inputs.case import Case
from cellmodel.inputs.signals import Array
from stonecol.practice.forecast.parameter import Parameter, case_at
from stonecol.practice.forecast.region import Region

_NEAR_BOUND = 0.002  # of the range
_WIDE = 1.0  # an interval is loose if its ends differ by a factor of e
_NARROWED = (
    0.7  # of the prior's width: a wider interval owes more to the prior than to the readings
)
_TIED = 0.9  # correlation


@dataclass(frozen=True)
class Estimate:
    """A fitted value and its 95 % interval, in kN, m and s."""

    parameter: Parameter
    value: float
    low: float
    high: float

    def bound_at(self, value: float) -> str | None:
        """`lower` or `upper`, if the value is on that bound."""
        p = self.parameter
        low, x, high = map(p.coordinate, (p.low, value, p.high))
        near = _NEAR_BOUND * (high - low)
        return "lower" if x - low < near else "upper" if high - x < near else None

    @property
    def on_bound(self) -> str | None:
        return self.bound_at(self.value)

    @property
    def cut_by(self) -> list[str]:
        """The bounds that the interval runs into."""
        return list(dict.fromkeys(filter(None, map(self.bound_at, (self.low, self.high)))))

    @property
    def constrained(self) -> bool:
        """Whether the readings, and not its prior or its bounds, set the value."""
        p = self.parameter
        low, high, *prior = map(p.coordinate, (self.low, self.high, *p.prior))
        if np.isinf(p.reach):
            return len(self.cut_by) < 2
        # Readings that move it out of its prior have told on it, even if they have not narrowed it.
        moved = not low <= 0 <= high
        return moved or high - low < _NARROWED * (prior[1] - prior[0])

    @property
    def loose(self) -> bool:
        width = self.parameter.coordinate(self.high) - self.parameter.coordinate(self.low)
        return width > _WIDE or len(self.cut_by) == 2


def estimate_all(region: Region) -> dict[str, Estimate]:
    found = {}
    for i, parameter in enumerate(region.problem.parameters):
        low, high = region.explore(np.eye(len(region.best))[i])
        values = (region.best[i], min(low[i], region.best[i]), max(high[i], region.best[i]))
        found[parameter.key] = Estimate(parameter, *map(parameter.value, values))
    return found


def inseparable(estimates: Sequence[Estimate], correlation: Array) -> list[tuple[str, str]]:
    """Pairs in which a change of one is undone by the other, over a wide range."""
    return [
        (a.parameter.key, b.parameter.key)
        for (i, a), (j, b) in combinations(enumerate(estimates), 2)
        if abs(correlation[i, j]) > _TIED and (a.loose or b.loose)
    ]


def statements(estimates: Sequence[Estimate], pairs: Sequence[tuple[str, str]]) -> Iterator[str]:
    """What the readings leave open."""
    for a, b in pairs:
        yield (
            f"The readings cannot tell {a} and {b} apart: a change in one is made up by the other. "
            "Fix one from other evidence and fit again."
        )
    for estimate in estimates:
        p, cut = estimate.parameter, estimate.cut_by
        bounds = {"lower": p.text(p.low), "upper": p.text(p.high)}
        if len(cut) == 2:
            yield (
                f"The readings do not determine {p.key}: any value from {bounds['lower']} to "
                f"{bounds['upper']}, its bounds, fits them."
            )
        elif not estimate.constrained:
            yield (
                f"The readings do not determine {p.key}: its value and interval come mostly from "
                f"its prior, {p.text(p.prior[0], 2)} to {p.text(p.prior[1], 2)}."
            )
        elif side := estimate.on_bound:
            yield (
                f"{p.key} hit its {side} bound, {bounds[side]}. The bound sets this value, not the "
                "readings, and the other values and the forecast depend on it."
            )
        elif cut == ["lower"] and not p.low:
            yield f"The readings cannot tell {p.key} from zero."
        elif cut:
            yield (
                f"The interval of {p.key} runs to its {cut[0]} bound, {bounds[cut[0]]}: the "
                "readings set no limit on that side, and the bound also limits the forecast's band."
            )


def fitted_case(case: Case, estimates: Sequence[Estimate], x: Array, origin: str) -> Case:
    """The case with its fitted values, each marked so. `origin` says what was fitted to what."""
    fitted = case_at(case, [estimate.parameter for estimate in estimates], x, digits=7)
    set_keys = {key.lower() for e in estimates for key in e.parameter.multiples}
    set_keys |= {e.parameter.key.lower() for e in estimates}
    provenance = {
        key: entry
        for key, entry in case.to_dict().get("provenance", {}).items()
        if key.lower() not in set_keys and _gives(fitted, key)
        if len(case.soil) > 1 or key.lower() not in map(keys.unindexed, set_keys)
    }
    for estimate in estimates:
        p = estimate.parameter
        low, high = p.changes(estimate.low, 4), p.changes(estimate.high, 4)
        held = f"; on its {estimate.on_bound} bound" if estimate.on_bound else ""
        held += "" if estimate.constrained else "; the readings do not determine it"
        for key in p.multiples:
            note = f"{origin}; 95 % interval {low[key]} to {high[key]}{held}"
            provenance[key] = {
                "basis": "fitted" if estimate.constrained else "assumed",
                "note": note,
            }
    return fitted.replace({"provenance": provenance})


def _gives(case: Case, key: str) -> bool:
    try:
        case.value(key)
    except InputError:
        return False
    return True
