"""What a heading of a laboratory sheet says. Every word of it must be known."""

import re
from dataclasses import dataclass
from functools import lru_cache

from stonecol_io.tables.grid import tidy
from stonecol_io.tables.languages import in_english
from stonecol_io.tables.measures import kind_of, measure

# The readings that give the strain, in order of preference.
MEASURES = ("strain", "settlement", "height", "dial", "void ratio")
KINDS = {
    "stress": "pressure",
    "time": "time",
    **dict.fromkeys(("settlement", "height", "dial", "initial height"), "length"),
    "in situ stress": "pressure",
}
RATIOS = {"%": 0.01, "-": 1.0, "fraction": 1.0, "mm/mm": 1.0, "m/m": 1.0, "in/in": 1.0}
_PERCENT = re.compile(r"per ?cent(age)?|pct")
_ANY = "the of at in for step stage increment end final test specimen sample measured"
_MOVED = "vertical axial v a z 1 total cumulative cum corrected net"
# role: the words of which it needs one, and those that it may have besides
_WORDS = {
    "step": ("step stage increment incr", "load loading no nr number id"),
    "specimen": ("specimen sample test", "id no nr number name ref reference"),
    "stress": (
        "stress pressure load loading σ σv sigma sigmav sv p",
        "vertical axial v effective eff applied total normal consolidation prime",
    ),
    "time": ("time elapsed t duration", "since from start after load loading total cumulative"),
    "strain": ("strain ε εv εa εz eps epsilon", f"{_MOVED} linear"),
    "settlement": (
        "settlement compression deformation displacement deflection δh dh",
        f"{_MOVED} height",
    ),
    "height": ("height thickness h", "current"),
    "dial": ("dial gauge gage lvdt transducer reading", f"{_MOVED} displacement deformation"),
    "void ratio": ("void voids e", "ratio"),
    "initial height": ("h0 ho hi", ""),
    "e0": ("e0 eo", ""),
    "in situ stress": ("σv0 σvo σ0 overburden", "effective vertical stress pressure"),
    "drainage": ("drainage", "condition conditions type"),
}
ROLES = ("specimen", "step", "stress", "time", *MEASURES)
_PHRASES = (
    (r"(initial|original) (specimen |sample )?(height|thickness)|ring height|height initial", "h0"),
    (r"initial voids? ratio|voids? ratio initial", "e0"),
    (r"in ?situ", "overburden"),
    (r"change (in|of) (height|thickness)|height change|delta h", "δh"),
    (r"\b([eh]) 0\b", r"\g<1>0"),
)
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")


@dataclass(frozen=True)
class Heading:
    role: str = ""  # empty if it is not understood
    unit: str = ""
    preferred: bool = False  # to another column of its role


def unit_size(unit: str, role: str) -> float | None:
    """One `unit` in kPa, m or s, or as a fraction; None if this role cannot have it."""
    if role not in KINDS:
        return RATIOS.get(_PERCENT.sub("%", unit.lower())) if unit else 1.0
    kind, size = measure(unit) or ("", 0.0)
    return size if kind == KINDS[role] else None


def is_unit(text: str) -> bool:
    return bool(text) and bool(kind_of(text) or unit_size(text, "strain"))


def _splits(text: str) -> list[tuple[str, str]]:
    """Each way to read the text as a label and a unit."""
    for match in reversed(list(_BRACKETS.finditer(text))):
        if is_unit(unit := match[1].strip().removeprefix("in ")):
            return [(text[: match.start()] + " " + text[match.end() :], unit)]
    gaps = re.finditer(r"(?i:[ _]in[ _])|[ _,/:]+|(?=%)|(?<=[a-z]{3})(?=[A-Z]|kPa)", text)
    ends = [(text[: gap.start()], text[gap.end() :]) for gap in gaps]
    return [*(pair for pair in ends if is_unit(pair[1])), (text, "")]


def _roles(label: str) -> list[str]:
    label = re.sub("(?<=[a-z]{2})(?=[A-Z][a-z]{2})", " ", label).replace("∆", "δ").replace("₀", "0")
    label = " ".join(re.findall(r"[^\W_]+|[√^*×]", re.sub("['′’]", "", label.lower())))
    for phrase, word in _PHRASES:
        label = re.sub(phrase, word, label)
    words = set(label.split())
    found = []
    for role, (needed, allowed) in _WORDS.items():
        common = "" if role in ("step", "specimen") else _ANY
        if role in ("stress", *MEASURES) and not words & {"end", "final", "cumulative"}:
            common = common.replace("increment", "")  # it would be the change in the step
        if words & set(needed.split()) and words <= set(f"{needed} {allowed} {common}".split()):
            found.append(role)
    return found


@lru_cache(maxsize=4096)
def heading(text: str) -> Heading:
    """
    >>> heading("Vertical stress, σ'v (kPa)").role, heading("Pore pressure (kPa)").role
    ('stress', '')
    """
    text = tidy(text[:200]).strip("# :=")
    preferred = bool(re.search("(?i)cum|total|(?<!un)corrected|net|effective|elapsed", text))
    for label, unit in _splits(text):
        for role in _roles(label) or _roles(in_english(label)):
            if role == "settlement" and unit == "%":
                role = "strain"
            if not unit or unit_size(unit, role):
                return Heading(role, unit, preferred)
    return Heading()


def stress_in(text: str) -> str | None:
    """The stress that names a step's column or sheet, as in `Step 3, 50 kPa`, with its unit."""
    match = re.fullmatch(r"(.*?)(?<![\d.,])(\d+(?:[.,]\d+)?) ?([A-Za-z][\w/²]*)\)?(.*)", text[:200])
    if not match or kind_of(match[3]) != "pressure":
        return None
    rest = re.sub(r"(?i)(un|re)?load(ing)?|step|stage|increment|\bat\b|[\d(),:=@-]", " ", match[1])
    known = not rest.strip() or heading(rest).role in ("stress", *MEASURES)
    return f"{match[2]} {match[3]}" if known else None
