"""The results table: one row for each case, model and method."""

import json
from contextlib import suppress
from typing import Any

from cellmodel.notes import Note, Severity, as_note

Row = dict[str, Any]  # a missing key is an empty cell
BUILD = "stonecol_build"  # the version, and a digest of the source that made the row

# These follow `case` and the parameters. True marks text; the rest are numbers.
RESULTS = {
    "model": True,
    "method": True,
    "status": True,
    "reason": True,
    "t50_s": False,
    "t90_s": False,
    "final_settlement_m": False,
    "remaining_settlement_m": False,
    "remaining_at_s": False,
    "error": False,
    "tolerance": False,
    "verdict": True,
    "other_method": True,
    "method_difference": False,
    "difference_over_estimates": False,
    "reference_model": True,
    "model_difference": False,
    "model_difference_u": False,
    "model_difference_final": False,
    "model_difference_t90": False,
    "notes": True,
    "outside_model": True,
    BUILD: True,
    "least_factor": False,
    "differential_settlement_m": False,
    "centreline_final_m": False,
    "centreline_remaining_m": False,
}
# The journal's rows also hold `seconds`, which differs from run to run, the bands' `curve`, and
# `note_data`, from which `notes_of` makes the row's notes again.


def note_data(note: Note) -> list[Any]:
    """As JSON holds it. A note whose quantities would not come back keeps only its sentence."""
    data = [note.severity, note.kind, note.template, note.keys, note.quantities, note.subject]
    with suppress(TypeError, ValueError, LookupError, AttributeError):
        if _note(*json.loads(json.dumps(data))) == note:
            return data
    return [note.severity, note.kind, "{text}", note.keys, {"text": note.sentence}]


def notes_of(row: Row) -> list[Note]:
    """Releases 1 and 2 stored their text alone."""
    if "note_data" in row:
        return [_note(*data) for data in row["note_data"]]
    return [as_note(text) for key in ("outside_model", "notes") for text in row.get(key) or ()]


def _note(severity: int, *parts: Any) -> Note:
    return Note(Severity(severity), *parts)
