"""`field` on a case with fill, drains, a vacuum and creep. The readings are synthetic."""

import pandas as pd
import pytest

import stonecol
from compare.field.comparison import field

DAYS = [10, 25, 40, 80, 150]
VACUUM = {"history": [["20 d", "0 kPa"], ["30 d", "70 kPa"]], "membrane": True}


@pytest.fixture
def case():
    piezometer = {"name": "PZ1", "z": "5 m"}
    return stonecol.load_case("drains-surcharge").replace({"site.instruments": [piezometer]})


def synthetic(case, days=DAYS):
    """The model's own plate, and total pressure at a tip that starts 4 m below the water."""
    result, times = stonecol.solve(case), [f"{day} d" for day in days]
    plate = 1000 * result.at(times).settlement_mean
    total = result.pore_pressure("soil", 5.0, times)
    total += 9.81 * (4 + result.settlement("soil", 5.0, times))
    return pd.DataFrame({"Days": days, "SP1 (mm)": plate, "PZ1 total pore pressure (kPa)": total})


def rms(found):
    return found.to_frame().set_index("instrument")["rms"]


def test_the_grounds_water_table_turns_total_pressure_into_excess(case):
    found = field(case, synthetic(case), models="elastoplastic")
    assert any("less 39.24 kPa (hydrostatic)" in note for note in found.notes)
    assert rms(found)["PZ1"] < 0.2 and rms(found)["SP1"] < 1e-3
    moved = case.replace({"ground": None, "site.water_table": "1 m"})
    again = field(moved, synthetic(case), models="elastoplastic")
    assert rms(again).tolist() == pytest.approx(rms(found).tolist(), abs=1e-9)


def test_u_is_given_against_the_design_life(case):
    then, end = 1000 * stonecol.solve(case).at(["150 d", "50 yr"]).settlement_mean
    words = " ".join(field(case, synthetic(case), models="elastoplastic", only="SP1").findings)
    assert f"design life, 50 years, elastoplastic settles {end:.0f} mm" in words
    assert f"day 150, it has settled {then:.0f} mm (U = {then / end:.0%})" in words


@pytest.mark.parametrize("fill", [None, [["100 d", "0 m"], ["120 d", "2 m"]]])
def test_readings_under_a_vacuum_are_not_taken_for_those_before_loading(
    case, fill, tmp_path, undrawn
):
    load = {"vacuum": VACUUM} | (
        {"fill": {"unit_weight": "19 kN/m3", "history": fill}} if fill else {}
    )
    case = case.replace({"load": load})
    found = field(case, synthetic(case), models="elastoplastic")
    assert found.to_frame()["readings"].tolist() == [4, 4]
    assert rms(found)["PZ1"] < 0.2 and rms(found)["SP1"] < 1e-3
    assert not found.monitoring.warnings
    found.write(tmp_path)
    drawn = pd.read_csv(tmp_path / "figures" / "timeline.csv")
    assert drawn.query("series == 'its vacuum'").y.min() == -70


def test_an_immediate_settlement_needs_a_load(case):
    case = case.replace({"load": {"vacuum": VACUUM}, "site.immediate_settlement": "9 mm"})
    with pytest.raises(stonecol.InputError, match=r"site\.immediate_settlement: .* only a vacuum"):
        field(case, models="elastoplastic")


def test_the_band_ends_at_the_same_design_life(case):
    ranged = {"soil[2].Calpha": {"basis": "assumed", "range": [0.025, 0.035]}}
    case = case.replace({"output.life": "500 yr", "provenance": ranged})
    found = field(case, models="elastoplastic")
    ends = [stonecol.solve(case.replace({"soil[2].Calpha": c})) for c in (0.025, 0.035)]
    limits = found.band.limits(found.band.probes[-1])
    assert limits == pytest.approx([end.final_settlement for end in ends], rel=2e-3)
    assert found.findings[0].endswith(f"of {1000 * limits[0]:.0f} mm after 500 years.")
