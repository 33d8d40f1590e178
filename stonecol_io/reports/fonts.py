"""Finds installed fonts for the letters that matplotlib's own font lacks."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass, field
from functools import cache, lru_cache
from pathlib import Path

from matplotlib import font_manager

USUAL = "DejaVu Sans"  # comes with matplotlib


@dataclass
class Lettering:
    """What one figure's words need: font families in order, and the words that none can show."""

    families: list[str] = field(default_factory=lambda: [USUAL])
    unshown: list[str] = field(default_factory=list)


_lettering: ContextVar[Lettering | None] = ContextVar("lettering", default=None)


@contextmanager
def lettering() -> Iterator[Lettering]:
    """Collects what `showable` finds in this thread. An inner use joins the outer one."""
    found = _lettering.get() or Lettering()
    token = _lettering.set(found)
    try:
        yield found
    finally:
        _lettering.reset(token)


def showable(text: str) -> str:
    """The text, with a code such as <U+7C98> for each letter that no font has."""
    families, missing = _cover(frozenset(text) - {"\n"})
    if found := _lettering.get():
        found.families += [name for name in families if name not in found.families]
        found.unshown += [text] if missing and text not in found.unshown else []
    return "".join(f"<U+{ord(c):04X}>" if c in missing else c for c in text)


@lru_cache(maxsize=1024)
def _cover(letters: frozenset[str]) -> tuple[tuple[str, ...], frozenset[str]]:
    """Families that have the letters which the usual font lacks, and the letters left over."""
    families, missing = [], letters - _held(_file_of(USUAL), letters)
    for path in _installed() if missing else ():
        with suppress(OSError, RuntimeError, ValueError):  # a damaged font, or one of bitmaps
            if _held(path, missing) and (held := _held(_file_of(name := _family(path)), missing)):
                families.append(name)
                missing -= held
        if not missing:
            break
    return tuple(families), missing


def _held(path: str, letters: frozenset[str]) -> frozenset[str]:
    font = font_manager.get_font(path)
    return frozenset(c for c in letters if font.scalable and font.get_char_index(ord(c)))


def _file_of(family: str) -> str:
    wanted = font_manager.FontProperties(family=[family])
    return font_manager.findfont(wanted, fallback_to_default=False)


def _family(path: str) -> str:
    """The font's name. matplotlib's saved list lacks any font installed since it was made."""
    if all(font.fname != path for font in font_manager.fontManager.ttflist):
        font_manager.fontManager.addfont(path)
    return font_manager.ttfFontProperty(font_manager.get_font(path)).name


@cache
def _installed() -> list[str]:
    """The system's font files, plain ones first. A last-resort font holds only boxes."""

    def oddity(path: str) -> tuple[bool, bool, str]:
        name = Path(path).name.lower()
        styled = any(word in name for word in ("bold", "light", "thin", "black", "ital", "obli"))
        return styled, "sans" not in name, name

    paths = [path for path in font_manager.findSystemFonts() if "lastresort" not in path.lower()]
    return sorted(paths, key=oddity)
