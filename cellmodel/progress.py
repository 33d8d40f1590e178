"""Lets long work say what it is doing without knowing who listens, and when it may be stopped."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar

COMPILING = "compiling the solver, which is done once after an install"
Listener = Callable[[str, float | None], None]
_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)
_held: ContextVar[bool] = ContextVar("held", default=False)


def report(what: str, fraction: float | None = None) -> None:
    """Say what is being done and, if known, how much of it is finished."""
    if listener := _listener.get():
        listener(what, fraction)


@contextmanager
def listening(listener: Listener | None) -> Iterator[None]:
    """Send reports to `listener`; None silences them."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


@contextmanager
def step(what: str, done: int, total: int) -> Iterator[None]:
    """One of `total` steps. Reports from within it are shown as part of it."""
    outer = _listener.get()
    report(what, done / total)

    def nested(detail: str, fraction: float | None) -> None:
        if outer:
            outer(f"{what}: {detail}", (done + (fraction or 0.0)) / total)

    with listening(nested):
        yield


@contextmanager
def uninterrupted() -> Iterator[None]:
    """Ctrl+C, or a request to end, waits until this is over. It costs little if nested."""
    if _held.get():
        yield
        return
    caught: list[int] = []

    def release() -> None:
        if caught:
            signal.raise_signal(caught[0])

    with ExitStack() as held:
        held.callback(release)
        held.callback(_held.reset, _held.set(True))
        if threading.current_thread() is threading.main_thread():
            for number in (signal.SIGINT, signal.SIGTERM):
                before = signal.signal(number, lambda number, _: caught.append(number))
                held.callback(signal.signal, number, before)
        yield
