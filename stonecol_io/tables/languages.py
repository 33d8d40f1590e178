"""Puts the words of a heading into English, from the lists in data/headings/languages."""

import re
import tomllib
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, lru_cache
from importlib.resources import files
from typing import Any

_UNSPACED = "\u3040-\u30ff\u3400-\u9fff\uac00-\ud7af"  # kana, Han and Hangul
_TOKEN = re.compile(rf"[a-z]+|[{_UNSPACED}]")
_LINK = re.compile(r"[\s_.'’°-]*")
_PHRASE = 8  # tokens at most
_SPELT_OUT = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue", "ß": "ss"})

Phrase = tuple[str, ...]


@cache
def languages() -> dict[str, dict[str, Any]]:
    folder = files("stonecol_data") / "headings" / "languages"
    found = sorted((f for f in folder.iterdir() if f.name.endswith(".toml")), key=lambda f: f.name)
    return {f.name.removesuffix(".toml"): tomllib.loads(f.read_text("utf-8")) for f in found}


def entries(text: str) -> list[str]:
    return [entry.strip() for entry in text.split(",") if entry.strip()]


def from_all(key: str) -> list[str]:
    """The entries under this key in every language."""
    return [entry for language in languages().values() for entry in entries(language.get(key, ""))]


@lru_cache(maxsize=8192)
def _base(letter: str) -> str:
    if "\u2e80" <= letter <= "\ud7ff":
        return letter
    return {"đ": "d", "ß": "s"}.get(low := letter.lower()[0], unicodedata.normalize("NFKD", low)[0])


def folded(text: str) -> str:
    """In lower case and without accents, one letter for one."""
    return text.lower() if text.isascii() else "".join(map(_base, text)).lower()


def phrases(language: dict[str, Any]) -> Iterator[tuple[Phrase, str]]:
    for english, listed in language["words"].items():
        for entry in entries(listed):
            for spelling in {entry, entry.lower().translate(_SPELT_OUT)}:
                yield tuple(_TOKEN.findall(folded(spelling))), english


@cache
def _dictionary() -> dict[Phrase, str]:
    return {k: v for language in languages().values() for k, v in phrases(language)}


@cache
def _stems() -> dict[str, str]:
    """The words of the languages that join them into one, as in `Setzungsrate`."""
    joining = (language for language in languages().values() if language.get("compounds"))
    return {k[0]: v for language in joining for k, v in phrases(language) if len(k) == 1}


@cache
def _small_words() -> frozenset[Phrase]:
    return frozenset(tuple(_TOKEN.findall(folded(entry))) for entry in from_all("joining"))


@cache
def _units() -> dict[str, str]:
    tables = (language.get("units", {}) for language in languages().values())
    pairs = ((e, unit) for table in tables for unit in table for e in entries(table[unit]))
    return {re.sub(r"[\s.]", "", folded(entry)): unit for entry, unit in pairs}


def unit_in_english(unit: str) -> str:
    return _units().get(re.sub(r"[\s.]", "", folded(unit)), unit)


@dataclass(frozen=True)
class Gloss:
    """A text in English, with what the user wrote at each of its letters."""

    english: str
    written: tuple[str, ...]

    def __str__(self) -> str:
        return " ".join("".join(self.written).split())

    def without(self, pattern: re.Pattern[str]) -> "Gloss":
        english, written = list(self.english), list(self.written)
        for match in pattern.finditer(self.english):
            english[slice(*match.span())] = written[slice(*match.span())] = " " * len(match[0])
        return _trimmed("".join(english), written)


def _trimmed(english: str, written: list[str]) -> Gloss:
    first, end = len(english) - len(english.lstrip()), len(english.rstrip())
    return Gloss(english[first:end], tuple(written[first:end]))


@lru_cache(maxsize=8192)
def gloss(text: str) -> Gloss:
    """
    >>> gloss("Hauteur de remblai P1").english.split(), gloss("累计沉降").english.split()
    (['height', 'fill', 'p1'], ['cumulative', 'settlement'])
    """
    plain = folded(text)
    english, written, done = "", [], 0
    for first, end, word in _translations(plain):
        english += f"{plain[done:first]} {word} "
        written += [*text[done:first], "", text[first:end] if word else "", *[""] * len(word)]
        done = end
    return _trimmed(english + plain[done:], [*written, *text[done:]])


def in_english(text: str) -> str:
    """
    >>> in_english("Setzungsrate")
    'settlement rate'
    """
    return " ".join(gloss(text).english.split())


def _translations(plain: str) -> list[tuple[int, int, str]]:
    """Where each known word starts and ends, and its English. The longest phrase wins."""
    tokens = list(_TOKEN.finditer(plain))
    found: list[tuple[int, int, str]] = []
    at = 0
    while at < len(tokens):
        run = tokens[at : at + 1]
        for token in tokens[at + 1 : at + _PHRASE]:
            if not _LINK.fullmatch(plain, run[-1].end(), token.start()):
                break
            run.append(token)
        for count in range(len(run), 0, -1):
            phrase = tuple(token[0] for token in run[:count])
            # `de` is dropped between known words only, since `D` or `A` may be a name.
            follows = found and not plain[found[-1][1] : run[0].start()].strip(" _")
            small = follows and phrase in _small_words() and count < len(run)
            if phrase in _dictionary() or small:
                found.append((run[0].start(), run[count - 1].end(), _dictionary().get(phrase, "")))
                break
        else:
            start = run[0].start()
            for length, word in _compound(run[0][0]) if 6 < len(run[0][0]) < 50 else ():
                found.append((start, start := start + length, word))
        at += count
    return _without_strays(found, plain)


def _compound(word: str) -> list[tuple[int, str]]:
    """The length and English of each part, if every part is known."""
    for end in range(len(word), 2, -1):
        if english := _stems().get(word[:end]):
            if end == len(word):
                return [(end, english)]
            for link in ("", "s", "n", "en"):
                if word.startswith(link, end) and (rest := _compound(word[end + len(link) :])):
                    return [(end + len(link), english), *rest]
    return []


def _without_strays(found: list[tuple[int, int, str]], plain: str) -> list[tuple[int, int, str]]:
    """A single character beside an unknown one is more likely part of an unknown word."""
    unknown = list(plain)
    for first, end, _ in found:
        unknown[first:end] = " " * (end - first)
    strange = {match.start() for match in re.finditer(f"[{_UNSPACED}]", "".join(unknown))}
    return [(a, b, word) for a, b, word in found if b - a > 1 or not strange & {a - 1, b}]
