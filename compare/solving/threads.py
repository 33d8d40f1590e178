"""The limit on BLAS threads, which belongs to the whole process and not to the caller."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from threading import Lock

from threadpoolctl import threadpool_limits

_lock = Lock()
_limit = ExitStack()
_holders = 0


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """Holds BLAS to one thread until the last of any overlapping callers has left.

    `threadpool_limits` alone puts back what it found on entry, and that may be another caller's
    limit, which would then stay for good.
    """
    global _holders
    with _lock:
        if not _holders:
            _limit.enter_context(threadpool_limits(1))
        _holders += 1
    try:
        yield
    finally:
        with _lock:
            _holders -= 1
            if not _holders:
                _limit.close()
