"""Jobs in other processes. They outlive the page that started them, so a reload loses none."""

import asyncio
from collections.abc import Callable
from typing import Any, NamedTuple

from compare.solving.pool import Pool
from stonecol import StonecolError


class Order(NamedTuple):
    """`function(asked)`, whose outcome is known by `name`."""

    name: str
    function: Callable[[Any], Any]
    asked: Any


class Job:
    """Runs once the job that it replaces has stopped. `doing` has words, and the share done."""

    def __init__(self, pool: Pool, order: Order, replaced: "Job | None") -> None:
        self.order, self.cancelled = order, False
        self.doing: tuple[str, float | None] = ("working", None)
        self._work: asyncio.Task[Any] | None = None
        self.task: asyncio.Task[Any] = asyncio.create_task(
            self._run(pool, replaced.task if replaced else None)
        )

    async def _run(self, pool: Pool, first: "asyncio.Task[Any] | None") -> Any:
        """Its value, or its StonecolError."""
        if first:
            await asyncio.wait([first])
        if self.cancelled:
            return None
        _, function, asked = self.order
        self._work = work = asyncio.create_task(pool.run(self._heard, function, asked))
        await asyncio.wait([work])
        if work.cancelled():
            return None
        if (failure := work.exception()) and not isinstance(failure, StonecolError):
            return StonecolError(f"the job could not be run: {failure}")
        return failure or work.result()

    def _heard(self, what: str, fraction: float | None) -> None:
        self.doing = what, fraction

    def cancel(self) -> None:
        if self._work and not self.cancelled:
            self._work.cancel()
        self.cancelled = True


class Lane:
    """One page's hold on `jobs[name]`. Only the newest job answers, by `done(order, outcome)`."""

    def __init__(
        self, pool: Pool, jobs: dict[str, Job], name: str, done: Callable[[Order, Any], object]
    ) -> None:
        self._pool, self._jobs, self.name, self._done = pool, jobs, name, done
        self._last, self._open = jobs.get(name), True
        if self._last:
            self._last.task.add_done_callback(self._ended)

    @property
    def job(self) -> Job | None:
        job = self._jobs.get(self.name)
        return None if job is None or job.cancelled else job

    def start(self, order: Order) -> None:
        """Unless it is doing that already."""
        if (job := self.job) and (job.order.name, job.order.asked) == (order.name, order.asked):
            return
        self.cancel()
        self._last = self._jobs[self.name] = Job(self._pool, order, self._last)
        self._last.task.add_done_callback(self._ended)

    def cancel(self) -> None:
        if job := self._jobs.pop(self.name, None):
            job.cancel()

    def close(self) -> None:
        """Leaves its job for another page to take up."""
        self._open = False

    def _ended(self, task: "asyncio.Task[Any]") -> None:
        job = self._jobs.get(self.name)
        if self._open and job and job.task is task and not task.cancelled():
            del self._jobs[self.name]
            stopped = StonecolError("It was cancelled in another tab.")
            self._done(job.order, stopped if job.cancelled else task.result())
