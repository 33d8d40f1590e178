"""What a reader should know beside an answer. To users a note is text; to code it is data."""

import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from enum import IntEnum
from typing import Any, Self

from cellmodel.errors import ToleranceWarning
from cellmodel.wording import worded

_WARNING = "Warning: "


class Severity(IntEnum):
    ROUTINE = 0  # for a report's appendix
    NOTICE = 1  # could change the answer, so the terminal shows it
    WARNING = 2  # the answer may mislead
    FAILURE = 3  # the ground fails, which is said first of all


class Note(str):
    """A sentence, with the `kind` that code and tests know it by.

    keys: those of the case that it concerns. The template may show them as `{keys}`.
    quantities: in kN, m and s, for the template: see `wording.worded`.
    subject: the model, method or instrument that it is about, where there are several.
    """

    severity: Severity
    kind: str
    template: str
    keys: tuple[str, ...]
    quantities: Mapping[str, Any]
    subject: str

    def __new__(
        cls,
        severity: Severity,
        kind: str,
        template: str,
        keys: Sequence[str],
        quantities: Mapping[str, Any],
        subject: str = "",
    ) -> Self:
        sentence = _sentence(template, keys, quantities, subject)
        self = super().__new__(cls, _labelled(severity, sentence))
        self.severity, self.kind, self.template = severity, kind, template
        self.keys, self.quantities, self.subject = tuple(keys), quantities, subject
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        return Note, (*self._parts, self.subject)

    @property
    def _parts(self) -> tuple[Severity, str, str, tuple[str, ...], Mapping[str, Any]]:
        return self.severity, self.kind, self.template, self.keys, self.quantities

    @property
    def sentence(self) -> str:
        """In the units now shown, with no label."""
        return _sentence(self.template, self.keys, self.quantities, self.subject)

    @property
    def text(self) -> str:
        """In the units now shown, labelled if it is a warning."""
        return _labelled(self.severity, self.sentence)

    @property
    def topic(self) -> tuple[str, tuple[str, ...]]:
        """Equal for notes that say the same with other figures."""
        return self.kind, self.keys

    def about(self, subject: str) -> "Note":
        return Note(*self._parts, subject)

    def rated(self, severity: Severity) -> "Note":
        return Note(severity, *self._parts[1:], self.subject)


def _sentence(
    template: str, keys: Sequence[str], quantities: Mapping[str, Any], subject: str
) -> str:
    text = worded(template, keys=keys, **quantities) if keys or quantities else template
    return f"{subject}: {text}" if subject else text


def _labelled(severity: Severity, sentence: str) -> str:
    return _WARNING + sentence if severity >= Severity.WARNING else sentence


def routine(kind: str, template: str, /, *keys: str, **quantities: Any) -> Note:
    return Note(Severity.ROUTINE, kind, template, keys, quantities)


def notice(kind: str, template: str, /, *keys: str, **quantities: Any) -> Note:
    return Note(Severity.NOTICE, kind, template, keys, quantities)


def warning(kind: str, template: str, /, *keys: str, **quantities: Any) -> Note:
    """A note that the answer may mislead.

    >>> warning("heave", "{keys} heaves by {lift:settlement}.", "soil[2]", lift=0.012)
    'Warning: soil[2] heaves by 12 mm.'
    """
    return Note(Severity.WARNING, kind, template, keys, quantities)


def failure(kind: str, template: str, /, *keys: str, **quantities: Any) -> Note:
    return Note(Severity.FAILURE, kind, template, keys, quantities)


def as_note(text: str) -> Note:
    """A note as it is; or plain text, from a user's own method or a stored result, as its kind."""
    if isinstance(text, Note):
        return text
    sentence = text.removeprefix(_WARNING)
    return notice(text, text) if sentence == text else warning(sentence, sentence)


def gravest_first(
    notes: Iterable[str], least: Severity = Severity.ROUTINE, most: Severity = Severity.FAILURE
) -> list[Note]:
    """Those of a range of severities, each once."""
    chosen = (note for note in dict.fromkeys(map(as_note, notes)) if least <= note.severity <= most)
    return sorted(chosen, key=lambda note: -note.severity)


def warnings_among(notes: Iterable[str]) -> list[Note]:
    return gravest_first(notes, Severity.WARNING)


_doubts: ContextVar[list[Note] | None] = ContextVar("doubts", default=None)


def warn_of_tolerance(message: str) -> None:
    """A note if this thread is collecting them, else a ToleranceWarning."""
    if (notes := _doubts.get()) is None:
        warnings.warn(message, ToleranceWarning, stacklevel=4)
    else:
        notes.append(warning("tolerance", f"{message[0].upper()}{message[1:]}."))


@contextmanager
def warnings_as_notes() -> Iterator[list[Note]]:
    """Collects this thread's tolerance warnings, so that a report holds them."""
    notes: list[Note] = []
    token = _doubts.set(notes)
    try:
        yield notes
    finally:
        _doubts.reset(token)
