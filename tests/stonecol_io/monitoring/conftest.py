import pytest

from cellmodel.errors import options_worded
from stonecol.commands._flags import as_flag
from stonecol_io.monitoring import read_readings


@pytest.fixture
def flags():
    """Messages name options as the command line does."""
    with options_worded(as_flag):
        yield


@pytest.fixture
def read(tmp_path):
    """Saves synthetic text or bytes as a file and reads it."""

    def read(content, **options):
        path = tmp_path / "synthetic.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_readings(path, **options)

    return read


@pytest.fixture
def values(read):
    """The same, giving each instrument's values by quantity."""

    def values(content, **options):
        return {
            (s.instrument, s.quantity): pytest.approx(s.values.tolist())
            for s in read(content, **options).all_series
        }

    return values
