"""What the words beside a quantity say: which instrument it is, or something not understood."""

import re
from functools import lru_cache

from stonecol_io.monitoring import vocabulary as words
from stonecol_io.tables.languages import folded, in_english

# SP1, SP-01a, CH 120, 12+500, A or IV; but not the `Casing` of `Casing 1`.
_CODE = re.compile(
    r"(?<![a-z])(?:[a-z]{1,5}(?=\d)|[a-z]{1,4}[-#](?=\d)|[a-z]{1,3}[ _.]+(?=\d))?"
    r"\d+[a-z]{0,2}(?![a-z])"
    r"|(?<![a-z])(?:[a-z]|i{2,3}|iv|vi{1,3})(?![a-z])"
)
_PIECE = re.compile(r"\d+|[^\W\d_]+")


@lru_cache(maxsize=16384)
def marks(name: str) -> tuple[str, ...]:
    """The parts of a name that tell one instrument from another.

    >>> marks("Plate SP-01"), marks("SP1 rod top"), marks("placed")
    (('sp', '1'), ('sp', '1'), ())
    """
    english = words.NOUN.sub(" ", words.DEFAULT_SHEET.sub(" ", in_english(name)))
    codes = " ".join([*_CODE.findall(english), *words.PLACE.findall(english)])
    return tuple(p.lstrip("0") or "0" for p in _PIECE.findall(codes) if p not in ("no", "nr", "at"))


@lru_cache(maxsize=16384)
def is_vague(name: str) -> bool:
    """Whether it has a word that is no known part of an instrument's name.

    >>> is_vague("Plate 3 north"), is_vague("SP3 casing")
    (False, True)
    """
    return bool(re.search(r"[^\W\d_]", words.UNDERSTOOD.sub(" ", _CODE.sub(" ", in_english(name)))))


def without_numbers(english: str) -> str:
    """Less any code such as `sp-1`."""
    return _CODE.sub(lambda m: m[0] if m[0].isalpha() else "", english).strip(" _")


def is_coded(name: str) -> bool:
    """Whether it has letters and a number of its own, as `SP1` has and `Pipe 1` has not."""
    return {part.isdigit() for part in marks(name)} == {True, False}


def spelling(name: str) -> tuple[str, ...]:
    """The same for `SP-01`, `sp 1` and `Plate SP1`."""
    if is_coded(name) and not is_vague(name) and not words.ROD.search(in_english(name)):
        name = words.NOUN.sub(" ", in_english(name))
    pieces = _PIECE.findall(folded(name))
    if len(pieces) > 2 and pieces[-2].isdigit() and pieces[-1] == pieces[0]:  # `Plate 1 Plate`
        pieces.pop()
    return (*pieces[:1], *(piece.lstrip("0") or "0" for piece in pieces[1:])) or (name,)


def kinds(name: str) -> frozenset[str]:
    """The kinds of instrument that it mentions. A rod belongs to any."""
    english = words.ROD.sub(" ", in_english(name))
    return frozenset(noun.removesuffix("s") for noun in words.NOUN.findall(english))
