"""The cache of compiled code saves time, and its faults never stop a solve."""

import importlib.util
import os
import signal
import sys
import threading

import numba.core.caching
import pytest

from cellmodel import progress

SOURCE = """
from numerical.jit import kernel

@kernel
def total(n):
    found = 0.0
    for i in range(n):
        found = (found + i) % 1e9
    return found, n
"""


@pytest.fixture
def load(tmp_path, monkeypatch):
    (tmp_path / "loops.py").write_text(SOURCE)

    def fresh():
        spec = importlib.util.spec_from_file_location("loops", tmp_path / "loops.py")
        monkeypatch.setitem(sys.modules, "loops", module := importlib.util.module_from_spec(spec))
        spec.loader.exec_module(module)
        return module.total

    return fresh


def compiles(total):
    said = []
    with progress.listening(lambda what, _: said.append(what)):
        assert total(5) == (10, 5)
    return progress.COMPILING in said


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
def test_an_emptied_cache_file_is_written_anew(suffix, load, tmp_path):
    assert compiles(load())
    (file,) = tmp_path.rglob(f"*.{suffix}")
    file.write_bytes(b"")
    assert compiles(load())
    assert not compiles(load())


def test_a_change_to_any_file_beside_it_compiles_again(load, tmp_path):
    assert compiles(load())
    (tmp_path / "law.py").write_text("CONSTANT = 2")
    assert compiles(load())


def test_a_full_disk_does_not_stop_it(load, monkeypatch):
    def full(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(numba.core.caching.IndexDataCacheFile, "save", full)
    assert compiles(load())


@pytest.mark.skipif(sys.platform == "win32", reason="it would end the process")
def test_ctrl_c_within_a_kernel_is_a_keyboard_interrupt(load):
    total = load()
    total(1)
    with pytest.raises(KeyboardInterrupt):
        threading.Timer(0.01, os.kill, (os.getpid(), signal.SIGINT)).start()
        for _ in range(10_000):
            total(1_000_000)
