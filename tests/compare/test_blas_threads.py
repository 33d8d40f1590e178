"""The limit on BLAS threads is put back however its users overlap."""

from contextlib import ExitStack

import scipy.linalg  # noqa: F401  (loads a BLAS)
from threadpoolctl import threadpool_info, threadpool_limits

from compare.solving.threads import one_blas_thread


def limits():
    return {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}


def test_the_limit_lasts_until_the_last_user_leaves():
    """The first to enter leaves first, as threads may and nested calls cannot."""
    with threadpool_limits(2), ExitStack() as first, ExitStack() as second:
        first.enter_context(one_blas_thread())
        second.enter_context(one_blas_thread())
        first.close()
        assert limits() == {1}
        second.close()
        assert limits() == {2}
