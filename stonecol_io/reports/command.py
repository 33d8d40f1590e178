"""A command line to print, quoted for this system's shell."""

import os
import re
import shlex


def quoted(word: str, windows: bool = os.name == "nt") -> str:
    """One word of a command. Windows' shells take double quotes, and not POSIX's single ones.

    >>> print(quoted("180 d", windows=False), quoted("180 d", windows=True))
    '180 d' "180 d"
    """
    if not windows:
        return shlex.quote(word)
    if re.fullmatch(r"[\w+=:./\\-]+", word):
        return word
    return '"' + re.sub(r'(\\*)("|$)', lambda m: 2 * m[1] + 2 * m[2], word) + '"'


def flag_pairs(**options: object) -> list[tuple[str, str]]:
    """The flag and the value of each option that is given. A list repeats its option."""
    return [
        ("--" + name.replace("_", "-"), str(value))
        for name, given in options.items()
        for value in (given if isinstance(given, list | tuple) else [given])
        if value is not None
    ]


def command_line(*words: str, **options: object) -> str:
    """`stonecol`, the words, and each option that is given. A list repeats its option.

    >>> command_line("compare", "inputs.toml", model=["biot", "han-ye"], against=None, out="DIR")
    'stonecol compare inputs.toml --model biot --model han-ye --out DIR'
    """
    line = ["stonecol", *words, *(word for pair in flag_pairs(**options) for word in pair)]
    return " ".join(map(quoted, line))
