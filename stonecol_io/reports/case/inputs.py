"""The parts of a report that describe the case: inputs, assumptions, and how to run it again."""

from collections.abc import Sequence
from itertools import groupby
from pathlib import Path
from typing import Any

from cellmodel.inputs.case import Case
from cellmodel.inputs.units import DAY, Quantity, quantity
from cellmodel.models.model import Model
from cellmodel.wording import unit
from stonecol_io.reports.blocks import Block, Bullets, Chapter, Listing
from stonecol_io.reports.case.loads import load_tables
from stonecol_io.reports.case.settings import given_values, settings_table
from stonecol_io.reports.case.soil import soil_tables
from stonecol_io.reports.tables import Table

DEFINITION_OF_U = (
    "The degree of consolidation U is the surface settlement over its final value under the last "
    "held load (with creep, at the end of the design life): U_column and U_soil for the mean over "
    "each, U_mean for the mean over the whole cell. It is not defined from pore pressure. Depth "
    "runs down; compression and settlement are positive; pore pressures are in excess of those "
    "before loading. At a jump in load, values are those just after it."
)


def case_title(case: Case) -> str:
    return case.title or Path(case.source or "Untitled case").name


def chapters(case: Case, command: str, model: Model | None = None) -> list[Chapter]:
    """The inputs, and the appendices that every report of a case ends with."""
    detail: list[Block] = [given_table(case)] if case.provenance else []
    detail += [zones_table(case)] if model is None or model.linear else []
    origins = "An appendix says which are measured, stated, assumed or fitted."
    return [
        Chapter("Inputs", [*([origins] if case.provenance else []), *input_tables(case)]),
        Chapter("The inputs in detail", detail, appendix=True),
        *([assumptions_chapter(model)] if model else []),
        rerun_chapter(case, command),
    ]


def input_tables(case: Case) -> list[Block]:
    """The soil by layer, the load against time, and everything else."""
    return [*soil_tables(case), settings_table(case), *load_tables(case)]


def given_table(case: Case) -> Table:
    """Each input under its key and as written, with its origin if the case records any."""
    rows = []
    for key, value in given_values(case):
        row = [key, as_written(value)]
        if case.provenance:
            origin = case.origin(key)
            unmarked = "" if isinstance(value, str | bool) else "not recorded"
            row += [origin.basis, origin.note] if origin else [unmarked, ""]
        rows.append(row)
    header = ["input", "as written", *(["basis", "source"] if case.provenance else [])]
    return Table(header, by_origin(rows) if case.provenance else rows, labels=len(header))


def by_origin(rows: Sequence[Sequence[str]]) -> list[Sequence[str]]:
    """Rows of key, value and origin. In a long list, neighbours of one origin share a row."""
    merged: list[Sequence[str]] = []
    for origin, alike in groupby(rows, lambda row: tuple(row[2:])):
        group = list(alike)
        if len(rows) > 16 and len(group) > 2:
            mixed = {row[0].partition(".")[0] for row in rows if tuple(row[2:]) != origin}
            names = (row[0] if (top := row[0].partition(".")[0]) in mixed else top for row in group)
            group = [[", ".join(dict.fromkeys(names)), f"{len(group)} inputs", *origin]]
        merged += group
    return merged


def as_written(value: Any) -> str:
    if isinstance(value, list):
        items = [
            ": ".join(map(as_written, pair)) if isinstance(pair, list) else as_written(pair)
            for pair in value[:12]
        ]
        more = f"; and {len(value) - 12} more" if len(value) > 12 else ""
        return "; ".join(map(str, items)) + more
    if isinstance(value, Quantity):
        return value.text
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return f"{value:.7g}"
    return value if isinstance(value, str) else "a Python function"


def zones_table(case: Case) -> Table:
    """The ground as the linear models take it. A drain has no stiffness of its own, so no row."""
    ground = case.ground
    length, M, k = unit("length"), unit("modulus"), unit("permeability")
    c = unit("coefficient of consolidation")
    rows = [
        [
            zone.name.replace("-", " "),
            f"{length.number(layer.top)} to {length.number(layer.bottom)}",
            f"{length.number(zone.inner)} to {length.number(zone.outer)}" if case.core else "-",
            M.number(zone.M),
            " to ".join(k.number(kh, 3) for kh in (zone.kh, zone.kh_outer) if kh),
            k.number(zone.kv, 3),
            *(f"{c.of(each * zone.M / ground.gamma_w):.3g}" for each in (zone.kh, zone.kv)),
        ]
        for layer in ground.layers
        for zone in layer.zones
        if not (case.drain and zone.name == "column")
    ]
    columns = zip(
        ("z", "r", "M", "kh", "kv", "ch", "cv"), (length, length, M, k, k, c, c), strict=True
    )
    caption = "The zones that the inputs resolve to."
    if any(soil.nonlinear for soil in case.soil):
        caption += " For the linear models, a layer with Cc has its secant modulus under the load."
    return Table(["zone", *(f"{name}\n{of.label}" for name, of in columns)], rows, caption)


def assumptions_chapter(model: Model) -> Chapter:
    source = f" Source: {model.citation}." if model.citation else ""
    blocks: list[Block] = [f"The {model.name} model. {model.summary}{source}"]
    blocks += [Bullets(model.assumptions)] if model.assumptions else []
    return Chapter("Assumptions and definitions", [*blocks, DEFINITION_OF_U], appendix=True)


def case_file(case: Case) -> dict[str, str]:
    """The attachment that lets a report be run again; none if the case holds Python functions."""
    if case.load.shape or case.load.column_shape:
        return {}
    if case.output.times:
        output = case.output.model_copy(update={"times": tuple(map(_in_days, case.output.times))})
        case = case.given.model_copy(update={"output": output})
    return {"inputs.toml": case.to_toml()}


def _in_days(time: Any) -> Quantity:
    """A time that was chosen for the case, in days if that reads back as the very same time."""
    if time.text != Quantity(time, "time").text:
        return time
    days = quantity(f"{time / DAY:.12g} d", "time")
    return days if days == time else time


def rerun_chapter(case: Case, command: str, listed: bool = True) -> Chapter:
    """`command` is the command line, with `inputs.toml` for the case, which is `listed` in full."""
    blocks: list[Block] = ["The stress shape is a Python function: use its script."]
    if attached := case_file(case):
        text = "Save the case below as inputs.toml (it is also beside this page) and run:"
        packed = attached["inputs.toml"].replace('",\n    "', '", "')  # not a line for each time
        blocks = [text, Listing(command), Listing(packed)]
        if not listed:
            blocks = ["The case is beside this page as inputs.toml.", Listing(command)]
    return Chapter("To run it again", blocks, appendix=True)
