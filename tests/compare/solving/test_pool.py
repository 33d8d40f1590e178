"""The pool as the page uses it. Campaigns test its crashes, kills and threads."""

import asyncio
import os
from functools import partial

import pytest

from cellmodel.errors import InputError, SolverError, StonecolError
from compare.solving.pool import Lost, Pool

BUSY = "import time, cellmodel.progress as p\nwhile True: p.report('busy', 0.5); time.sleep(0.01)"


@pytest.fixture
def pool():
    yield (made := Pool())
    made.close()


def test_a_job_gives_its_value_or_its_error_and_a_crash_costs_one_job(pool):
    first = pool.call(os.getpid)
    with pytest.raises(InputError, match="key: cause"):
        pool.call(exec, "import cellmodel.errors as e; raise e.InputError('cause', 'key')", {})
    with pytest.raises(SolverError, match="ZeroDivisionError"):
        pool.call(divmod, 1, 0)
    assert pool.call(os.getpid) == first != os.getpid()
    with pytest.raises(Lost, match="status 3"):
        pool.call(os._exit, 3)
    assert pool.call(os.getpid) != first


@pytest.mark.parametrize("reports", [True, False])
def test_cancelling_stops_a_job_and_ends_only_a_deaf_worker(pool, reports, monkeypatch):
    monkeypatch.setattr("compare.solving.pool._GRACE", 30 if reports else 0.1)
    deaf = "import time, cellmodel.progress as p; time.sleep(0.2); p.report('busy'); time.sleep(99)"

    async def session():
        first, heard = await pool.run(lambda *_: None, os.getpid), asyncio.Event()
        job = pool.run(lambda *_: heard.set(), exec, BUSY if reports else deaf, {})
        task = asyncio.create_task(job)
        await heard.wait()
        task.cancel()
        with pytest.raises(asyncio.CancelledError):
            await task
        return first == await pool.run(lambda *_: None, os.getpid)

    assert asyncio.run(session()) == reports


def test_a_worker_that_cannot_prepare_runs_no_job():
    pool = Pool(partial(divmod, 1, 0))
    with pytest.raises(StonecolError, match="could not start"):
        pool.call(os.getpid)
    pool.close()
