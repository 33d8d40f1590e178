import os
import signal

import pytest

# Tests run one to a core; threads inside BLAS would only fight over them.
for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ.setdefault(variable, "1")
# A shell's background job ignores Ctrl+C, and so would every command that a test interrupts.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture
def undrawn(monkeypatch):
    """Writes reports with blank images: a figure takes a second to draw, and its CSV none."""
    monkeypatch.setattr("stonecol_io.reports.drawing.render", lambda _: {"png": b"", "pdf": b""})
