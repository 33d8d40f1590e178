"""A paper's own comparison: its model plus an offset that it took from the measurement."""

from dataclasses import dataclass

from cellmodel.inputs.case import Case
from cellmodel.inputs.signals import Array
from compare.field.instruments import Simulation, Track, simulate
from compare.field.record import Offset, Procedure, SiteRecord
from compare.field.targets import Targets


@dataclass(frozen=True, eq=False)
class Calibration:
    """One settlement by one procedure, in m. It is never a prediction."""

    procedure: Procedure
    offset: Offset
    track: Track
    simulation: Simulation

    @property
    def calculated(self) -> float:
        """The model alone, at the time of the measurement."""
        return float(self.simulation.reading(self.track)[0])

    @property
    def total(self) -> float:
        return self.calculated + self.offset.added

    def curve(self) -> tuple[Array, Array]:
        """Seconds and settlement, from the measurement on, as the paper draws it."""
        times = self.simulation.times[self.simulation.times >= self.track.time_s[0]]
        return times, self.simulation.reading(self.track, times) + self.offset.added


def calibrations(
    case: Case, record: SiteRecord, targets: Targets, tolerance: float | None
) -> tuple[Calibration, ...]:
    tracks, found = {track.instrument: track for track in targets.stated}, []
    for procedure in record.procedures:
        theirs = case.replace({**procedure.changes, "site": None})
        run = simulate(theirs, targets.stated, targets.curve_s, tolerance=tolerance)
        found += [Calibration(procedure, o, tracks[o.settlement], run) for o in procedure.offsets]
    return tuple(found)
