"""Synthetic files with random damage are read or refused, and never crash the reader."""

import random

import numpy as np
import pytest

from cellmodel.errors import InputError
from stonecol_io.monitoring.summary import column_table, readings_csv, series_table

SAMPLES = [
    "Site\nDate,Time,SP1,PZ1,Fill\n,,mm,kPa,m\n13/01/24,8:00,0,1.5,1\n14/01/24,9:00,-4,2,1\n",
    "Days;Plate;Type;Value;Unit\n0;A;Level;2,35;m\n1,5;A;Level;2,3;m\n1,5;B;Head;4;m\n",
    "Date         Level (m)  Fill (m)\n5 Jan 2024   2.345      1\n15 Jan 2024  2.3        2\n",
    "Plate,2024-01-05T00:00Z,2024-01-15T00:00+01:00\nSP1 (mm),0,4\nSP2 (mm),0,5\n",
    "GROUP,MOND\nHEADING,LOCA_ID,MONG_DIS,MOND_DTIM,MOND_TYPE,MOND_RDNG,MOND_UNIT\n"
    "DATA,A,0,2024-01-01,LEV,2.3,m\nDATA,B,4,2024-01-02,WDEP,1,m\n",
    "TOA5,a\nTIMESTAMP,RECORD,SP1\nTS,RN,mm\n,,Smp\n2024-01-01 00:00:00,0,1\n2024-01-02,1,NAN\n",
]
PIECES = [*',;\t\n "-.:/()0919e', "", "", "", "\n\n", "Date", "mm", "-9999", "²", "٣", "1e99", "İ"]


@pytest.mark.parametrize("count", [100, pytest.param(2_000, marks=pytest.mark.slow)])
def test_damage_gives_readings_or_a_message(read, count):
    rng, accepted = random.Random(1), 0
    for _ in range(count):
        text = rng.choice(SAMPLES)
        for _ in range(rng.randint(1, 4)):
            at = rng.randrange(len(text) + 1)
            text = text[:at] + rng.choice(PIECES) + text[at + rng.choice([0, 0, 1, 3, 30]) :]
        try:
            readings = read(text)
        except InputError as error:
            assert error.source.endswith("synthetic.csv")
            continue
        accepted += 1
        assert all(np.isfinite([s.time_s, s.values]).all() for s in readings.all_series), text
        assert readings_csv(readings).count("\n") > 1
        assert column_table(readings).rows and series_table(readings).rows
    assert 0.1 * count < accepted < 0.9 * count
