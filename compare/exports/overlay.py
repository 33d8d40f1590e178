"""Another program's curves over ours, with the differences. They never change a verdict."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from cellmodel.result import Result
from cellmodel.signals import Array
from cellmodel.units import DAY
from compare.exports.export import Curve, Export
from compare.reporting.figures import Curves, Figure, Series
from compare.reporting.page import Chapter
from compare.reporting.tables import Table, fixed, number

_FIGURES_AT_MOST = 8


@dataclass(frozen=True, eq=False)
class Gap:
    """The file's curve less one of ours, in mm or kPa."""

    curve: Curve
    label: str  # the model or method
    column: str
    ours: Array

    @property
    def unit(self) -> str:
        return "kPa" if self.column.endswith("_kPa") else "mm"

    @property
    def theirs(self) -> Array:
        return self.curve.values * (1 if self.unit == "kPa" else 1000)

    @property
    def values(self) -> Array:
        return self.theirs - self.ours

    @property
    def largest(self) -> float:
        return float(self.values[np.nanargmax(np.abs(self.values))])

    @property
    def rms(self) -> float:
        return float(np.sqrt(np.nanmean(self.values**2)))


@dataclass(frozen=True, eq=False)
class Overlay:
    export: Export
    results: Mapping[str, Result]  # by label, at the file's times

    @classmethod
    def of(cls, export: Export, results: Mapping[str, Result]) -> "Overlay":
        return cls(export, {label: result.at(export.times) for label, result in results.items()})

    @cached_property
    def gaps(self) -> list[Gap]:
        tables = {label: result.columns() for label, result in self.results.items()}
        return [
            Gap(curve, label, column, table[column] * (1 if column.endswith("_kPa") else 1000))
            for curve in self.export.curves
            for column in curve.columns
            for label, table in tables.items()
            if not np.isnan(table[column] - curve.values).all()
        ]

    @property
    def notes(self) -> list[str]:
        missed = [
            f"At the times of {self.export.name}, {label} has an error estimate of {r.error:.1e}."
            for label, r in self.results.items()
            if not r.converged
        ]
        unmatched = [
            f"{self.export.name}: {curve.label} is not used, as no result has that quantity."
            for curve in self.export.curves
            if not any(gap.curve is curve for gap in self.gaps)
        ]
        return [*self.export.notes, *unmatched, *missed]

    def table(self) -> Table:
        rows = [
            [
                gap.curve.label,
                f"{gap.label}, {gap.column.rpartition('_')[0]}",
                f"{fixed(gap.largest, 2)} {gap.unit}",
                number(self.export.times[np.nanargmax(np.abs(gap.values))] / DAY),
                f"{fixed(gap.rms, 2)} {gap.unit}",
            ]
            for gap in self.gaps
        ]
        header = ["in the file", "ours", "largest\ndifference", "at day", "RMS\ndifference"]
        return Table(header, rows, f"Differences are {self.export.name} less ours.", labels=2)

    def chapter(self) -> Chapter:
        words = (
            "These differences hold those of the other program's model, mesh and inputs as well as "
            "its numerical error, so they have no verdict."
        )
        if len(self.export.curves) > _FIGURES_AT_MOST:
            words += f" Only the first {_FIGURES_AT_MOST} curves are drawn."
        return Chapter(f"Against {self.export.name}", [words, self.table(), *self._figures()])

    def _figures(self) -> Iterator[Figure]:
        days = self.export.times / DAY
        for i, curve in enumerate(self.export.curves[:_FIGURES_AT_MOST], 1):
            if not (gaps := [gap for gap in self.gaps if gap.curve is curve]):
                continue
            places = [f", {g.column.rpartition('_')[0]}" * (len(curve.columns) > 1) for g in gaps]
            names = [gap.label + place for gap, place in zip(gaps, places, strict=True)]
            unit, down = gaps[0].unit, gaps[0].unit == "mm"
            ours = [Series(name, days, g.ours) for name, g in zip(names, gaps, strict=True)]
            left = [Series(name, days, g.values) for name, g in zip(names, gaps, strict=True)]
            theirs = Series(self.export.name, days, gaps[0].theirs, "markers", -1)
            what, logx = "Settlement" if down else "Excess pore pressure", bool(days[-1] > 0)
            panels = [
                Curves("Time (days)", f"{what} ({unit})", [*ours, theirs], logx=logx, down=down),
                Curves("Time (days)", f"File less ours ({unit})", left, logx=logx),
            ]
            caption = f"{curve.label} from {self.export.name} (markers) and ours at the same times."
            yield Figure(f"against-{i}", caption, panels)

    def summary(self) -> dict[str, Any]:
        gaps = [
            {"curve": g.curve.label, "result": g.label, "column": g.column}
            | {"unit": g.unit, "largest": g.largest, "rms": g.rms}
            for g in self.gaps
        ]
        return {"file": self.export.name, "differences": gaps, "notes": self.notes}
