"""Warnings, which say that an answer may mislead, apart from routine notes."""

from collections.abc import Iterable

from cellmodel.notes import Severity, as_note, gravest_first, warnings_among


def split_notes(notes: Iterable[str]) -> tuple[list[str], list[str]]:
    notes = list(notes)
    return [*warnings_among(notes)], [*gravest_first(notes, most=Severity.NOTICE)]


def bare(warning: str) -> str:
    return as_note(warning).sentence
