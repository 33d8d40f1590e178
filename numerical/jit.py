"""Compiles loops with Numba. The cache on disk saves time, and its faults never stop a solve."""

import zlib
from collections.abc import Callable
from contextlib import suppress
from functools import wraps
from pathlib import Path
from typing import Any, TypeVar, cast

from numba import njit
from numba.core.caching import FunctionCache

from cellmodel import progress

Function = TypeVar("Function", bound=Callable[..., Any])
# Sums may be reordered, which lets them be vectorised. NaN and infinity keep their meaning, and a
# division by zero gives one of them.
_FLAGS: dict[str, Any] = {
    "error_model": "numpy",
    "nogil": True,
    "fastmath": {"reassoc", "contract"},
}


class _Cache(FunctionCache):
    def load_overload(self, sig: Any, target_context: Any) -> Any:
        found = None
        try:
            found = super().load_overload(sig, target_context)
        except Exception:  # a damaged file: forget it, so that it is written anew
            with suppress(OSError):
                self.flush()
        if found is None:
            progress.report(progress.COMPILING)
        return found

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(OSError):
            super().save_overload(sig, data)


def inner(function: Function) -> Function:
    """For a function that compiled code calls."""
    return cast(Function, njit(no_cfunc_wrapper=True, **_FLAGS)(function))


def inlined(function: Function) -> Function:
    """For one in a hot loop, whose dual numbers would cost more to pass than to use."""
    return cast(Function, njit(no_cfunc_wrapper=True, forceinline=True, **_FLAGS)(function))


def kernel(function: Function) -> Function:
    """For a function that only Python calls. It is cached with all that it calls.

    Numba watches only the function's own file, so the cached name ends in a checksum of its folder.
    """
    checksum = 0
    for source in sorted(Path(function.__code__.co_filename).parent.rglob("*.py")):
        checksum = zlib.crc32(source.read_bytes(), checksum)
    function.__qualname__ += f"_{checksum:08x}"
    compiled: Any = inner(function)
    with suppress(RuntimeError):  # there is nowhere to write
        compiled._cache = _Cache(function)

    @wraps(function)
    def call(*arguments: Any) -> Any:
        with progress.uninterrupted():  # within Numba, Ctrl+C is lost or becomes a SystemError
            return compiled(*arguments)

    return cast(Function, call)
