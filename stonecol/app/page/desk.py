"""All that one browser tab is working on. A reload, or a copy of the tab, gets a copy of it."""

import secrets
from collections import OrderedDict
from collections.abc import Mapping
from copy import deepcopy
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from stonecol import StonecolError
from stonecol.app.editing.draft import Draft, Version
from stonecol.app.editing.history import History
from stonecol.app.work.answer import Answer, Centre
from stonecol.app.work.ground import Whole
from stonecol.app.work.lane import Job

_CLOSED = 20  # desks kept after their tab has gone
Typed = History[Mapping[str, Any]]


class Kept(NamedTuple):
    asked: Any
    found: Any


@dataclass(frozen=True, eq=False)
class Pin:
    number: int
    answer: Answer
    centre: Centre | None
    whole: Whole | None


@dataclass
class Desk:
    """results, failures: the last of each kind of job, by its name.

    forms: what is typed or dropped outside the case, by tab.
    choices: all else that was picked.
    """

    draft: Draft
    name: str = field(default_factory=lambda: secrets.token_urlsafe(16))
    results: dict[str, Kept] = field(default_factory=dict)
    failures: dict[str, tuple[Any, StonecolError]] = field(default_factory=dict)
    jobs: dict[str, Job] = field(default_factory=dict)
    forms: dict[str, Typed] = field(default_factory=dict)
    pins: tuple[Pin, ...] = ()
    choices: dict[str, Any] = field(default_factory=dict)

    def form(self, name: str) -> Typed:
        return self.forms.setdefault(name, History({}))

    def copy(self) -> "Desk":
        return replace(
            self,
            draft=self.draft.copy(),
            name=secrets.token_urlsafe(16),
            results={**self.results},
            failures={**self.failures},
            jobs={**self.jobs},
            forms={name: form.copy() for name, form in self.forms.items()},
            choices=deepcopy(self.choices),
        )


class Desks:
    def __init__(self) -> None:
        self._open: dict[str, Desk] = {}
        self._closed: OrderedDict[str, Desk] = OrderedDict()

    def resumed(self, kept: Any) -> Desk | None:
        """From what the browser kept: the desk that it names or, after a restart, its text."""
        if not isinstance(kept, dict):
            return None
        known, name, text = str(kept.get("desk")), kept.get("name"), kept.get("content")
        if desk := self._open.get(known) or self._closed.get(known):
            return desk.copy()
        if isinstance(name, str) and isinstance(text, str):
            return Desk(Draft.of(Version(name, text), saved=not kept.get("unsaved")))
        return None

    def opened(self, desk: Desk) -> None:
        self._open[desk.name] = desk

    def closed(self, desk: Desk) -> None:
        self._closed[desk.name] = self._open.pop(desk.name)
        while len(self._closed) > _CLOSED:
            self._closed.popitem(last=False)
