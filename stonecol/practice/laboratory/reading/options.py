"""What a user can say about a test that its file does not."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from cellmodel.errors import InputError, excerpt, option, suggestion
from cellmodel.inputs import units
from stonecol_io.monitoring import ReadingOptions

# A fact: its kind, and the range in kN, m and s outside which it is a slip.
FACTS = {
    "height": ("length", 0.003, 0.5, "3 to 500 mm"),
    "e0": ("", 0.05, 40.0, "0.05 to 40"),
    "in_situ_stress": ("pressure", 0.0, 1e4, "0 to 10,000 kPa"),
    "virgin_from": ("pressure", 0.0, 1e5, "0 to 100,000 kPa"),
}
_FACES = {"single": 1, "double": 2}


def checked(name: str, value: float, key: str) -> float:
    _, low, high, words = FACTS[name]
    if not low <= value <= high:
        raise InputError(f"is outside {words}; check the value and its unit", key)
    return float(value)


def fact(name: str, given: object, key: str | None = None) -> float:
    kind = FACTS[name][0]
    try:
        value = units.quantity(given, kind) if kind else units.number(given)
    except ValueError as error:
        raise InputError(str(error), key or option(name)) from None
    return checked(name, value, key or option(name))


@dataclass(frozen=True)
class Options:
    file: ReadingOptions  # columns, units, decimal, sheets and encoding
    facts: dict[str, float]  # height, e0, in_situ_stress and faces, where given


def options_of(given: Mapping[str, Any]) -> Options:
    """From the keywords of `oedometer` that are not None."""
    facts = {n: fact(n, given[n]) for n in ("height", "e0", "in_situ_stress") if n in given}
    if "drainage" in given:
        if (word := str(given["drainage"]).strip().lower()) not in _FACES:
            raise InputError(
                f"{excerpt(word)} is not known; {suggestion(word, _FACES)}", option("drainage")
            )
        facts["faces"] = _FACES[word]
    names = ("columns", "units", "decimal", "sheets", "encoding")
    return Options(ReadingOptions(**{n: given[n] for n in names if n in given}), facts)
