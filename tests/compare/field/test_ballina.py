"""The trial embankment on drains, against the figures of its source."""

import json

import pandas as pd
import pytest

import stonecol
from compare.field.comparison import field
from compare.field.ranges import varied
from compare.field.sites import scenarios_of, site_records

RECORD = site_records()["ballina-drains"]
MEASURED = {20: 29, 42: 125, 55: 365, 144: 819, 322: 1140, 500: 1259, 974: 1427}  # day: mm


@pytest.fixture(scope="module")
def found():
    return field("ballina-drains", models="elastoplastic")


@pytest.mark.parametrize(("scenario", "then"), [(0, [154, 795]), (1, [223, 1186])])
def test_the_inputs_are_those_that_release_2_was_scored_on(scenario, then):
    case = scenarios_of(stonecol.load_case("ballina-drains"), RECORD)[scenario].case
    earlier = {"soil.Ck": float("inf"), "elastoplastic.finite_strain": False}
    result = stonecol.solve(case.replace(earlier | {"elastoplastic.equal_strain": True}))
    mm = 1000 * result.at(["55 d", "974 d"]).settlement_mean
    assert mm == pytest.approx(then, rel=0.01)


def test_every_reading_is_scored_and_only_the_priors_are_not_blind(found):
    own = found.residuals().query("scenario == 'table'")
    assert dict(zip(own.time_s / 86400, (1000 * own.measured).round(), strict=True)) == MEASURED
    plain = stonecol.solve("ballina-drains").at(own.time_s.tolist()).settlement_mean
    assert own.predicted.tolist() == pytest.approx(plain, abs=4e-3 * plain[-1])
    assert [probe.time_s / 86400 for probe in found.targets.scored] == [55, 974]
    assert [s.name for s in found.scenarios if not s.blind] == ["priors"]
    assert found.converged and not any(s.fitted for s in found.scenarios)


def test_the_sources_ratios_hold_together_in_every_layer_in_any_order(found):
    compression, creep, history = RECORD.ranges
    case = varied(found.case, {creep: 0.06, history: 0.6, compression: 5})
    for soil, table in zip(case.soil, found.case.soil, strict=True):
        expected = 5 * table.Cr, 0.3 * table.Cr, 0.6 * table.OCR
        assert (soil.Cc, soil.Calpha, soil.OCR) == pytest.approx(expected)


def test_the_band_misses_the_end_of_filling_and_holds_the_last_reading(found):
    filled, last = found.targets.scored
    assert found.band.limits(filled)[1] < filled.measured
    assert found.band.limits(last)[0] < last.measured < found.band.limits(last)[1]


def test_the_section_is_scored_on_its_centreline_beside_the_wide_cell(found):
    (run,) = found.sections
    shaped = run.scenario.case.replace({"section.offsets": ["0 m"]})
    assert shaped.history.after(shaped.knots) == pytest.approx(
        found.case.history.after(found.case.knots), abs=1e-3
    )
    trough = stonecol.section(shaped).to_frame().set_index("time_s").settlement_m
    own = found.residuals().query("model == 'cells'")
    assert own.predicted.tolist() == pytest.approx(trough[own.time_s].tolist(), rel=0.01)
    cell = found.lead.value(found.targets.scored[0])
    share = (own.predicted.iloc[2] - cell) / (0.365 - cell)
    assert f"explains {share:.0%} of the miss" in " ".join(found.findings)


def test_the_sources_caveat_goes_wherever_its_settlements_do(found, tmp_path, undrawn):
    report = found.report()
    shown = [b for part in report.parts() for b in part.blocks if hasattr(b, "caption")]
    tables = [b for b in shown if "1427" in str(getattr(b, "rows", ""))]
    figures = [b for b in shown if "measured" in getattr(b, "data", dict)().get("series", ())]
    assert len(tables) >= 3 and figures
    assert all(RECORD.caveat in block.caption for block in (*tables, *figures))
    assert RECORD.caveat in found.findings
    report.write(tmp_path)
    assert json.loads((tmp_path / "summary.json").read_bytes())["caveat"] == RECORD.caveat
    assert pd.read_csv(tmp_path / "misfits.csv").readings[0] == len(MEASURED)


def test_the_site_with_no_measurement_leads_here():
    assert "stonecol field ballina-drains" in field("ballina", models="han-ye").findings[-1]
