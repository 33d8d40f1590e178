"""Undo and redo."""

from dataclasses import dataclass, field, replace
from typing import Generic, Self, TypeVar

T = TypeVar("T")
_STEPS = 200


@dataclass
class History(Generic[T]):
    """Of values that are never changed in place. Changes in one `run` are undone together."""

    now: T
    past: list[T] = field(default_factory=list, kw_only=True)
    future: list[T] = field(default_factory=list, kw_only=True)
    run: str = field(default="", kw_only=True)

    def copy(self) -> Self:
        return replace(self, past=[*self.past], future=[*self.future], run="")

    def start_of(self, run: str) -> T:
        """What a change applies to: in a run, the value as it was before the run began."""
        return self.past[-1] if run and run == self.run else self.now

    def put(self, value: T, run: str = "") -> None:
        if value == self.now:
            return
        if not run or run != self.run:
            self.past = [*self.past[-_STEPS:], self.now]
        self.now, self.run, self.future = value, run, []
        if value == self.past[-1]:
            self.past, self.run = self.past[:-1], ""

    def undo(self) -> None:
        if self.past:
            self.future.append(self.now)
            self.now, self.run = self.past.pop(), ""

    def redo(self) -> None:
        if self.future:
            self.past.append(self.now)
            self.now, self.run = self.future.pop(), ""
