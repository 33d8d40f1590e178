"""The same work on a Dask cluster.

Each Dask thread drives a worker process, so results, BLAS threads and crashes are as they are
on one machine. Dask runs again whatever a lost worker held.
"""

import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import lru_cache
from importlib.util import find_spec
from typing import Any

from cellmodel.errors import InputError, StonecolError, option
from compare.campaigns.execution.workers import (
    Solved,
    Stream,
    Task,
    Work,
    as_they_finish,
    pool_for,
    solve_case,
)
from compare.solving.pool import Pool

_CONNECT_SECONDS = 15
_pools: dict[str, Pool] = {}  # on a Dask worker, by campaign


def solve_here(campaign: str, work: Work, task: Task) -> Solved:
    """Runs on a Dask worker, and first tells the scheduler that it has begun the case."""
    from distributed import get_worker

    get_worker().log_event(f"stonecol-{campaign}-{get_worker().address}", task[0])
    return solve_case(_pools.setdefault(campaign, pool_for(work)), task)


def _release(campaign: str) -> None:
    if pool := _pools.pop(campaign, None):
        pool.close()


@contextmanager
def connected(address: str) -> Iterator[Any]:
    if not find_spec("distributed"):
        cause = 'needs Dask; in the checkout, run: pip install ".[cluster]"'
        raise InputError(cause, option("scheduler"))
    from distributed import Client

    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except Exception as error:
        cause = f"no Dask scheduler answers at {address}: {error}"
        raise InputError(cause, option("scheduler")) from None
    with client:
        yield client


def solve_on_cluster(work: Work, tasks: Iterator[Task], client: Any) -> Stream:
    """As `solve_locally`. Only a few cases for each thread are submitted at a time."""
    from distributed import KilledWorker

    campaign, running = uuid.uuid4().hex, dict[Any, Task]()

    # Being local, it is sent whole. A name that a node cannot import would end its Dask worker.
    def stonecol(task: Task) -> Solved:
        try:
            from compare.campaigns.execution.cluster import solve_here
        except ImportError:
            raise ImportError(f"a worker lacks build {work[0]} of stonecol") from None
        return solve_here(campaign, work, task)

    def outcome(task: Task, future: Any) -> Solved | None:
        try:
            return future.result()
        except KilledWorker as error:
            # Dask also blames the cases that only waited their turn on the lost worker.
            begun = client.get_events(f"stonecol-{campaign}-{error.last_worker.address}")
            if task[0] not in (number for _, number in begun):
                return None
            lost = error.allowed_failures + 1
            return task[0], f"the cluster lost {lost} worker{'s' if lost > 1 else ''} on this case"

    @lru_cache(maxsize=1)  # workers come and go, so they are counted every second
    def room(second: int) -> int:
        return 4 * max(2, sum(client.nthreads().values()))

    try:
        yield from as_they_finish(
            tasks,
            lambda task: client.submit(stonecol, task, pure=False),
            outcome,
            lambda: room(int(time.monotonic())),
            running,
        )
    except Exception as error:
        cause = f"the cluster stopped the campaign ({type(error).__name__}: {error})"
        raise StonecolError(f"{cause}; the same command resumes it") from None
    finally:
        with suppress(Exception):
            if client.status == "running":
                client.cancel(list(running))
                client.run(_release, campaign, on_error="ignore")
