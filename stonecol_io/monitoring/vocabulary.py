"""The English words of headings as patterns, from data/headings/meanings.toml."""

import re
import tomllib
from importlib.resources import files

_LISTS: dict[str, list[str]] = tomllib.loads(
    (files("stonecol_data") / "headings" / "meanings.toml").read_text("utf-8")
)


def _any(*keys: str) -> str:
    return "(?:" + "|".join(entry for key in keys for entry in _LISTS[key]) + ")"


def _whole(pattern: str) -> re.Pattern[str]:
    """Matches whole words; a digit or an underscore ends a word."""
    return re.compile(rf"(?<![a-z])(?:{pattern})(?![a-z])".replace(" ", r"[\s_.-]*"), re.I)


def _words(*keys: str) -> re.Pattern[str]:
    return _whole(_any(*keys))


def _labelled(nouns: str) -> re.Pattern[str]:
    """A heading such as `Plate`, `Plate no.`, `Name of plate`, or the same in two languages."""
    other = rf"(?:{_any('label', 'beside_label')}(?![a-z])[\W_]*)"
    return _whole(
        rf"^{other}{{0,3}}(?:{nouns})(?![a-z])[\W_]*(?:{other}|(?:{nouns})[\W_]*){{0,4}}$"
    )


DATE = _words("date")
TIME = _words("time")
SPAN = _words("span")
OTHER_DATE = _words("other_date")
STEP = _words("step")
PERIOD = _words("period")

# In order of precedence.
QUANTITIES = {
    "head": _words("head"),
    "pore pressure": _words("pore_pressure"),
    "settlement": _words("settlement"),
    "heave": _words("heave"),
    "fill": _words("fill"),
    "level": _words("level"),
}
VACUUM = _words("vacuum")
ABSOLUTE = _words("absolute")
BARE_HEAD = _words("bare_head")
HEIGHT = _words("height")
BARE_HEIGHT = _words("bare_height")
PLATE = _words("plate", "plate_code", "symbol", "movement")
PLATE_WORD = _words("plate", "settlement")
PLATE_CODE = _words("plate_code", "symbol")
PLATE_NAME = _words("plate", "plate_code")
PIEZOMETER = _words("piezometer", "pressure")
PIEZOMETER_NAME = _words("piezometer")
ROD = _words("rod")
FOOT = _words("foot")

EXCESS = _words("excess")
TOTAL = _words("total")
CUMULATIVE = _words("cumulative")
CORRECTED = _words("corrected")
CHANGE = _words("change")
LESSER = _words("lesser", "change")
FILLER = _words("filler")
HARMLESS = _words("harmless")
SETTLEMENT_ASIDE = _words("settlement_aside")

NOUN = _words("noun")
PLACE = _words("place")
UNDERSTOOD = _words(
    "noun", "plain_word", "plate_code", "movement", "end_of_rod", "place", "cumulative", "change"
)
DEFAULT_SHEET = _words("default_sheet")

NOT_MEASURED = _words("not_measured")
DERIVED = _words("derived", "step", "not_measured", "rod_length", "working_column")
OTHER_SUBJECT = _words("other_subject", "rod_length")
UNRELATED = _words("unrelated")
NOT_A_PLATE = _words("not_a_plate")
WATER_LEVEL = _words("water_level")
WATER = _words("water", "water_level")
LOGGER = _words("logger")
OPEN_WATER = _words("open_water")
SIDEWAYS = _words("sideways")
WORKINGS = _words("workings")
VIEW = _words("view")
WORKING_COLUMN = _words("working_column")

UP = _words("up")
DOWN = _words("down")
COMPASS = _words("compass")
POSITIVE = re.compile(_any("positive"), re.I)
NEGATIVE = re.compile(_any("negative"), re.I)

INSTRUMENT = tuple(map(_labelled, _LISTS["instrument"]))  # in order of precedence
WHEREABOUTS = _labelled(_any("whereabouts"))
VALUE = _words("value")
QUANTITY = _words("quantity")
UNIT = _words("unit")
REMARKS = _words("remarks")

SCALED = re.compile(r"(?i)(?<![a-z])[x×*] ?1?0|10 ?[\^⁻]|\b1/10|\b0[.,]0*1 ?[(\[]?[mc]?m\b")
FOREIGN_UNIT = re.compile(
    r"[(\[]\s*(%|‰|℃|°.?|deg ?[cf]?|m?v|volts|hz|kn|m[23²³])\s*[)\]]"
    r"|\b([mc]?m|kpa|in|ft) ?/ ?\d* ?(d|j|w|m|y|h|a\b|tag)",
    re.I,
)
