"""Whatever a synthetic file holds, it gives keys that `solve` takes, or one message."""

import random
import tomllib

import numpy as np
import pandas as pd
import pytest
from synthetic_ags import AGS3, specimen, voids
from synthetic_oedometer import simulated

import stonecol

PIECES = [*',;\t\n "-.:/()0919e*', "", "", "", "\n\n", "Stress", "mm", "-9999", "1e99", "50 kPa"]
SIZES = [40, pytest.param(1_000, marks=pytest.mark.slow)]


def require_taken(test):
    for found in test.specimens:
        soil = {"thickness": "2 m", "unit_weight": "14 kN/m3", "cv": "1 m2/yr"} | found.keys
        soil |= {} if found.virgin else {"M": "1 MPa"}
        stonecol.Case(soil=soil, load={"pressure": "5 kPa"})
    assert test.headline and test.report().parts()
    assert len(test.specimens) > 1 or tomllib.loads(test.to_toml()) == test.keys


@pytest.mark.parametrize("count", SIZES)
def test_damaged_files(count, tmp_path):
    title = "Initial height,20 mm\nIn situ effective stress,20 kPa\n"
    timed = simulated().query("2 < Step < 9")
    samples = [
        AGS3,
        specimen(voids(1.2, 0.4, 0.05), cong={"CONG_BDEN": "1.7"}),
        title + timed.to_csv(index=False),
        title + "Stress (kPa),10,20,40,80,160,40\nSettlement (mm),0.1,0.2,0.9,1.9,2.9,2.7\n",
        title
        + "Settlement (mm)\nTime (s),10 kPa,20 kPa,80 kPa\n0,0,0,0\n6,0.1,0.3,1\n60,0.2,0.4,2\n",
        title + "Stage 1: 10 kPa\nTime (s),Dial (mm)\n0,5\n9,5.1\nStage 2: 20 kPa\n0,5.1\n9,5.4\n",
    ]
    rng, accepted = random.Random(1), 0
    for _ in range(count):
        text = rng.choice(samples)
        for _ in range(rng.randint(1, 4)):
            at = rng.randrange(len(text) + 1)
            text = text[:at] + rng.choice(PIECES) + text[at + rng.choice([0, 0, 1, 3, 30]) :]
        (tmp_path / "test.csv").write_text(text, "utf-8")
        try:
            test = stonecol.oedometer(tmp_path / "test.csv")
        except stonecol.InputError as error:
            assert error.source.endswith("test.csv")
            continue
        require_taken(test)
        accepted += 1
    assert 0.1 * count < accepted < 0.9 * count


@pytest.mark.parametrize("count", SIZES)
def test_ragged_curves(count):
    rng, derived = np.random.default_rng(1), 0
    for _ in range(count):
        steps = rng.integers(3, 10)
        cycles = rng.choice([0.3, 0.3, 0.3, 0.1, 0, -0.6], steps)
        stress = rng.uniform(0.5, 50) * 10 ** np.cumsum(cycles) * (rng.random(steps) > 0.05)
        slopes = np.where(cycles > 0, rng.uniform(-0.02, 0.3, steps), rng.uniform(-0.005, 0.03))
        e0 = float(rng.choice([0.5, 1.5, 12]))
        e = np.r_[e0, e0 * np.exp(-2 * np.cumsum(slopes * cycles))]
        frame = pd.DataFrame({"stress kPa": np.r_[0, stress], "void ratio": e})
        try:
            test = stonecol.oedometer(frame, in_situ_stress="10 kPa")
        except stonecol.InputError:
            continue
        require_taken(test)
        derived += bool(test.keys)
    assert derived > 0.3 * count
