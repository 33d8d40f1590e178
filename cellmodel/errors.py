"""What can go wrong, in words a user can act on."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from difflib import get_close_matches

Wording = Callable[[str, object], str]  # an option's keyword and a value or None, as text


def _as_keyword(keyword: str, value: object) -> str:
    return keyword if value is None else f"{keyword}={value!r}"


_wording: ContextVar[Wording] = ContextVar("wording", default=_as_keyword)


class Option(str):
    """An argument of the Python API, in the words of the front end that is running."""

    keyword: str


def option(keyword: str, value: object = None) -> Option:
    """Names an option in a message, or as an error's key, with the value to give it if any.

    >>> option("date_order", "dmy")
    "date_order='dmy'"
    """
    named = Option(_wording.get()(keyword, value))
    named.keyword = keyword
    return named


@contextmanager
def options_worded(wording: Wording) -> Iterator[None]:
    """Lets a front end name options in its own way."""
    token = _wording.set(wording)
    try:
        yield
    finally:
        _wording.reset(token)


class StonecolError(Exception):
    """Base of every error that stonecol raises on purpose."""


class InputError(StonecolError):
    """Bad input. Reads `file: key: cause`."""

    def __init__(self, cause: str, key: str | None = None, source: str | None = None) -> None:
        super().__init__(cause, key, source)
        self.cause, self.key, self.source = cause, key, source

    def __str__(self) -> str:
        return ": ".join(part for part in (self.source, self.key, self.cause) if part)

    @property
    def option(self) -> str | None:
        """The keyword of the argument at fault, if the fault lies in one."""
        return self.key.keyword if isinstance(self.key, Option) else None

    def found_in(self, source: str | None) -> "InputError":
        """The same error, naming its file unless it already does."""
        return type(self)(self.cause, self.key, self.source or source)


class Unsupported(InputError):
    """A valid case that this model or method cannot solve."""


class SolverError(StonecolError):
    """A method failed on a case that it accepted."""


class Collapse(SolverError):
    """The ground cannot carry its load: `load` in kPa, at `time` in seconds."""

    def __init__(self, finding: str, time: float, load: float) -> None:
        super().__init__(finding, time, load)
        self.time, self.load = time, load

    def __str__(self) -> str:
        return str(self.args[0])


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
