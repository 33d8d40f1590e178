"""Sign conventions as people state them."""

import re

from stonecol_io.monitoring import vocabulary as words
from stonecol_io.tables.languages import in_english


def _found(text: str, *patterns: tuple[re.Pattern[str], int]) -> list[int]:
    found = {m.start(): sign for pattern, sign in patterns for m in pattern.finditer(text)}
    return [found[place] for place in sorted(found)]


def stated_sign(text: str) -> int:
    """The sign that the text gives to downward movement; 0 if it gives none, or both.

    >>> [stated_sign(t) for t in ("Settlement (+ve = heave)", "down +ve, up -ve", "Settlement")]
    [-1, 1, 0]
    """
    text = in_english(text)
    signs = _found(text, (words.POSITIVE, 1), (words.NEGATIVE, -1))
    if not signs or words.COMPASS.search(text):
        return 0
    down, up = words.QUANTITIES["settlement"], words.QUANTITIES["heave"]
    ways = _found(text, (words.DOWN, 1), (words.UP, -1))
    if len(ways) < len(signs):  # a quantity named before the convention is no part of it
        ways = _found(text, (words.DOWN, 1), (words.UP, -1), (down, 1), (up, -1))[-len(signs) :]
    products = {way * sign for way, sign in zip(ways, signs, strict=False)}
    return products.pop() if len(products) == 1 and len(ways) == len(signs) else 0


def is_sign_remark(text: str) -> bool:
    english = in_english(text)
    patterns = (words.POSITIVE, words.NEGATIVE, words.UP, words.DOWN)
    return any(p.search(english) for p in patterns) or bool(re.fullmatch(r"[-−+±/()\[\] ]+", text))
