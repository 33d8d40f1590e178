"""Between what is typed in a field and what the case file holds."""

import math
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from cellmodel.inputs import units
from cellmodel.inputs.numerals import split_number
from cellmodel.wording import number, shown_in, us_label
from stonecol import Key
from stonecol.app.editing.places import children

_NO_UNIT = re.compile(r"[-+−–]?[\d\s.,'’]+([eE][-+−]?\d+)?")
COMMA_DECIMAL = re.compile(r"[-+]?(0,\d+|\d+,(\d{1,2}|\d{4,}))([eE][-+]?\d+)?")
_YES, _NO = ("true", "yes", "y", "x"), ("false", "no", "n")
_TOP_TO_BASE = re.compile(r" to |\.\.+|;|(?<=[\d ])[-–](?= ?\d)")
_US = re.compile(
    r"(?i)(?<![a-z])(ft|f[oe]+t|in|inch(es)?|yd|yards?|lb[fs]?|kips?|[kpt][sc][fi])"
    r"(?![a-z])"
)
_US_FOR = {"mm": "in", "MPa": "ksf"}
_LOWERED = str.maketrans("²³", "23")


def stored(key: Key, typed: str, unit: str) -> Any:
    """The value for the file; None if nothing was typed. A bare number takes the unit shown.

    Text that cannot be read is stored as it is, so that the case refuses it in its usual words.
    """
    text = " ".join(typed.split())
    if key.listed:
        return [_one(key, part.strip(), unit) for part in text.split(";") if part.strip()] or None
    ends = [part.strip() for part in _TOP_TO_BASE.split(text)]
    if key.also == "pair" and len(ends) == 2 and all(ends):
        return [_one(key, end, unit_of(key.kind, ends[1]) or unit) for end in ends]
    return _one(key, text, unit) if text else None


def _one(key: Key, text: str, unit: str) -> Any:
    if key.kind in units.UNITS:
        text = text.replace(",", ".") if COMMA_DECIMAL.fullmatch(text) else text
        return f"{text} {unit}" if is_bare(text) else text
    if key.kind == "switch" and text.lower() in (*_YES, *_NO):
        return text.lower() in _YES
    if key.kind == "number":
        with suppress(ValueError):
            found = units.number(text)
            return int(found) if text.isdecimal() and found < 1e9 else found
    return text


def is_bare(text: str) -> bool:
    """Whether it is a number with no unit, even an ambiguous one."""
    try:
        return not split_number(text)[1]
    except ValueError:
        return bool(_NO_UNIT.fullmatch(text))


def unit_of(kind: str, value: Any) -> str:
    """The unit in which a value is written; empty unless it is a proper one of this kind."""
    if kind in units.UNITS and isinstance(value, str):
        with suppress(ValueError):
            unit = split_number(value)[1].replace("^", "")
            return unit if unit and units.factor(unit, kind) else ""
    return ""


def plain_values(node: Any) -> Iterator[Any]:
    if not isinstance(node, dict | list):
        yield node
    for _, child in children(node):
        yield from plain_values(child)


def units_among(kind: str, node: Any) -> list[str]:
    """Those of its values, the commonest first."""
    counts = Counter(filter(None, (unit_of(kind, value) for value in plain_values(node))))
    return [unit for unit, _ in counts.most_common()]


@dataclass
class Units:
    """The unit beside each field or column.

    us: whether the page is in US units.
    converting: whether values that the file has in the other system are shown converted.
    kept: the unit last shown, and how many values stood under it. It stays while one of them is
        typed in, empty or invalid.
    """

    us: bool = False
    converting: bool = False
    kept: dict[str, tuple[str, int]] = field(default_factory=dict)

    @classmethod
    def of(cls, tables: Any) -> "Units":
        """Those in which a case is written."""
        return cls(bool(_US.search(next(iter(units_among("length", tables)), ""))))

    def usual(self, key: Key) -> str:
        if not self.us or key.kind == "time":
            return key.unit
        with shown_in(us_units=True):
            return _US_FOR.get(key.unit) or (us_label(key.kind) or key.unit).translate(_LOWERED)

    def like(self, unit: str) -> str:
        """What stands for a metric length or pressure outside the case."""
        return {**_US_FOR, "m": "ft", "kPa": "psf"}.get(unit, unit) if self.us else unit

    def _foreign(self, kind: str, unit: str) -> bool:
        return bool(
            self.converting and unit and kind != "time" and bool(_US.search(unit)) != self.us
        )

    def beside(self, name: str, key: Key, values: Any, typing: bool = False) -> str:
        found = [x for x in units_among(key.kind, values) if not self._foreign(key.kind, x)]
        count = sum(bool(unit_of(key.kind, value)) for value in plain_values(values))
        unit, filled = self.kept.get(name, (self.usual(key), 0))
        if name not in self.kept or unit in found or (count >= filled and not typing):
            stays = not found or (name in self.kept and unit in found)
            self.kept[name] = unit if stays else found[0], count
        return self.kept[name][0]

    def shown(self, key: Key, value: Any, unit: str) -> str:
        """A value as its field shows it: without its unit, if that is the one beside it."""
        if isinstance(value, list):
            parting = " to " if key.also == "pair" and len(value) == 2 else "; "
            return parting.join(self.shown(key, item, unit) for item in value)
        if value is None or isinstance(value, bool):
            return {None: "", True: "yes", False: "no"}[value]
        text, own = str(value).strip(), unit_of(key.kind, value)
        if own != unit and self._foreign(key.kind, own):
            size = units.factor(own, key.kind) / units.factor(unit, key.kind)
            return number(split_number(text)[0] * size)
        bare = text.translate(_LOWERED).replace("^", "").removesuffix(unit).strip()
        return bare if own and own == unit and _NO_UNIT.fullmatch(bare) else text

    def assumed(self, key: Key, value: Any, unit: str) -> str:
        """A default, which is in kN, m and s, as an empty field shows it."""
        if isinstance(value, tuple | list):
            return " to ".join(self.assumed(key, each, unit) for each in value)
        if isinstance(value, bool) or not isinstance(value, int | float):
            return self.shown(key, value, unit)
        size = units.factor(unit, key.kind) if key.kind in units.UNITS else 1.0
        return "no limit" if math.isinf(value) else number(value / size, 3)

    def stored(self, key: Key, typed: str, unit: str, before: Iterable[Any] = ()) -> Any:
        """What is typed as an earlier value was shown is that very value, as it was written."""
        for old in before:
            written = key.kind not in units.UNITS or units_among(key.kind, old)
            if written and old is not None and self.shown(key, old, unit) == typed.strip() != "":
                return old
        return stored(key, typed, unit)
