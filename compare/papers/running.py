"""Recomputes the papers' figures and the results that their text states."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from cellmodel import progress
from compare.papers import report
from compare.papers.ledger import Claim, Entry, read_ledger
from compare.papers.sets import (
    ComputedSet,
    Findings,
    Plate,
    ResultSet,
    find_set,
    known_name,
    reproduction_names,
)
from compare.papers.setups import Bench
from stonecol_io.reports.figures import Figure
from stonecol_io.reports.outcome import Outcome
from stonecol_io.reports.page import Report

if TYPE_CHECKING:
    import pandas as pd


class Reproduction(Findings, Outcome):
    """What `reproduce` found.

    sets: name -> that set's figures, its ledger's entries and its solves. An entry's values are in
        the unit that its claim states.
    listed: the statuses of the claims that the terminal prints.
    """

    @property
    def passed(self) -> bool:
        return self.verdict == "agree"

    def overview(self) -> Report:
        return report.overview(self)

    def report(self) -> Report:
        return report.whole(self)

    def to_frame(self) -> pd.DataFrame:
        """The ledger, one row for each claim."""
        import pandas as pd

        return pd.DataFrame(report.ledger_columns(self))


def reproduce(name: str | None = None, *, figures: bool = True) -> Reproduction:
    """Recompute published results, and test what the papers' text states.

    name: one of `reproduction_names()`; by default all.
    figures: False tests the statements alone, which is quicker.
    """
    names = reproduction_names() if name is None else [known_name(name)]
    sets = {}
    for i, key in enumerate(names):
        with progress.step(key, i, len(names)):
            sets[key] = _compute(key, figures)
    return Reproduction(sets)


def _compute(name: str, with_figures: bool) -> ComputedSet:
    definition, claims = find_set(name), read_ledger(name)
    plates = definition.plates if with_figures else ()
    steps = len(plates) + len(claims)
    figures, entries = [], []
    with Bench().in_use() as bench:
        for i, plate in enumerate(plates):
            with progress.step(f"figure {plate.number}", i, steps):
                figures.append(_figure(name, definition, plate))
        for i, claim in enumerate(claims, len(plates)):
            with progress.step("ledger", i, steps):
                entries.append(_entry(definition, claim))
    return ComputedSet(name, definition, figures, entries, bench.solves)


def _figure(name: str, definition: ResultSet, plate: Plate) -> Figure:
    caption = f"After {definition.source}, Figure {plate.number}. {plate.caption}"
    if plate.chosen:
        caption += f" Chosen by us: {plate.chosen}."
    return Figure(f"{name}-figure-{plate.number}", caption, plate.panels(), plate.across)


def _entry(definition: ResultSet, claim: Claim) -> Entry:
    if claim.untestable:
        return Entry(claim)
    return Entry(claim, tuple(map(float, np.atleast_1d(definition.measures[claim.id]()))))
