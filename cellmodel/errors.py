"""What can go wrong, in words a user can act on."""

from collections.abc import Iterable
from difflib import get_close_matches


class StonecolError(Exception):
    """Base of every error that stonecol raises on purpose."""


class InputError(StonecolError):
    """Bad input. Reads `file: key: cause`."""

    def __init__(self, cause: str, key: str | None = None, source: str | None = None) -> None:
        super().__init__(cause, key, source)
        self.cause, self.key, self.source = cause, key, source

    def __str__(self) -> str:
        return ": ".join(part for part in (self.source, self.key, self.cause) if part)

    def found_in(self, source: str | None) -> "InputError":
        """The same error, naming its file unless it already does."""
        return type(self)(self.cause, self.key, self.source or source)


class Unsupported(InputError):
    """A valid case that this model or method cannot solve."""


class SolverError(StonecolError):
    """A method failed on a case that it accepted."""


class ToleranceWarning(UserWarning):
    """A value was returned with an error estimate above the tolerance asked for."""


def excerpt(value: object, width: int = 60) -> str:
    """A user's value, quoted on one short line."""
    text = repr(value)
    return text if len(text) <= width else text[: width - 3] + "..."


def suggestion(word: str, choices: Iterable[str]) -> str:
    """`did you mean ...?` with the nearest choice, or else the list of them."""
    known = {choice.lower(): choice for choice in choices}
    close = get_close_matches(word.lower()[:80], known, n=1, cutoff=0.5)
    return f"did you mean '{known[close[0]]}'?" if close else "use " + ", ".join(known.values())
