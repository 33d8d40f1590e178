"""What a heading or a title line of a laboratory sheet says. Every word of it must be known."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

from stonecol_io.tables.grid import tidy
from stonecol_io.tables.languages import in_english
from stonecol_io.tables.measures import any_measure, kind_of, measure, unit_splits
from stonecol_io.tables.numbers import is_number
from stonecol_io.tables.table import Vocabulary

# The readings that give the strain, in order of preference.
MEASURES = ("strain", "settlement", "height", "dial", "void ratio")
ROLES = ("specimen", "step", "stress", "time", "date", *MEASURES, "cv")
KINDS = {
    **dict.fromkeys(("stress", "in situ stress"), "pressure"),
    **dict.fromkeys(("settlement", "height", "dial", "initial height", "division"), "length"),
    "time": "time",
    "cv": "coefficient of consolidation",
}
_RATIOS = {"%": 0.01, "-": 1.0, "fraction": 1.0, "mm/mm": 1.0, "m/m": 1.0, "in/in": 1.0}
_PERCENT = re.compile(r"per ?cent(age)?|pct")
CLOCK = re.compile(r"(?i)(h+:)?m+:s+|h+:m+")
DIVISIONS = re.compile(r"(?i)div(ision)?s?\.?")
# A dial read in ten-thousandths of an inch: 0.0001 in, x10^-4 in or in x 10-4.
_SCALED = re.compile(
    r"(?i)(?P<before>[a-zµ]+\.?)?? ?[x×*]? ?"
    r"(?:(?P<size>0?[.,]\d+)|1(?:e|0 ?\^?\(?)[-−]?(?P<power>[1-6])\)?) ?(?P<after>[a-zµ]+\.?)?"
)
_SUPERSCRIPTS = str.maketrans("⁻¹²³⁴⁵⁶", "-123456")
_ANY = "the of at in for step stage increment end final test specimen sample measured"
_MOVED = "vertical vert axial v a z 1 total cumulative cum corrected net incremental"
# role: the words of which it needs one, and those that it may have besides
_WORDS = {
    "step": ("step stage increment incr inc", "load loading no nr number id"),
    "specimen": ("specimen sample test", "id no nr number name ref reference"),
    "stress": (
        "stress pressure load loading σ σv sigma sigmav sv p",
        "vertical vert axial v effective eff applied total normal consolidation prime range",
    ),
    "date": ("date timestamp datum", "time and"),
    "time": ("time elapsed t duration", "since from start after load loading total cumulative"),
    "strain": ("strain ε εv εa εz eps epsilon", f"{_MOVED} linear natural"),
    "settlement": (
        "settlement compression deformation displacement disp deflection consolidation δ δh dh",
        f"{_MOVED} height",
    ),
    "height": ("height thickness h", "current"),
    "dial": (
        "dial gauge gage lvdt transducer reading",
        f"{_MOVED} displacement deformation settlement compression",
    ),
    "void ratio": ("void voids e", "ratio"),
    "cv": ("cv", "log root sqrt √ time t t50 t90 50 90 method taylor casagrande by"),
    "initial height": ("h0 ho hi", ""),
    "e0": ("e0 eo", ""),
    "in situ stress": ("σv0 σvo σ0 overburden", "effective vertical stress pressure"),
    "drainage": ("drainage", "condition conditions type"),
    "division": ("division", "dial gauge gage 1 one per"),
}
_PHRASES = (
    (
        r"(initial|original) (specimen |sample )?(height|thickness)|ring height|height.* h[0o]$",
        "h0",
    ),
    (r"(height|thickness) (of \w+ )?initial", "h0"),
    (r"initial voids? ratio|voids? ratio initial", "e0"),
    (r"in ?situ", "overburden"),
    (r"load (no|number)", "step"),
    (r"change (in|of) (specimen |sample )?(height|thickness)|height change|delta h", "δh"),
    (r"coeff\w* of consolidation", "cv"),
    (r"least count|(dial|gauge|gage) (factor|constant)|\bdiv\b", "division"),
    (r"\b([eh]) 0\b", r"\g<1>0"),
)


@dataclass(frozen=True)
class Heading:
    role: str = ""  # empty if it is not understood
    unit: str = ""
    words: frozenset[str] = frozenset()  # in English

    @property
    def preferred(self) -> bool:
        """To another column of its role."""
        firm = {"cum", "cumulative", "total", "corrected", "net", "effective", "elapsed", "linear"}
        return bool(self.words & firm)

    @property
    def stepwise(self) -> bool:
        """Whether it holds each step's own change."""
        own = "increment" in self.words and not self.words & {"end", "final", "cumulative"}
        return self.role in ("stress", *MEASURES) and (own or "incremental" in self.words)


def unit_size(unit: str, role: str) -> float | None:
    """One `unit` in kPa, m or s, or as a fraction; None if this role cannot have it.

    >>> unit_size("x10^-4 in", "dial"), unit_size("0.002 mm", "dial")
    (2.54e-06, 2e-06)
    """
    if role not in KINDS:
        return _RATIOS.get(_PERCENT.sub("%", unit.lower())) if unit else 1.0
    times = 1.0
    if scaled := _SCALED.fullmatch(unit.translate(_SUPERSCRIPTS)):
        times = float((scaled["size"] or f"1e-{scaled['power']}").replace(",", "."))
        unit = scaled["after"] or scaled["before"] or ""
    kind, size = measure(unit) or any_measure(unit) or ("", 0.0)
    return float(f"{times * size:.12g}") if kind == KINDS[role] else None


def is_unit(text: str) -> bool:
    sized = (unit_size(text, role) for role in ("strain", "dial", "stress", "time", "cv"))
    return bool(text and (any(sized) or CLOCK.fullmatch(text) or DIVISIONS.fullmatch(text)))


def _words(label: str) -> frozenset[str]:
    label = re.sub("(?<=[a-z]{2})(?=[A-Z][a-z]{2})", " ", label).replace("∆", "δ").replace("₀", "0")
    label = " ".join(re.findall(r"[^\W_]+|[√^*×]", re.sub("['′’]", "", label.lower())))
    for phrase, word in _PHRASES:
        label = re.sub(phrase, word, label)
    return frozenset(label.split())


@lru_cache(maxsize=4096)
def heading(text: str) -> Heading:
    """
    >>> heading("Vertical stress, σ'v (kPa)").role, heading("Pore pressure (kPa)").role
    ('stress', '')
    """
    text = tidy(text[:200]).strip("# :=")
    text = re.sub(r"(?i)^(?:%|per ?cent) ?([^(\[%]+).*", r"\1 (%)", text)
    splits = [(label, unit) for label, unit, _ in unit_splits(text, is_unit)]
    splits += [
        (re.sub(r"(?i)[(\[]?\bt(ons?)?/(sq\.? ?)?ft\S*", "", text), "")
    ]  # tons of which kind?
    for label, unit in splits:
        spaced = re.sub("(?<=[a-z]{2})(?=[A-Z][a-z]{2})", " ", label)
        for words in (_words(label), _words(in_english(spaced))):
            for role, (needed, allowed) in _WORDS.items():
                known = f"{needed} {allowed} {'' if role in ('step', 'specimen') else _ANY}".split()
                if words.isdisjoint(needed.split()) or not words.issubset(known):
                    continue
                found = Heading(
                    "strain" if (role, unit) == ("settlement", "%") else role, unit, words
                )
                own = {"time": CLOCK, "dial": DIVISIONS, "settlement": DIVISIONS}.get(role)
                fits = not unit or unit_size(unit, found.role) or (own and own.fullmatch(unit))
                if fits and not (found.stepwise and role not in ("strain", "settlement")):
                    return found
    return Heading()


def stress_in(text: str) -> tuple[str, Heading] | None:
    """The stress that names a step, as in `Step 3, 25 to 50 kPa`, and what else the text says."""
    pattern = r"(?<![\d.,])(\d+(?:[.,]\d+)?) ?([A-Za-z][\w/²]*)"
    text = tidy(text[:200])
    if not (found := [m for m in re.finditer(pattern, text) if kind_of(m[2]) == "pressure"]):
        return None
    for match in found:
        text = text.replace(match[0], " ", 1)
    splits = [(label, unit) for label, unit, bracketed in unit_splits(text, is_unit) if bracketed]
    label, unit = [*splits, (text, "")][0]
    idle = r"\b((un|re)?load(ing)?|step|stage|incr?(ement)?|no|nr|at|from|to|under)\b|[\d\W]"
    label = " ".join(re.sub(idle, " ", in_english(label)).split())
    rest = heading(f"{label} ({unit})" if unit else label) if label else Heading(unit=unit)
    if label and rest.role not in ("stress", "time", *MEASURES):
        return None
    number, unit = found[-1].groups()
    return f"{number.replace(',', '') if unit.lower() == 'psf' else number} {unit}", rest


def _kind(text: str) -> str:
    role = heading(text).role
    if role in ("stress", "time", "date", "step", "specimen"):
        return "name" if role in ("step", "specimen") else "axis"
    return "value" if role in MEASURES or stress_in(text) else "other" if role else ""


VOCABULARY = Vocabulary(_kind)


def statements(rows: Sequence[Sequence[str]]) -> Iterator[tuple[str, str]]:
    """Each role that lines of a title state, and its value with any unit."""
    for row, below in pairwise([*rows, []]):
        cells = [tidy(cell) for cell in row if cell]
        if (named := stress_in(" ".join(cells))) and named[1].role in ("", "stress"):
            yield "stress", named[0]
            continue
        labels = [heading(cell).role for cell in cells]
        if len(cells) > 1 and labels[0] and labels[1] and any(map(is_number, below)):
            cells = [cell for pair in zip(row, below, strict=True) if all(pair) for cell in pair]
        cells = [part for cell in cells for part in re.split(r"[,;] (?=\D+[:=])", cell)]
        for i, cell in enumerate(cells):
            inline = re.fullmatch(r"([^:=]+)[:=] ?(.+)|(.+?) ([\d.,]+ ?[a-zA-Z]*)", cell[:200])
            label, value = filter(None, inline.groups()) if inline else (cell, "")
            after = [*cells[i + 1 + (not value) :], ""][0]
            value = value or [*cells[i + 1 :], ""][0]
            found = heading(re.sub(r"\((mm|in)/div\w*\)", r"(\1)", label))
            if found.role == "in situ stress" and not (
                "effective" in found.words or re.search("['′’]", label)
            ):
                continue  # it may be the total stress
            if found.role and value and not found.words & {"final", "end", "current"}:
                unit = found.unit or (after if is_unit(after) else "")
                bare = is_number(value) and found.role in KINDS
                yield found.role, f"{value} {unit}".strip() if bare else value
