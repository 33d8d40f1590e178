"""What a check found: each method's result, their differences, the balances and the verdict."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import Literal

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
from compare.solving.notes import case_notes

Verdict = Literal["agree", "disagree", "unresolved"]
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


@dataclass(frozen=True, eq=False, repr=False)
class Findings:
    case: Case
    model: Model
    tolerance: float
    results: Mapping[str, Result]
    skipped: Mapping[str, str]  # method: why it does not apply
    failed: Mapping[str, str]  # method: why it gave no result
    against: Export | None = None
    balances: Sequence[Balance] = ()  # of the reference result
    remarks: Sequence[Note] = ()  # such as why a balance was not worked out
    # Where one method alone builds the fill: all of them, on the same cell under a raft.
    under_raft: "Findings | None" = None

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
        """The first result that reached the tolerance, else the one that came closest."""
        return min(self.results.values(), key=lambda result: max(result.error, self.tolerance))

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
                    f"A balance fails: {self.reference.method} gives {balance.found:.6g} "
                    f"{balance.unit} for the {balance.quantity}, and a hand calculation from the "
                    f"inputs gives {balance.by_hand} {balance.unit}."
                )
        for name, cause in self.failed.items():
            return "unresolved", f"{name} gave no result: {cause}."
        if short := [r for r in self.results.values() if not r.error <= self.tolerance]:
            missed = ", ".join(f"{r.method} (estimate {r.error:.1e})" for r in short)
            return "unresolved", f"{missed} did not reach {limit}."
        if wide:
            return "unresolved", f"{gap}, though within their error estimates."
        if len(self.results) == 1:
            only = self.reference
            if self.under_raft:
                return self.under_raft.verdict, (
                    f"Only {only.method} builds the fill, so the methods were compared on the same "
                    f"cell under a raft: {self.under_raft.reason} The fill itself rests on the "
                    f"balances, and on that method's own error estimate, {only.error:.1e}."
                )
            return "unresolved", (
                f"Only {only.method} applies, so no independent method confirms it. "
                f"Its own error estimate, {only.error:.1e}, is within {limit}."
            )
        names = listing([*self.results])
        return "agree", f"{names} differ by at most {self.difference:.1e}, within {limit}."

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
