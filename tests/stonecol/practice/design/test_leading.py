"""Which design leads, on synthetic peat over clay with encased, floating columns."""

import stonecol
from stonecol.practice.design.files import case_text
from stonecol_io.reports.case.hand import hand_tables

PEAT = {"thickness": "3 m", "unit_weight": "11 kN/m3", "e0": 8, "Cc": 4, "Cr": 0.4, "Calpha": 0.24}
CLAY = {"thickness": "8 m", "unit_weight": "16 kN/m3", "e0": 1.6, "Cc": 0.6, "Cr": 0.08}
CASE = stonecol.Case(
    ground={"water_table": "0.5 m"},
    cell={"spacing": "2 m", "pattern": "square"},
    column={"diameter": "0.8 m", "length": "8 m", "E": "40 MPa", "nu": 0.3, "kh": "1e-4 m/s"}
    | {"friction_angle": 40, "encasement": {"stiffness": "2000 kN/m", "strength": "60 kN/m"}},
    smear={"radius": "0.55 m", "permeability_ratio": 0.5},
    soil=[
        PEAT | {"POP": "12 kPa", "cv": "3 m2/yr", "ch": "6 m2/yr", "su": "9 kPa"},
        CLAY | {"Calpha": 0.02, "OCR": 1.5, "cv": "1 m2/yr", "ch": "2 m2/yr", "su": "16 kPa"},
    ],
    load={"history": [["0 d", "0 kPa"], ["80 d", "57 kPa"]]},
    output={"life": "30 yr"},
)


def test_longer_columns_lead_where_the_ground_cannot_bear_the_surcharge():
    found = stonecol.design(CASE, by="365 d", remaining="100 mm")
    extra, longer = found.schemes["surcharge"], found.schemes["length"]
    assert extra.meets and extra.bearing.factor < 1 < longer.bearing.factor
    assert found.headline.startswith("Make the columns")
    assert list(found.cases) == ["length", "surcharge"]
    assert "bearing is below 1.3" in case_text(found, "surcharge")


def test_the_bulging_factor_of_an_encased_column_is_doubted_at_an_assumed_stress_ratio():
    assert "too high" in hand_tables(CASE)[-1].caption
    assert "too high" not in hand_tables(CASE.replace({"load.stress_ratio": 20}))[-1].caption
