"""A model against the readings: the prediction at each, residuals, bias and RMS error."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from cellmodel.inputs.case import Case
from cellmodel.inputs.signals import Array
from cellmodel.notes import notice, warning
from cellmodel.physics.timescales import load_knots
from compare.field.instruments.matching import Monitoring, jump_times
from compare.field.instruments.simulation import Simulation, Spreading, loaded, simulate
from compare.field.instruments.track import Track
from compare.solving.methods import find_model
from stonecol_io.reports.tables import Table


@dataclass(frozen=True, eq=False)
class Misfit:
    """One instrument against a model, in m or kPa. A residual is measured less predicted."""

    track: Track
    predicted: Array

    @property
    def residuals(self) -> Array:
        return self.track.values - self.predicted

    @property
    def bias(self) -> float:
        """The mean residual of the counted readings."""
        return float(self.residuals[self.track.counted].mean())

    @property
    def rms(self) -> float:
        return float(np.sqrt(np.mean(self.residuals[self.track.counted] ** 2)))

    def summary(self) -> dict[str, Any]:
        track, unit = self.track, self.track.base_unit
        return {
            "instrument": track.instrument,
            "quantity": track.quantity,
            "place": str(track.place),
            "readings": int(track.counted.sum()),
            f"bias_{unit}": self.bias,
            f"rms_{unit}": self.rms,
        }


@dataclass(frozen=True, eq=False)
class Prediction:
    """`curve_s` are the times at which `simulation` holds a smooth curve to draw."""

    monitoring: Monitoring
    simulation: Simulation
    curve_s: Array
    notes: tuple[str, ...] = ()

    @property
    def model(self) -> str:
        return self.simulation.result.model

    @cached_property
    def misfits(self) -> tuple[Misfit, ...]:
        return tuple(Misfit(t, self.simulation.reading(t)) for t in self.monitoring.tracks)

    def columns(self) -> dict[str, list[Any]]:
        """One row for each reading, in m and kPa."""
        rows = [
            {
                "instrument": m.track.instrument,
                "quantity": m.track.quantity,
                "date": self.monitoring.calendar.date(time),
                "time_s": time,
                "unit": m.track.base_unit,
                "measured": m.track.values[i],
                "predicted": m.predicted[i],
                "residual": m.track.values[i] - m.predicted[i],
                "counted": int(m.track.counted[i]),
            }
            for m in self.misfits
            for i, time in enumerate(m.track.time_s)
        ]
        return {name: [row[name] for row in rows] for name in rows[0]}


def curve_times(case: Case, end_s: float, count: int = 80) -> Array:
    """Times that draw a smooth curve from zero to `end_s`: closer after each change of load."""
    knots = load_knots(case)
    knots = knots[knots < end_s]
    knots = knots[:: -(-len(knots) // 40)]
    jumps = knots[np.isin(knots, jump_times(case))]
    after = (knots if len(knots) < 8 else jumps)[:, None] + end_s * np.geomspace(1e-3, 0.03, 5)
    even = np.linspace(0, end_s, 5 * count if case.history.period else count)
    times = np.concatenate([even, knots, jumps * (1 - 1e-6), after.ravel()])
    return np.unique(times[times <= end_s])


def predict(
    monitoring: Monitoring,
    model: str | None = None,
    method: str | None = None,
    tolerance: float | None = None,
    *,
    case: Case | None = None,
    end_s: float | None = None,
    spreading: Spreading | None = None,
) -> Prediction:
    """What a model says that each instrument should have read, in m and kPa.

    monitoring: from `match_readings`.
    model, method, tolerance: as for `solve`.
    case: a variant to solve in place of the matched case.
    end_s: carries the curves on to this time, in s; by default they end at the last reading.
    spreading: what to add at the surface under a shaped load; by default nothing.
    """
    case = case or monitoring.case
    under = loaded(case, monitoring.tracks[0].place.under)
    times = curve_times(under, max(end_s or 0.0, monitoring.last_s))
    simulation = simulate(case, monitoring.tracks, times, model, method, tolerance, spreading)
    notes = simulation.result.notes
    if immediate := case.site.immediate_settlement:
        text = (
            "An immediate settlement of {size:settlement.4} under the peak load is added to the "
            "model's, in proportion to the load."
        )
        notes += (notice("immediate settlement", text, size=immediate),)
        if find_model(model := simulation.result.model).immediate:
            text = "{model} has an immediate settlement of its own, and this adds to it."
            notes += (warning("immediate settlement twice", text, model=model),)
    return Prediction(monitoring, simulation, times, notes)


def misfit_table(misfits: Iterable[Misfit]) -> Table:
    rows = [
        [
            m.track.instrument,
            str(m.track.place),
            m.track.shown.label,
            str(m.track.counted.sum()),
            *(
                m.track.shown.fixed(value)
                for value in (m.track.values[-1], m.predicted[-1], m.bias, m.rms)
            ),
        ]
        for m in misfits
    ]
    header = ["instrument", "place", "unit", "readings", "last\nmeasured", "last\nmodel"]
    caption = "Bias is the mean of measured less model."
    return Table([*header, "bias", "RMS\nerror"], rows, caption, labels=3)
