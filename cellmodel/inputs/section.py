"""The `[section]` table of a case: what the whole embankment has and one cell has not."""

from typing import Annotated

from cellmodel.inputs import limits
from cellmodel.inputs.loading import Load
from cellmodel.inputs.table import (
    CaseTable,
    KeyProblem,
    Length,
    LineForce,
    Position,
    Stress,
    listed,
)


class Berm(CaseTable):
    """On each side, placed with the first lift."""

    width: Length
    height: Length


class Reinforcement(CaseTable):
    """A sheet at the base of the fill."""

    strength: LineForce
    stiffness: LineForce | None = None


class Section(CaseTable):
    treated_width: Position | None = None
    berm: Berm | None = None
    traffic: Stress = 0.0
    reinforcement: Reinforcement | None = None
    offsets: Annotated[tuple[Position, ...], listed(limits.POINTS, "offsets")] | None = None

    def require_fit(self, load: Load) -> None:
        """Refuses what does not suit the load's shape."""
        if self.model_fields_set and not load.spread:
            raise KeyProblem("section", "needs load.embankment or load.footing to give its shape")
