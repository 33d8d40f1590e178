"""The answer that every method returns."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from cellmodel.errors import StonecolError, Unsupported
from cellmodel.inputs.case import Case
from cellmodel.inputs.signals import Array
from cellmodel.notes import Note, warnings_among
from cellmodel.results import sampling, timing
from cellmodel.results.fields import Snapshot

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Result:
    """Curves at `case.times`, in kPa and m. At a jump they are those just after it.

    A method fills the first group of fields, and leaves None where its model has no such thing.
    `error` bounds the error of every pressure as a fraction of the peak load, and of every
    settlement as a fraction of the largest one: see `cellmodel.results.accuracy`.
    """

    case: Case
    error: float
    settlement_soil: Array  # at the surface, mean over r > a
    final_soil: float  # the same once the last load has drained, with no cycle
    settlement_column: Array | None = None  # at the surface, mean over r < a
    final_column: float | None = None
    u_soil: Array | None = None  # mean over all the soil, that below a floating column too
    u_column: Array | None = None  # mean over the column, its clogged ring too
    stress_ratio: Array | None = None  # total vertical stress, column / soil
    # (times, points) arrays: `u_kPa`, `settlement_m`, `total_stress_kPa` and the model's own
    at_points: Mapping[str, Array] = field(default_factory=dict)
    layer_settlement: Array | None = None  # (times, layers): compression, mean over the cell
    extra: Mapping[str, Array] = field(default_factory=dict)  # more columns; names end in units
    facts: Mapping[str, float] = field(default_factory=dict)  # single numbers, named likewise
    resolution: str = ""  # the terms, mesh or steps that the method chose
    refinement: tuple[tuple[str, float], ...] = ()  # (level, change from the level before)
    notes: tuple[str, ...] = ()
    # Reads the solution already found at the times and points of the same case, with their own
    # error estimate, or returns None where it cannot. Without it, `read` solves again.
    solution: Callable[[Case], Result | None] | None = None
    # Solves the same problem again from the work already done. Without it, the method starts over.
    refine: Callable[[Case, float], Result] | None = None
    # The whole cell at a time, from a method that has a mesh; None past the end of its steps.
    snapshots: Callable[[float], Snapshot | None] | None = None

    # Filled in by `solve`.
    model: str = ""
    method: str = ""
    tolerance: float = float("nan")
    seconds: float = float("nan")
    case_notes: tuple[str, ...] = ()  # the notes that hold at any time
    solver: Callable[[Case, float], Result] | None = None
    reader: Callable[[Case, float], Result] | None = None

    @property
    def times(self) -> Array:
        return self.case.times

    @property
    def converged(self) -> bool:
        """Whether the error estimate is within the tolerance."""
        return bool(self.error <= self.tolerance)

    @property
    def warnings(self) -> tuple[Note, ...]:
        """The notes that say the answer may mislead."""
        return tuple(warnings_among(self.notes))

    @property
    def assumptions(self) -> pd.DataFrame:
        """The defaults that the case used: `key`, `value`, and its range's `low` and `high`."""
        import pandas as pd

        rows = [assumption.row() for assumption in self.case.assumptions]
        return pd.DataFrame(rows, columns=["key", "value", "low", "high"])

    def __repr__(self) -> str:
        return f"<Result: {self.model} by {self.method}, {self.final_settlement:.4g} m in the end>"

    @property
    def real_ground(self) -> bool:
        """Whether the model followed the strain and the past stress at every depth."""
        return "greatest_strain" in self.facts

    @property
    def settlement_mean(self) -> Array:
        return self._area_mean(self.settlement_column, self.settlement_soil)

    @property
    def final_settlement(self) -> float:
        """The mean surface settlement once the last load has drained, in m."""
        return float(self._area_mean(self.final_column, self.final_soil))

    def _area_mean(self, column: Any, soil: Any) -> Any:
        A = self.case.ground.area_ratio
        return soil if column is None else A * column + (1 - A) * soil

    def columns(self) -> dict[str, Array]:
        """The result table by column; NaN where the model has no value."""
        column, soil, mean = self.settlement_column, self.settlement_soil, self.settlement_mean
        table: dict[str, Array | None] = {
            "time_s": self.times,
            "load_kPa": self.case.history.after(self.times),
            "u_column_kPa": self.u_column,
            "u_soil_kPa": self.u_soil,
            "settlement_column_m": column,
            "settlement_soil_m": soil,
            "settlement_mean_m": mean,
            "differential_m": None if column is None else soil - column,
            "U_column": _degree(column, self.final_column),
            "U_soil": _degree(soil, self.final_soil),
            "U_mean": _degree(mean, self.final_settlement),
            "stress_ratio": self.stress_ratio,
        }
        u = self.at_points.get("u_kPa")
        for i, point in enumerate(self.case.points):
            table[f"u_{point.name}_kPa"] = None if u is None else u[:, i]
        if self.layer_settlement is not None and len(self.case.soil) > 1:
            for i, compression in enumerate(self.layer_settlement.T, 1):
                table[f"settlement_layer{i}_m"] = compression
        table |= {name: values for name, values in self.extra.items() if name not in table}
        empty = np.full(len(soil), np.nan)
        return {name: np.array(empty if v is None else v, dtype=float) for name, v in table.items()}

    def to_frame(self) -> pd.DataFrame:
        """The result table, one row per time."""
        import pandas as pd

        return pd.DataFrame(self.columns())

    def resolve(self, case: Case, tolerance: float | None = None) -> Result:
        """Solve `case` by this result's model and method."""
        if self.solver is None:
            raise StonecolError("only a result that came from solve() can be evaluated elsewhere")
        return self.solver(case, tolerance or self.tolerance)

    def read(self, case: Case, tolerance: float | None = None) -> Result:
        """This result at the output times and points of `case`.

        They are read from the method's own solution if it has handed one over, the rest of the
        case is the same and the tolerance is met there. Otherwise the case is solved.
        """
        if self.reader and self.case.same_problem(case):
            return self.reader(case, tolerance or self.tolerance)
        return self.resolve(case, tolerance)

    def at(self, times: Any) -> Result:
        """The same result at other times: seconds, or strings such as "30 d", increasing."""
        again = self.read(self.case.with_output(sampling.increasing_times(times)))
        return replace(again, notes=(*self.case_notes, *again.notes), case_notes=self.case_notes)

    def sample(
        self, r: Any, z: Any, t: Any = None, tolerance: float | None = None
    ) -> sampling.Field:
        """Everything at the places (r, z), broadcast together, and the times t.

        r may be "soil" or "column" for the mean there. A call may solve again (see `read`), so
        ask for many places at once. r and z are in m and t in s, or strings with units.
        """
        return sampling.sample(self, r, z, t, tolerance)

    def fields(self, t: Any = None) -> Snapshot:
        """The mesh with its displacements, stresses and plastic points, at one time.

        t is in seconds, or a string such as "30 d"; by default the last output time.
        """
        if self.snapshots is None:
            raise Unsupported("this method keeps no mesh; biot-plastic does, and biot's stepped")
        time = float(self.times[-1] if t is None else sampling.one_time(t))
        return self.snapshots(time) or self.at(time).fields()

    def pore_pressure(self, r: Any, z: Any, t: Any = None) -> Array:
        """Excess pore pressure in kPa; see `sample`."""
        return self.sample(r, z, t).checked().pore_pressure

    def effective_stress(self, r: Any, z: Any, t: Any = None) -> Array:
        """The rise in vertical effective stress in kPa; see `sample`."""
        return self.sample(r, z, t).checked().effective_stress

    def settlement(self, r: Any, z: Any = 0.0, t: Any = None) -> Array:
        """Settlement in m; see `sample`."""
        return self.sample(r, z, t).checked().settlement

    def time_to(self, degree: Any, region: str = "mean") -> Any:
        """Seconds until U first reaches `degree` (one or several), whatever the output times."""
        return timing.time_to(self, degree, region)

    @cached_property
    def _milestones(self) -> Array:
        return np.asarray(self.time_to([0.5, 0.9]))

    @property
    def t50(self) -> float:
        return float(self._milestones[0])

    @property
    def t90(self) -> float:
        return float(self._milestones[1])


def _degree(settlement: Array | None, final: float | None) -> Array | None:
    return settlement / final if settlement is not None and final else None
