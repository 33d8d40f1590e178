"""Another program's curves over ours, with the differences. They never change a verdict."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from cellmodel.inputs.signals import Array
from cellmodel.inputs.units import DAY
from cellmodel.notes import notice, warning
from cellmodel.results.result import Result
from cellmodel.wording import fixed, number, relabelled
from compare.methods.exports.export import Curve, Export
from stonecol_io.reports.blocks import Chapter
from stonecol_io.reports.figures import Curves, Figure, Series
from stonecol_io.reports.tables import Table

_FIGURES_AT_MOST = 8


@dataclass(frozen=True, eq=False)
class Gap:
    """The file's curve less one of ours, in mm or kPa."""

    curve: Curve
    label: str  # the model or method
    column: str
    ours: Array

    @property
    def place(self) -> str:
        return self.column.rpartition("_")[0]

    @property
    def unit(self) -> str:
        return "kPa" if self.column.endswith("_kPa") else "mm"

    def shown(self, value: float) -> str:
        label, by = relabelled(self.unit)
        return f"{fixed(by * value, 2)} {label}"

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
        name = self.export.name
        missed = [
            warning(
                "tolerance",
                "At the times of {name}, {keys} has an error estimate of {error:.1e}.",
                label,
                name=name,
                error=result.error,
            )
            for label, result in self.results.items()
            if not result.converged
        ]
        unused = "{name}: {keys} is not used, as no result has that quantity."
        unmatched = [
            notice("unused curve", unused, curve.label, name=name)
            for curve in self.export.curves
            if not any(gap.curve is curve for gap in self.gaps)
        ]
        return [*self.export.notes, *unmatched, *missed]

    def table(self) -> Table:
        rows = [
            [
                gap.curve.label,
                f"{gap.label}, {gap.place}",
                gap.shown(gap.largest),
                number(self.export.times[np.nanargmax(np.abs(gap.values))] / DAY),
                gap.shown(gap.rms),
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
        for i, curve in enumerate(self.export.curves[:_FIGURES_AT_MOST], 1):
            gaps = [gap for gap in self.gaps if gap.curve is curve]
            groups = [gaps]
            if len(self.results) > 1:  # every model at every place is too much for one figure
                groups = [[gap for gap in gaps if gap.column == name] for name in curve.columns]
            for j, group in enumerate(filter(None, groups), 1):
                yield self._figure(f"against-{i}" + (f"-{j}" if j > 1 else ""), group)

    def _figure(self, name: str, gaps: list[Gap]) -> Figure:
        days, first = self.export.times / DAY, gaps[0]
        places = {gap.place for gap in gaps}
        names = [gap.place if len(places) > 1 else gap.label for gap in gaps]
        unit, down = first.unit, first.unit == "mm"
        ours = [Series(label, days, g.ours) for label, g in zip(names, gaps, strict=True)]
        left = [Series(label, days, g.values) for label, g in zip(names, gaps, strict=True)]
        theirs = Series(self.export.name, days, first.theirs, "markers", -1)
        what, logx = "Settlement" if down else "Excess pore pressure", bool(days[-1] > 0)
        panels = [
            Curves("Time (days)", f"{what} ({unit})", [*ours, theirs], logx=logx, down=down),
            Curves("Time (days)", f"File less ours ({unit})", left, logx=logx),
        ]
        which = f"ours by {first.label}" if len(places) > 1 else f"our {first.place}"
        caption = f"{first.curve.label} from {self.export.name} (markers), and {which}."
        return Figure(name, caption, panels, size=(4.3, 4.2) if len(gaps) > 5 else None)

    def summary(self) -> dict[str, Any]:
        gaps = [
            {"curve": g.curve.label, "result": g.label, "column": g.column}
            | {"unit": g.unit, "largest": g.largest, "rms": g.rms}
            for g in self.gaps
        ]
        return {"file": self.export.name, "differences": gaps, "notes": self.notes}
