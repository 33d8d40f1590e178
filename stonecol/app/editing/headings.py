"""What the headings of a pasted table mean."""

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

from cellmodel.errors import InputError, excerpt
from cellmodel.inputs import units
from stonecol import Key
from stonecol.app.editing.entries import unit_of

SOURCE = "The paste"
TOP, BOTTOM = "top", "bottom"  # columns of depth, which give the thickness
DATE = "date"  # a column that gives the time
NO_UNIT = re.compile(r"[-–—°]?|deg(rees?)?", re.IGNORECASE)
_BRACKETED = re.compile(r"(.*?)\s*[(\[]([^()\[\]]*)[)\]]")

# Other headings for a column, beside its own name and label.
LAYERS = {
    "name": "layer|layer name|soil|soil type|stratum|material|description",
    "thickness": "h|thk|thick|layer thickness",
    "unit_weight": "γ|gamma|γsat|γt|γb|γbulk|bulk unit weight|total unit weight|sat unit weight"
    "|saturated unit weight",
    "effective_unit_weight": "γ′|gamma′|buoyant unit weight|submerged unit weight",
    "e0": "eo|initial void ratio|voids ratio|initial voids ratio",
    "Cr": "cs|swelling index|swell index",
    "Calpha": "cα|ca|cαe|secondary compression index",
    "compression_ratio": "cc/(1+e0)|cc/(1+e)|ccε",
    "recompression_ratio": "rr|cr/(1+e0)|cs/(1+e0)|cr/(1+e)|crε",
    "creep_ratio": "cαε|cα/(1+e0)|ca/(1+e0)",
    "E": "e′|elastic modulus",
    "nu": "ν|ν′|poisson|poisson ratio",
    "M": "eoed|oedometer modulus",
    "mv": "coefficient of volume compressibility",
    "cv": "vertical coefficient of consolidation",
    "ch": "horizontal coefficient of consolidation|radial coefficient of consolidation",
    "su": "cu|undrained shear strength",
    "friction_angle": "φ|φ′|ϕ|ϕ′|phi|phi′|effective friction angle",
    "cohesion": "c′|effective cohesion",
    TOP: "from|depth from|top depth|depth to top",
    BOTTOM: "to|base|depth to|bottom depth|base depth|depth to base|depth to bottom",
}
# Words that need a symbol to say which key they mean.
_VAGUE = re.compile(r"(?i)(coeff(icient|\.)? of )?(consolidation|permeability)|modulus|index")
TIMES = {"time": "t|day|days|elapsed|elapsed time", DATE: "dates|date placed|date and time"}
VALUES = {
    "load.fill.history": "fill|fill height|height|height of fill|thickness|h",
    "load.fill.levels": "fill|fill height|height|level|fill level|top of fill",
    "load.history": "load|q|stress|applied load|applied pressure",
    "load.vacuum.history": "vacuum|pressure|vacuum pressure",
    "ground.water_table": "depth|depth to water|water depth",
    "ground.base_head": "head",
}
PLACES = {"name": "instrument|id|point", "rezeroed": "re-zeroed|reset"}


def _squeezed(heading: str) -> str:
    return re.sub(r"[\s_.,'’-]", "", re.sub("['’]$", "′", heading.strip().lower())).replace(
        "₀", "0"
    )


@dataclass(frozen=True)
class Columns:
    """The columns of one table. Those of `also` that are no key stand in for one."""

    keys: Mapping[str, Key]
    also: Mapping[str, str]

    @cached_property
    def _names(self) -> dict[str, str]:
        known = {name: [name] for name in self.also}
        known |= {name: [name, key.label] for name, key in self.keys.items()}
        return {
            _squeezed(word): name
            for name, words in known.items()
            for word in filter(None, (*words, *self.also.get(name, "").split("|")))
        }

    def kind(self, name: str) -> str:
        return self.keys[name].kind if name in self.keys else "text" if name == DATE else "length"

    def role(self, heading: str) -> str:
        """As the table reader asks it. A doubtful heading is still a heading."""
        with suppress(InputError):
            return {"": "", "name": "name"}.get(self.meaning(heading)[0], "value")
        return "value"

    def meaning(self, heading: str) -> tuple[str, str]:
        """The column's name, or nothing, and the unit in its heading."""
        for words, unit, bracketed in _ways(heading[:120]):
            name = self._named(words, heading)
            if name == "E" and words.strip() == "e" and NO_UNIT.fullmatch(unit):
                name = "e0"
            if name and (bracketed or not unit or unit_of(self.kind(name), f"1 {unit}")):
                return name, unit
        return "", ""

    def _named(self, words: str, heading: str) -> str:
        """By a name alone, or by a name and its symbol, as in `Void ratio (e0)`."""
        if name := self._names.get(_squeezed(words)):
            return name
        if not (parts := _BRACKETED.fullmatch(words) or re.fullmatch(r"(.+?),?\s+(\S+)", words)):
            return ""
        first, second = (self._names.get(_squeezed(part), "") for part in parts.groups())
        if "CR" in parts.groups() and {first, second} == {"Cr", "compression_ratio"}:
            return "compression_ratio"
        if parts[2] == "e":
            second = "e0"
        if first and second and first != second:
            if unit_of(self.kind(first), f"1 {parts[2]}"):
                return ""  # a unit, such as M or h
            cause = f"may mean {first} or {second}; head it with one of those"
            raise InputError(cause, excerpt(heading), SOURCE)
        return second if first or _VAGUE.fullmatch(parts[1]) else ""


def _ways(heading: str) -> Iterator[tuple[str, str, bool]]:
    """To part it into words and a unit, and whether the unit is in brackets."""
    yield heading, "", False
    if bracketed := _BRACKETED.fullmatch(heading):
        yield bracketed[1], bracketed[2].strip(), True
    for gap in re.finditer(r",\s*|\s+|\s*/\s*", heading):
        yield heading[: gap.start()], heading[gap.end() :], False


def checked_unit(unit: str, kind: str, heading: str) -> str:
    if kind in units.UNITS:
        try:
            units.factor(unit, kind)
        except ValueError as error:
            raise InputError(f"{excerpt(unit)} {error}", excerpt(heading), SOURCE) from None
    elif kind == "number":
        cause = f"is a plain number, so it cannot be in {excerpt(unit)}"
        raise InputError(cause, excerpt(heading), SOURCE)
    return unit
