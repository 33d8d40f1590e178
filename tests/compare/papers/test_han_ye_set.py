"""The figures of han-ye, and the causes that its ledger gives for each disagreement."""

import numpy as np
import pytest
from scipy.linalg import eigh
from scipy.optimize import brentq
from scipy.special import j0, j1, y0, y1

from compare.papers.han_ye import (
    CELL,
    CLASSICAL,
    DRAINED,
    FACTORS,
    LEFT,
    MODIFIED,
    RELIEVED,
    SET,
    coupled_degree,
    radial,
    raft,
)
from compare.papers.traces import U_MEAN


def held_wall_degree(N, ns, Tr):
    """Biot's cell under a smooth raft with its wall held, by Barron's modes, in %.

    Radial equilibrium leaves ∂(u − κ ū)/∂t = c ∇²u, with κ = ns/(N² − 1 + ns).
    """

    def wall(m):
        return j0(m) * y1(m * N) - y0(m) * j1(m * N)

    step = np.pi / (N - 1)
    m = np.array([brentq(wall, (i + 0.05) * step, (i + 0.95) * step) for i in range(400)])
    share = 4 / (m**2 * (N**2 - 1) * ((j0(m) / j1(m * N)) ** 2 - 1))
    kappa, mean = ns / (N**2 - 1 + ns), np.sqrt(share)
    rates, modes = eigh(np.diag((2 * N * m) ** 2), np.eye(len(m)) - kappa * np.outer(mean, mean))
    return 100 * (1 - (1 - kappa) * np.exp(-np.outer(Tr, rates)) @ (mean @ modes) ** 2)


def test_each_figure_is_made_or_explained():
    assert sorted([*(plate.number for plate in SET.plates), *SET.unmade]) == list("12345678")


def test_radial_flow_alone_is_equation_5():
    F = 9 / 8 * np.log(3) - 26 / 36
    expected = 100 * -np.expm1(-8 * (1 + 5 / 8) * FACTORS / F)
    np.testing.assert_allclose(U_MEAN(radial(3, 5)), expected, atol=0.01)


def test_the_shares_of_the_pressure_make_the_whole():
    np.testing.assert_allclose(LEFT(CELL) + DRAINED(CELL) + RELIEVED(CELL), 100)


def test_the_unrounded_cell_gives_the_papers_figures():
    cell = {"cell.radius": f"{1.13 * 1.5 / 2} m"}
    modified, classical = MODIFIED.but(cell), CLASSICAL.but(cell)
    assert [round(setup["Tr"][0], 3) for setup in (modified, classical)] == [0.053, 0.023]
    assert round(modified["U_mean"][0], 2) == 0.85
    assert round(classical["U_radial"][0], 2) == 0.54


def test_the_late_gap_closes_with_the_wall_held_where_a_series_confirms_the_elements():
    held = raft(2, 6).but({"biot.lateral": "interface"})
    series = held_wall_degree(2, 6, FACTORS)
    np.testing.assert_allclose(U_MEAN(held)[1:], series, atol=0.5)
    assert (U_MEAN(radial(2, 6)) - series).max() < 4


def test_counting_the_immediate_settlement_gives_the_gap_in_the_caption():
    gap = np.abs(U_MEAN(raft(2, 1))[1:] - U_MEAN(radial(2, 1))).max()
    (plate,) = (plate for plate in SET.plates if plate.number == "6")
    assert f"{gap:.0f} %" in plate.chosen
    assert coupled_degree(raft(2, 1))[-1] == pytest.approx(100, abs=0.1)
