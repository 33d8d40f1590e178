"""Reads an oedometer test, derives a layer's keys, and simulates the test with them."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import pandas as pd

from cellmodel import progress
from cellmodel.errors import InputError, StonecolError, excerpt, option
from cellmodel.notes import as_note, warnings_as_notes
from stonecol.practice.laboratory.cautions import cautions
from stonecol.practice.laboratory.findings import Findings, Interpretation
from stonecol.practice.laboratory.interpretation import interpret
from stonecol.practice.laboratory.keys import layer_keys
from stonecol.practice.laboratory.reading.options import fact, options_of
from stonecol.practice.laboratory.reading.reader import read_specimens
from stonecol.practice.laboratory.report import keys_text, oedometer_report
from stonecol.practice.laboratory.simulation import simulate
from stonecol.practice.laboratory.specimen import Specimen
from stonecol.practice.laboratory.tables import step_record


@dataclass(frozen=True, eq=False)
class Oedometer(Findings):
    """The oedometer tests of one file.

    specimens: for each, its `keys`, its `increments` and its `simulation`; the
        `compression_ratio`, `recompression_ratio` and `creep_ratio`; `preconsolidation` in kPa,
        with the `work` and `casagrande` constructions; and `cv` in m2/s. A value that the test
        does not give is None, and `gaps` says why.
    notes: warnings and routine notes.
    """

    @property
    def keys(self) -> dict[str, Any]:
        """The keys of a `[[soil]]` table, if there is one specimen."""
        if len(self.specimens) > 1:
            cause = f"has {len(self.specimens)} specimens; take the keys of one in `specimens`"
            raise InputError(f"{cause}, or choose it with {option('specimen')}", source=self.source)
        return dict(self.specimens[0].keys)

    def to_toml(self) -> str:
        """The keys as text to paste under a `[[soil]]` heading: a block for each specimen."""
        return keys_text(self)

    def to_frame(self) -> pd.DataFrame:
        """One row for each step, in kPa, m and s."""
        return pd.DataFrame([step_record(s, each) for s in self.specimens for each in s.increments])

    def write(self, folder: str | os.PathLike[str]) -> Path:
        """Write the report into `folder`, and return the page's path."""
        return oedometer_report(self).write(folder)


def oedometer(
    source: str | os.PathLike[str] | pd.DataFrame,
    *,
    height: str | None = None,
    e0: float | str | None = None,
    in_situ_stress: str | None = None,
    drainage: str | None = None,
    virgin_from: str | None = None,
    specimen: str | int | None = None,
    columns: str | Sequence[str] | None = None,
    units: Mapping[str, str] | None = None,
    decimal: str | None = None,
    sheets: str | Sequence[str] | None = None,
    encoding: str | None = None,
) -> Oedometer:
    """A layer's keys from an incremental oedometer test. A keyword replaces what the file says.

    source: a text file, a workbook or AGS4; a DataFrame; or the bundled `synthetic-clay`.
    height, e0: the specimen's before loading, such as `"20 mm"` and 1.8.
    in_situ_stress: the vertical effective stress where it was taken, which gives POP.
    drainage: `double`, as is assumed, or `single`.
    virgin_from: the least stress of the virgin line; by default its steepest stretch is taken.
    specimen: the name, or the position from 1, of the only one to read.
    columns: headings by position, with `-` for unused: `"stress kPa,time min,-,dial mm"`.
    units: what a column holds -> its unit: `{"strain": "%"}`.
    decimal, sheets, encoding: as for `read_readings`.
    """
    given = {key: value for key, value in locals().items() if value is not None and key != "source"}
    if not isinstance(source, str | os.PathLike | pd.DataFrame):
        raise InputError(f"a test comes from a path or a DataFrame, not {excerpt(source)}")
    source = source if isinstance(source, pd.DataFrame) else os.fspath(source)
    name = source if isinstance(source, str) else "DataFrame"
    notes: list[str] = []
    try:
        least = None if virgin_from is None else fact("virgin_from", virgin_from)
        wanted = None if specimen is None else str(specimen)
        specimens = read_specimens(source, options_of(given), wanted, notes)
    except InputError as error:
        raise error.found_in(name) from None
    found = []
    for i, each in enumerate(specimens):
        with progress.step(f"interpreting {each.name}", i, len(specimens)):
            found.append(_derived(each, least))
    return Oedometer(name, tuple(found), tuple(dict.fromkeys(notes)), given)


def _derived(specimen: Specimen, virgin_from: float | None) -> Interpretation:
    found = interpret(specimen, virgin_from)
    found = replace(found, keys=layer_keys(found))
    with warnings_as_notes() as notes:
        try:
            found = replace(found, simulation=simulate(found) if found.keys else None)
        except StonecolError as error:
            notes.append(
                as_note(f"Warning: the test could not be simulated with these keys: {error}.")
            )
    return replace(found, notes=(*cautions(found), *notes))
