"""Worker processes, for campaigns and the page. Each runs one job at a time.

A worker is a fresh interpreter, so a script needs no `__main__` guard, BLAS starts with one thread,
and a crash is known to belong to the one job that it held. It ends the moment its input closes, so
it never outlives its parent. The executors of loky and of the standard library fail every pending
job when one worker crashes, and their workers outlive a parent that is killed.
"""

import math
import os
import pickle
import queue
import subprocess
import sys
import threading
import time
import traceback
from collections.abc import Callable
from contextlib import suppress
from typing import IO, Any, TypeVar

from cellmodel import progress
from cellmodel.errors import SolverError, StonecolError

T = TypeVar("T")
Prepare = Callable[[], object] | None
STARTING = "starting the solver, which compiles itself the first time"
_GRACE = 3.0  # s that a job may take to notice that it is stopped, before its process is ended
_THREADS = (
    "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "BLIS_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS", "NUMEXPR_NUM_THREADS",
)  # fmt: skip
# Without these, glibc hands each job's arrays back to the system and faults them in again.
_KEEP_HEAP = {"MALLOC_TRIM_THRESHOLD_": str(2**27), "MALLOC_MMAP_THRESHOLD_": str(2**25)}


class Lost(SolverError):
    """The process ended during a job."""


class Stopped(BaseException):
    """A job was stopped. It passes through the job's own handlers."""


def local_cores() -> int:
    """The cores that this process may use."""
    affinity: Callable[[int], set[int]] | None = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1


def _send(pipe: IO[bytes], kind: str, value: Any = None) -> None:
    """The value is pickled apart, so that one which cannot be loaded leaves the pipe readable."""
    message = pickle.dumps((kind, pickle.dumps(value)))
    with suppress(OSError, ValueError):  # the other end has gone, which its reader will find
        pipe.write(message)
        pipe.flush()


def _listen(pipe: IO[bytes], take: Callable[[tuple[str, bytes]], None]) -> None:
    with pipe, suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            take(pickle.load(pipe))
    take(("ended", pickle.dumps(None)))


class Worker:
    """One process, started when first needed and again after it ends.

    prepare: its first job. idle: the seconds without a job after which it ends.
    """

    def __init__(self, prepare: Prepare = None, idle: float | None = None) -> None:
        self._prepare, self._idle = prepare, idle
        self._process: Any = None
        self._ready = self._closed = False
        self._guard = threading.RLock()

    def start(self) -> None:
        """Returns at once."""
        with self._guard:
            if self._closed:
                raise StonecolError("the workers were closed")
            if self._process and self._process.poll() is None:
                return
            self._end()
            path = os.pathsep.join(entry or os.curdir for entry in map(str, sys.path))
            variables = dict.fromkeys(_THREADS, "1") | {"PYTHONPATH": path}
            try:
                self._process = subprocess.Popen(
                    [sys.executable, "-Pc", f"import {__name__} as p; p.serve({self._idle})"],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    env=_KEEP_HEAP | os.environ | variables,
                    start_new_session=True,  # Ctrl+C is for the parent, which ends its workers
                    creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
                )
            except OSError as error:
                raise StonecolError(f"a worker process could not start: {error}") from None
            self._ready, self._replies = False, queue.SimpleQueue[tuple[str, bytes]]()
            listening = self._process.stdout, self._replies.put
            threading.Thread(target=_listen, args=listening, daemon=True).start()
        _send(self._process.stdin, "job", (self._prepare or int, (), False))

    def run(
        self,
        job: Callable[..., T],
        *arguments: Any,
        listener: progress.Listener | None = None,
        stop: threading.Event | None = None,
    ) -> T:
        """The job's value, or its StonecolError; Lost; or Stopped, soon after `stop` is set."""
        self._await_ready(listener, stop)
        _send(self._process.stdin, "job", (job, arguments, bool(listener or stop)))
        value: T = self._answer(listener, stop)
        return value

    def _await_ready(
        self, listener: progress.Listener | None, stop: threading.Event | None
    ) -> None:
        for tries_left in (2, 1, 0):
            self.start()
            if self._ready:
                return
            if listener:
                listener(STARTING if self._prepare else "starting", None)
            try:
                self._answer(None, stop)
            except StonecolError as error:
                self._end()
                if not (tries_left and isinstance(error, Lost)):
                    raise StonecolError(f"a worker process could not start: {error}") from None
            else:
                self._ready = True
                return

    def _answer(self, listener: progress.Listener | None, stop: threading.Event | None) -> Any:
        deadline = math.inf
        while time.monotonic() < deadline:
            if stop and stop.is_set() and deadline == math.inf:
                if not self._ready:  # it goes on preparing, for the next job
                    raise Stopped
                _send(self._process.stdin, "stop")
                deadline = time.monotonic() + _GRACE
            try:
                kind, packed = self._replies.get(timeout=0.02 if stop else None)
            except queue.Empty:
                continue
            value = pickle.loads(packed)
            if kind == "done":
                return value
            if kind == "raised":
                raise value
            if kind == "ended":
                raise Lost(f"the worker process {self._end()}")
            if listener:
                listener(*value)
        self._end()
        raise Stopped

    def _end(self) -> str:
        with self._guard:
            if self._process is None:
                return ""
            self._process.kill()
            status = self._process.wait()
            with suppress(OSError):
                self._process.stdin.close()
        if status < 0:
            return f"was ended by signal {-status}, perhaps for lack of memory"
        return f"ended with status {status}"

    def close(self) -> None:
        """Safe from any thread."""
        with self._guard:
            self._closed = True
            self._end()


class Pool:
    """Starts a worker whenever none is free, and keeps up to `spare` of them between jobs."""

    def __init__(self, prepare: Prepare = None, spare: int = 2, idle: float | None = None) -> None:
        self._new, self._spare = lambda: Worker(prepare, idle), spare
        self._free: list[Worker] = []
        self._busy: set[Worker] = set()
        self._guard, self._closed = threading.Lock(), False

    def warm(self) -> None:
        """Start a worker now, unless one is free."""
        with self._guard:
            self._free = self._free or [self._new()]
            self._free[-1].start()

    def call(self, job: Callable[..., T], *arguments: Any, **options: Any) -> T:
        """As `Worker.run`, from any thread."""
        with self._guard:
            if self._closed:
                raise StonecolError("the workers were closed")
            self._busy.add(worker := self._free.pop() if self._free else self._new())
        try:
            return worker.run(job, *arguments, **options)
        finally:
            with self._guard:
                if worker in self._busy and len(self._free) < self._spare:
                    self._free.append(worker)
                else:
                    worker.close()
                self._busy.discard(worker)

    async def run(self, listener: progress.Listener, job: Callable[..., T], *arguments: Any) -> T:
        """As `call`, for an event loop. Cancelling stops the job."""
        import asyncio

        loop, stop = asyncio.get_running_loop(), threading.Event()
        news: asyncio.Queue[tuple[str, Any]] = asyncio.Queue()

        def post(kind: str, value: Any) -> None:
            with suppress(RuntimeError):  # the loop has closed
                loop.call_soon_threadsafe(news.put_nowait, (kind, value))

        def work() -> None:
            try:
                options = {"listener": lambda *said: post("progress", said), "stop": stop}
                post("done", self.call(job, *arguments, **options))
            except BaseException as error:
                post("raised", error)

        threading.Thread(target=work, daemon=True).start()
        try:
            while (message := await news.get())[0] == "progress":
                listener(*message[1])
        except BaseException:
            stop.set()
            while (await news.get())[0] == "progress":  # so that the next job finds it free
                pass
            raise
        if message[0] == "raised":
            raise message[1]
        value: T = message[1]
        return value

    def close(self) -> None:
        """Ends every worker, and with it any job."""
        with self._guard:
            for worker in (*self._free, *self._busy):
                worker.close()
            self._free, self._busy, self._closed = [], set(), True


def serve(idle: float | None) -> None:
    """The worker's side."""
    # The pipes are taken off the standard streams. What a solver prints must not mix with the
    # replies. And on Windows a library that is being loaded inspects standard input, which waits
    # for ever while another thread is reading it.
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    jobs, stop, last = queue.SimpleQueue[bytes](), threading.Event(), 0.0

    def take(message: tuple[str, bytes]) -> None:
        if message[0] == "ended":
            os._exit(0)
        if message[0] == "stop":
            return stop.set()
        stop.clear()
        jobs.put(message[1])

    def tell(what: str, fraction: float | None) -> None:
        nonlocal last
        if stop.is_set():
            raise Stopped
        if time.monotonic() - last > 0.15:
            last = time.monotonic()
            _send(replies, "progress", (what, fraction))

    threading.Thread(target=_listen, args=(requests, take), daemon=True).start()
    while True:
        try:
            order, last = jobs.get(timeout=idle), time.monotonic()
        except queue.Empty:
            os._exit(0)
        try:
            job, arguments, watched = pickle.loads(order)
            with progress.listening(tell if watched else None):
                _send(replies, "done", job(*arguments))
        except (StonecolError, Stopped) as error:
            _send(replies, "raised", error)
        except Exception as error:
            traceback.print_exc()
            cause = f"an unexpected {type(error).__name__}: {error}; the terminal has details"
            _send(replies, "raised", SolverError(cause))
