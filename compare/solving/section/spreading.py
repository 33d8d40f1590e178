"""What a shaped load settles on its centreline: a cell's result, and the ground's spreading."""

from functools import cached_property

import numpy as np

from cellmodel.errors import StonecolError
from cellmodel.inputs.signals import Array
from cellmodel.notes import Note, warning
from cellmodel.results.survey import Survey
from compare.solving.section.cells import Cells

# The spreading is worked out at this many times after the last change of load, and at most this
# many of the output times. It is interpolated between them.
_LATER, _OWN = 16, 60
_RESTS, _WITHIN = 4, np.geomspace(0.02, 0.5, 5)  # the longest waits, and the shares of each


class SpreadSurvey(Survey):
    """In real ground under an embankment or a footing, `settled` is the section's centreline."""

    @property
    def spreading(self) -> Array | None:
        return self._found if isinstance(self._found, np.ndarray) else None

    @property
    def notes(self) -> list[Note]:
        return [*super().notes, *([self._found] if isinstance(self._found, Note) else [])]

    @property
    def placed(self) -> float:
        return super().placed if self.spreading is None else self._cells.case.thickness.peak

    @property
    def _cells(self) -> Cells:
        from compare.solving.section.models import cells_under  # which is slow to import

        return cells_under(self.result)

    @cached_property
    def _found(self) -> Array | Note | None:
        case = self.result.case
        if not (self.result.real_ground and case.load.spread and case.history.peak):
            return None
        try:
            return self._added(self.smooth.times)
        except StonecolError as error:
            text = "The settlement leaves out the ground's spreading, and is too low: {cause}."
            return warning("no spreading", text, cause=getattr(error, "cause", str(error)))

    def _added(self, times: Array) -> Array:
        from compare.solving.section.trough import trough

        cells = self._cells
        later = self.loaded + max(times[-1] - self.loaded, 1.0) * np.geomspace(1e-5, 1, _LATER)
        own = self.result.times[:: 1 + len(self.result.times) // _OWN]
        starts, lengths = cells.moments[:-2], np.diff(cells.moments)[:-1]
        rests = np.argsort(-lengths)[:_RESTS]
        rests = rests[cells.case.history.rate(starts[rests]) == 0]
        waiting = starts[rests, None] + lengths[rests, None] * _WITHIN
        known = np.unique([0.0, *cells.moments, *waiting.flat, *later, *own])
        added = np.interp(times, known, trough(cells, known, [0.0]).spreading[:, 0])
        if self.result.model == cells.model.name:  # whose own cell feels berms, and any more fill
            added += cells.settlement(cells.place(0.0), times) - self.curves["settlement_mean_m"]
        return np.asarray(added)
