"""Reads an oedometer test, derives a layer's keys, and simulates the test with them."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace

import pandas as pd

from cellmodel import progress
from cellmodel.errors import InputError, StonecolError, excerpt
from cellmodel.notes import warning, warnings_as_notes
from stonecol.practice.laboratory import report
from stonecol.practice.laboratory.cautions import cautions
from stonecol.practice.laboratory.interpretation import Interpretation, interpret
from stonecol.practice.laboratory.interpreted import Interpreted
from stonecol.practice.laboratory.keys import layer_keys
from stonecol.practice.laboratory.reading.reader import read_specimens
from stonecol.practice.laboratory.simulation import fit
from stonecol.practice.laboratory.specimen import Specimen, fact
from stonecol_io.reports.outcome import Outcome
from stonecol_io.reports.page import Report
from stonecol_io.tables.opening import with_encoding_hint


class Oedometer(Interpreted, Outcome):
    """The oedometer tests of one file.

    specimens: for each, its `keys`, its `increments` and its `simulation`; the
        `compression_ratio`, `recompression_ratio` and `creep_ratio`; `preconsolidation` in kPa,
        with the `work` and `casagrande` constructions; and `cv` in m2/s. A value that the test
        does not give is None, and `gaps` says why.
    """

    def overview(self) -> Report:
        return report.overview(self)

    def report(self) -> Report:
        return report.in_full(self)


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

    source: a text file, a workbook or AGS; a DataFrame; or the bundled `synthetic-clay`.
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
    try:
        least = None if virgin_from is None else fact("virgin_from", virgin_from)
        specimens, notes = read_specimens(source, given)
    except InputError as error:
        raise with_encoding_hint(error).found_in(name) from None
    found = []
    for i, each in enumerate(specimens):
        with progress.step(f"interpreting {each.name}", i, len(specimens)):
            found.append(_derived(each, least))
    return Oedometer(name, tuple(found), tuple(dict.fromkeys(notes)), given)


def _derived(specimen: Specimen, virgin_from: float | None) -> Interpretation:
    found = interpret(specimen, virgin_from)
    with warnings_as_notes() as notes:
        try:
            found = fit(found) if found.virgin else found
        except StonecolError as error:
            template = "The keys are the constructions': the test cannot be simulated, since {why}."
            notes.append(warning("not simulated", template, why=str(error)))
    if not found.preconsolidation:
        found.gaps.setdefault("preconsolidation", "the virgin line runs from the first stress")
    return replace(found, keys=layer_keys(found), notes=(*cautions(found), *notes))
