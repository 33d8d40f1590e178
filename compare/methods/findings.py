"""What a check found: each method's result, their differences, the balances and the verdict."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import Literal, NamedTuple, Protocol

import numpy as np

from cellmodel.inputs.case import Case
from cellmodel.models.model import Model
from cellmodel.notes import Note, as_note, gravest_first, notice, routine
from cellmodel.results.accuracy import differences, settlement_scale
from cellmodel.results.result import Result
from cellmodel.wording import listing
from compare.methods.balances.balance import Balance
from compare.methods.exports.export import Export
from compare.methods.exports.overlay import Overlay
from compare.methods.simpler import Change
from compare.solving.notes import case_notes

Verdict = Literal["agree", "disagree", "unresolved"]
HEADLINES = {
    "agree": "The solvers agree",
    "disagree": "The solvers disagree",
    "unresolved": "Whether the solvers agree is unresolved",
}
_ROUND_OFF = 1e-12


@dataclass(frozen=True)
class Pair:
    """The largest difference between two methods, and where it is."""

    first: str
    second: str
    difference: float
    estimates: float  # the sum of their error estimates: the most that they should differ
    quantity: str
    time: float

    @property
    def explained(self) -> bool:
        return self.difference <= self.estimates + _ROUND_OFF


class Estimated(Protocol):
    @property
    def error(self) -> float: ...


class Simpler(NamedTuple):
    """Where one method alone solves a case: all of them, on the nearest that they can."""

    check: "Judged"
    changes: Sequence[Change]

    @property
    def instead(self) -> str:
        return listing([change.instead for change in self.changes])

    @property
    def unchecked(self) -> list[str]:
        return [change.unchecked for change in self.changes]


class Judged:
    """The verdict's one rule, for a cell or a section."""

    tolerance: float
    results: Mapping[str, Estimated]
    skipped: Mapping[str, str]  # method: why it does not apply
    failed: Mapping[str, str]  # method: why it gave no result
    balances: Sequence[Balance]  # of the reference result
    simpler: Simpler | None

    @property
    def pairs(self) -> list[Pair]:
        raise NotImplementedError

    @property
    def best(self) -> str:
        """The first method that reached the tolerance, else the one that came closest."""
        return min(self.results, key=lambda name: max(self.results[name].error, self.tolerance))

    @property
    def difference(self) -> float:
        """The largest difference between any two methods."""
        return max((pair.difference for pair in self.pairs), default=float("nan"))

    @property
    def verdict(self) -> Verdict:
        return self._finding[0]

    @property
    def reason(self) -> str:
        return self._finding[1]

    @property
    def headline(self) -> str:
        where = " on a simpler case" if self.simpler and self.verdict == "agree" else ""
        return HEADLINES[self.verdict] + where

    @property
    def converged(self) -> bool:
        return all(result.error <= self.tolerance for result in self.results.values())

    @property
    def passed(self) -> bool:
        return self.verdict == "agree"

    @cached_property
    def _finding(self) -> tuple[Verdict, str]:
        limit = f"the tolerance, {self.tolerance:.1e}"
        wide = [pair for pair in self.pairs if pair.difference > self.tolerance]
        wide.sort(key=lambda pair: (pair.explained, -pair.difference))
        gap = ""
        if wide:
            gap = f"{wide[0].first} and {wide[0].second} differ by {wide[0].difference:.1e}"
            gap += f" in {wide[0].quantity}, more than {limit}"
            if not wide[0].explained:
                return "disagree", f"{gap}, and more than their own error estimates allow."
        for balance in self.balances:
            if not balance.holds:
                return "disagree", (
                    f"A balance fails: {self.best} gives {balance.found:.6g} "
                    f"{balance.unit} for the {balance.quantity}, and a hand calculation from the "
                    f"inputs gives {balance.by_hand} {balance.unit}."
                )
        if self.simpler and self.simpler.check.verdict == "disagree":
            return self._by_simpler(self.simpler)
        for name, cause in self.failed.items():
            if not self.simpler:
                return "unresolved", f"{name} gave no result: {cause}."
        errors = {name: result.error for name, result in self.results.items()}
        if short := [name for name, error in errors.items() if not error <= self.tolerance]:
            missed = ", ".join(f"{name} (estimate {errors[name]:.1e})" for name in short)
            return "unresolved", f"{missed} did not reach {limit}."
        if wide:
            return "unresolved", f"{gap}, though within their error estimates."
        if self.simpler:
            return self._by_simpler(self.simpler)
        if len(self.results) == 1:
            return "unresolved", (
                f"Only {self.best} applies, so no independent method confirms it. "
                f"Its own error estimate, {errors[self.best]:.1e}, is within {limit}."
            )
        names = listing([*self.results])
        return "agree", f"{names} differ by at most {self.difference:.1e}, within {limit}."

    def _by_simpler(self, simpler: Simpler) -> tuple[Verdict, str]:
        return simpler.check.verdict, (
            f"Only {self.best} solves this case, so the methods were compared on a simpler one, "
            f"with {simpler.instead}: {simpler.check.reason} Not checked by a second method: "
            f"{listing(simpler.unchecked)}. The case itself rests on the balances, and on "
            f"{self.best}'s own error estimate, {self.results[self.best].error:.1e}."
        )


@dataclass(frozen=True, eq=False, repr=False)
class Findings(Judged):
    case: Case
    model: Model
    tolerance: float
    results: Mapping[str, Result]
    skipped: Mapping[str, str]
    failed: Mapping[str, str]
    against: Export | None = None
    balances: Sequence[Balance] = ()
    remarks: Sequence[Note] = ()  # such as why a balance was not worked out
    simpler: Simpler | None = None

    @cached_property
    def overlay(self) -> Overlay | None:
        """Another program's curves against the reference result, if any were given."""
        if self.against is None:
            return None
        return Overlay.of(self.against, {self.reference.method: self.reference})

    @cached_property
    def pairs(self) -> list[Pair]:
        return [_pair(*two) for two in combinations(self.results.values(), 2)]

    @property
    def reference(self) -> Result:
        return self.results[self.best]

    @property
    def notes(self) -> list[Note]:
        notes = [*self.remarks, *case_notes(self.case, self.model)]
        notes += [
            routine("method skipped", "{keys} was not run: {cause}.", name, cause=cause)
            for name, cause in self.skipped.items()
        ]
        own = (as_note(note) for result in self.results.values() for note in result.notes)
        notes += {(x.topic, x.quantities.get("method")): x for x in [*own][::-1]}.values()
        notes += [
            notice(
                "small estimate",
                "{keys} differ by {gap:.1e}, more than the sum of their error estimates, "
                "{estimates:.1e}: one estimate is too small.",
                p.first,
                p.second,
                gap=p.difference,
                estimates=p.estimates,
            )
            for p in self.pairs
            if not p.explained and p.difference <= self.tolerance
        ]
        return gravest_first([*notes, *(self.overlay.notes if self.overlay else [])])


def _pair(first: Result, second: Result) -> Pair:
    best, other = sorted((first, second), key=lambda result: result.error)
    gaps = differences(other, best)
    name = max(gaps, key=lambda name: gaps[name].max())
    worst, time = float(gaps[name].max()), float(best.times[gaps[name].argmax()])
    # The final settlements count too, because every U is divided by them.
    finals = np.array([[r.final_soil, r.final_column or 0.0] for r in (best, other)])
    scale = settlement_scale(best.case, finals[0], best.settlement_soil, best.settlement_column)
    final = float(np.abs(finals[0] - finals[1]).max() / scale)
    if not final <= worst:
        name, worst, time = "the final settlement", float(np.nan_to_num(final, nan=np.inf)), np.inf
    return Pair(first.method, second.method, worst, first.error + second.error, name, time)
