"""Solves cases in worker processes, each of which must have the campaign's build."""

import hashlib
import pickle
import queue
import warnings
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

from cellmodel.errors import StonecolError
from compare.campaigns.definition import limits
from compare.campaigns.definition.columns import Row
from compare.solving.pool import Lost, Pool

Work = tuple[str, bytes]  # the digest that a worker's source must have; the pickled recipe and plan
Task = tuple[int, dict[str, Any]]  # a case's number and values
Solved = tuple[int, list[Row] | str]  # its number, and its rows or how its process ended
Stream = Generator[Solved | None, None, None]  # as they come; None now and then while none does
_PACKAGES = ("analytic", "cellmodel", "compare", "numerical", "stonecol")
_IDLE_SECONDS = 300.0  # on a cluster, the campaign that a worker served may be gone
_loaded: list[Any] = []  # in a worker: the recipe and the plan


def source_digest(home: Path = Path(__file__).resolve().parents[3]) -> str:  # noqa: B008
    """Tells builds apart, which a version does not. It is the same in any folder or system."""
    found = (path.relative_to(home) for name in _PACKAGES for path in (home / name).rglob("*.py"))
    digest = hashlib.sha256()
    for name in sorted(path.as_posix() for path in found):
        if "/." not in name:  # editors and file managers leave hidden copies
            text = (home / name).read_bytes().replace(b"\r\n", b"\n")
            digest.update(name.encode(errors="replace") + b"\0" + text + b"\0")
    return digest.hexdigest()[:12]


def _load(build: str, work: bytes) -> None:
    warnings.simplefilter("ignore")  # a row holds what is in doubt
    if (own := source_digest()) != build:
        raise StonecolError(f"it has build {own} of stonecol, and needs the campaign's, {build}")
    _loaded[:] = pickle.loads(work)


def _evaluate(number: int, values: dict[str, Any]) -> list[Row]:
    from compare.campaigns.execution.evaluation import evaluate

    return evaluate(_loaded[0], _loaded[1], number, values)


def pool_for(work: Work) -> Pool:
    return Pool(partial(_load, *work), limits.WORKERS, _IDLE_SECONDS)


def solve_case(pool: Pool, task: Task) -> Solved:
    """A process may be killed through no fault of its case, so a case gets two."""
    with suppress(Lost):
        return task[0], pool.call(_evaluate, *task)
    try:
        return task[0], pool.call(_evaluate, *task)
    except Lost as error:
        return task[0], f"on both tries at this case, {error}"


def as_they_finish(
    tasks: Iterator[Task],
    submit: Callable[[Task], Any],
    outcome: Callable[[Task, Any], Solved | None],
    room: Callable[[], int],
    running: dict[Any, Task],
) -> Stream:
    """Keeps `room()` futures in `running`. A task whose future has no outcome is sent again."""
    done: queue.SimpleQueue[Any] = queue.SimpleQueue()
    again: list[Task] = []
    while True:
        for task in [*again, *islice(tasks, max(0, room() - len(running) - len(again)))]:
            running[future := submit(task)] = task
            future.add_done_callback(done.put)
        if not running:
            return
        again, found = [], None
        with suppress(queue.Empty):
            task = running.pop(future := done.get(timeout=0.5))
            again = [] if (found := outcome(task, future)) else [task]
        yield found


def solve_locally(work: Work, tasks: Iterator[Task], count: int) -> Stream:
    """On `count` processes, each driven by a thread."""
    with ThreadPoolExecutor(count) as threads, closing(pool_for(work)) as pool:
        yield from as_they_finish(
            tasks,
            lambda task: threads.submit(solve_case, pool, task),
            lambda _, future: future.result(),
            lambda: 4 * count,
            {},
        )
