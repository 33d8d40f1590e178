"""The specimens of one file, each with its keys."""

from dataclasses import dataclass
from typing import Any

from cellmodel.errors import InputError, option
from cellmodel.notes import Note
from cellmodel.wording import listing
from stonecol.practice.laboratory.interpretation import Interpretation
from stonecol.practice.laboratory.keys import layer_text


@dataclass(frozen=True, eq=False, repr=False)
class Interpreted:
    source: str
    specimens: tuple[Interpretation, ...]
    remarks: tuple[Note, ...]  # on the file as a whole
    options: dict[str, Any]  # as given, to run it again

    @property
    def notes(self) -> list[Note]:
        """One that not all specimens share names those that it is for."""
        whose: dict[Note, list[str]] = {}
        for found in self.specimens:
            for note in dict.fromkeys(found.notes):
                whose.setdefault(note, []).append(found.specimen.name)
        each = (
            note if len(names) == len(self.specimens) else note.about(listing(names, len(names)))
            for note, names in whose.items()
        )
        return [*self.remarks, *each]

    @property
    def keys(self) -> dict[str, Any]:
        """The keys of a `[[soil]]` table, if there is one specimen."""
        if len(self.specimens) > 1:
            cause = f"has {len(self.specimens)} specimens; take the keys of one in `specimens`"
            raise InputError(f"{cause}, or choose it with {option('specimen')}", source=self.source)
        return dict(self.specimens[0].keys)

    def to_toml(self) -> str:
        """The keys as text to paste under a `[[soil]]` heading: a block for each specimen."""
        return "\n".join(map(layer_text, self.specimens))
