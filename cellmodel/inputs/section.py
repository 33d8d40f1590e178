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

_Offsets = Annotated[tuple[Position, ...], listed(limits.SECTION_OFFSETS, "offsets")]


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
    offsets: _Offsets | None = None

    def require_fit(self, load: Load) -> None:
        """Refuses what does not suit the load's shape."""
        if self.model_fields_set and not load.spread:
            raise KeyProblem("section", "needs load.embankment or load.footing to give its shape")
        for key in ("berm", "reinforcement", "traffic"):
            if getattr(self, key) and load.footing:
                raise KeyProblem(f"section.{key}", "belongs to an embankment, not to load.footing")
            if getattr(self, key) and key != "traffic" and not load.fill:
                raise KeyProblem(f"section.{key}", "needs load.fill, and the load is a pressure")
        if self.berm and load.fill:
            top = max(height for _, height in load.fill.pairs)
            if self.berm.height > top * (1 + 1e-9):
                cause = f"is {self.berm.height:.4g} m, higher than the fill's {top:.4g} m"
                raise KeyProblem("section.berm.height", cause)
