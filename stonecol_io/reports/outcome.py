"""What every command gives."""

from __future__ import annotations

from collections.abc import Sequence
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from cellmodel.notes import Note, warnings_among
from cellmodel.wording import shown_in

if TYPE_CHECKING:
    import pandas as pd

    from stonecol_io.reports.page import Report


class Outcome:
    """A feature gives `notes` and `overview`, and `report` if it has more to write.

    A dataclass that extends this passes `repr=False`.
    """

    if TYPE_CHECKING:

        @property
        def notes(self) -> Sequence[str]: ...

    def overview(self) -> Report:
        """The answer, quick to build. The terminal prints its front and its chapters."""
        raise NotImplementedError

    def report(self) -> Report:
        """All that is written: the overview, with figures, further chapters and data."""
        return self.overview()

    @property
    def headline(self) -> str:
        """The answer, in a few words."""
        return self.overview().headline

    @property
    def warnings(self) -> Sequence[Note]:
        """The notes that say that the answer may mislead, gravest first."""
        return warnings_among(self.notes)

    @property
    def converged(self) -> bool:
        """Whether every solution behind it reached its tolerance."""
        return all(note.kind != "tolerance" for note in self.warnings)

    @property
    def passed(self) -> bool:
        """Whether its command exits with status 0."""
        return self.converged

    def to_frame(self) -> pd.DataFrame:
        """Its main table."""
        import pandas as pd

        return pd.DataFrame(self.overview().results)

    def write(self, folder: str | PathLike[str], *, us_units: bool = False) -> Path:
        """Write the report's folder, whole or not at all, and return the page's path.

        us_units: show ft, in and psf. Files for programs stay in kN, m and s.
        """
        with shown_in(us_units):
            return self.report().write(folder)

    def __repr__(self) -> str:
        count = len(self.warnings)
        warned = f"; {count} warning{'' if count == 1 else 's'}" if count else ""
        return f"<{type(self).__name__}: {self.headline}{warned}>"
