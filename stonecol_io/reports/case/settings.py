"""The inputs other than the soil and the load's history, in words and engineers' units."""

from collections.abc import Iterator
from typing import Any

from cellmodel.inputs import keys
from cellmodel.inputs.case import Case
from cellmodel.inputs.units import YEAR, Quantity
from cellmodel.wording import amount, number, unit
from stonecol_io.reports.tables import Table

_PARTS = {"unit_weight_water": "Ground", "load.fill": "Fill", "load.vacuum": "Vacuum"}
_PARTS |= {"column.encasement": "Encasement", "column.clogging": "Clogging"}
_PARTS |= {f"load.{name}": name.capitalize() for name in ("embankment", "footing", "arching")}
_PARTS |= {"section.berm": "Berm", "section.reinforcement": "Reinforcement", "smear": "Smear"}
_PARTS |= {"load.cycle": "Cyclic load", "output.life": "Design"}
_PARTS |= {"biot": "biot", "elastoplastic": "elastoplastic", "stress_transfer": "stress-transfer"}
# Where a key's own words would not do.
_WORDS = {
    "unit_weight_water": "unit weight of water",
    "ground.water_table": "water table at a depth of",
    "site.water_table": "water table at a depth of",
    "ground.base_head": "head at the base, above the ground,",
    "column.nu": "ν",
    "load.fill.nu": "ν",
    "column.clogging.core_ratio": "open diameter / column diameter",
    "column.clogging.permeability_ratio": "k / that of the soil at the wall",
    "smear.permeability_ratio": "kh / undisturbed kh",
    "drain.installed": "installed after",
    "load.base_ratio": "stress at the base / at the top",
    "load.stress_ratio": "stress on the column / on the soil",
    "load.submerge": "what sinks below the water table weighs less",
}
_MEASURES = {"column.E": "modulus", "column.M": "modulus", "load.fill.E": "modulus"}
_MEASURES |= {"drain.width": "settlement", "drain.thickness": "settlement"}
_MEASURES |= {"site.immediate_settlement": "settlement"}
_ELSEWHERE = ("soil[", "site.instruments", "load.pressure", "section.offsets")
_AGAINST_TIME = ("history", "levels", "water_table", "base_head")


def given_values(case: Case) -> Iterator[tuple[str, Any]]:
    """Each key that bears on the answer with its value, and the defaults that always do."""
    given = keys.tables(case.given)
    given = {"unit_weight_water": case.unit_weight_water} | given
    given["cell"] = {"geometry": case.cell.geometry, "base": case.cell.base} | given.get("cell", {})
    for key, value in keys.leaves(given):
        if key.partition(".")[0] not in ("title", "model", "output", "provenance", "report"):
            yield key, value


def settings_table(case: Case) -> Table:
    """A row for each part of the case."""
    parts: dict[str, list[str]] = {"Ground": [], "Cell": []}
    for key, value in given_values(case):
        if key.startswith(_ELSEWHERE) or (isinstance(value, list) and key.endswith(_AGAINST_TIME)):
            continue
        table, _, name = key.rpartition(".")
        part = _PARTS.get(key) or _PARTS.get(table) or table.replace("_", " ").capitalize()
        words = _WORDS.get(key, name.replace("_", " "))
        parts.setdefault(part, []).append(_phrase(key, words, value))
    for part, phrase in _implied(case):
        parts.setdefault(part, []).append(phrase)
    rows = [[part, "; ".join(phrases)] for part, phrases in parts.items()]
    return Table(["part", "inputs"], rows, labels=2)


def life_text(seconds: float) -> str:
    """A span in years if it is a round number of them, else in days.

    >>> life_text(50 * YEAR), life_text(86400 * 400)
    ('50 years', '400 days')
    """
    years = round(seconds / YEAR, 6)
    return f"{years:g} years" if years > 1 and years.is_integer() else amount(seconds, "time", 5)


def _phrase(key: str, words: str, value: Any) -> str:
    if isinstance(value, bool):
        return f"{words}: {'yes' if value else 'no'}"
    if isinstance(value, str):
        return f"{words}: {value}"
    if isinstance(value, list):
        shown = [f"{number(ratio)} at {amount(time, 'time', 5)}" for time, ratio in value[:12]]
        more = f", and {len(value) - 12} more" if len(value) > 12 else ""
        return f"{words} {', '.join(shown)}{more}"
    if isinstance(value, Quantity):
        if value.kind == "time":
            return f"{words} {amount(value, 'time', 6)}"
        of = unit(_MEASURES.get(key, value.kind))
        return f"{words} {of.given(value)} {of.label}"
    if isinstance(value, float):
        return f"{words} {number(value, 5)}{'°' if key.endswith('angle') else ''}"
    return f"{words}: a Python function"


def _implied(case: Case) -> Iterator[tuple[str, str]]:
    """What is not given, but a checker will look for."""
    ground, no_water = case.ground, (case.in_situ.water_table, case.site.water_table) == (None,) * 2
    if no_water and (case.load.submerge or any(soil.nonlinear for soil in case.soil)):
        yield "Ground", "water table at the surface (by default)"
    if case.core and not case.cell.radius:
        name = "radius" if ground.axisymmetric else "half-width"
        yield "Cell", f"so its {name} is {amount(ground.b, 'length', 4)}"
    if case.column and not case.cell.area_ratio:
        yield "Cell", f"area replacement ratio {ground.area_ratio:.3f}"
    if case.drain and case.drain.width:
        yield "Drain", f"so its equivalent radius is {amount(ground.a, 'settlement')}"
    if case.drain and not case.drain.discharge_capacity:
        yield "Drain", "no well resistance"
    if case.core and not case.core.length:
        yield "Column" if case.column else "Drain", "it reaches the base"
    if case.output.life or case.creeps:
        yield "Design", f"life {life_text(case.life)}{'' if case.output.life else ' (by default)'}"
