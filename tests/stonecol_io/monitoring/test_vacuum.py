"""A vacuum is a load, as fill is. Every file is synthetic."""

import pytest

from cellmodel.errors import InputError
from stonecol_io.monitoring.summary import readings_csv


def table(headings, *columns):
    rows = zip([0, 7, 14], [0, 40, 90], *columns, strict=True)
    return f"Days,SP1 (mm),{headings}\n" + "".join(",".join(map(str, r)) + "\n" for r in rows)


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("Vacuum (kPa)", [0, 40, 80]),
        ("Vacuum pressure (kPa)", [0, -40, -80]),
        ("Applied suction [bar]", [0, 0.4, 0.8]),
        ("Vacuum gauge (mm Hg)", [0, 300, 600]),
        ("Vacuum level (mbar)", [0, -400, -800]),
        ("Degree of vacuum (kPa)", [0, 40, 80]),
        ("Vacuum load (kPa)", [0, 40, 80]),
        ("Pressure under membrane (kPa)", [0, -40, -80]),
        ("膜下真空度(kPa)", [0, 40, 80]),
        ("Onderdruk (kPa)", [0, 40, 80]),
    ],
)
def test_suction_is_positive_and_is_no_instrument(read, heading, cells):
    readings = read(table(heading, cells))
    assert readings.instruments == ("SP1",)
    assert readings.vacuum("SP1").values == pytest.approx([0, 40, 80], rel=1e-3)
    assert readings.fill("SP1") is None


def test_gauges_are_averaged_and_the_pump_gives_way(read):
    headings = "VG1 vacuum (kPa),VG2 vacuum (kPa),Pump vacuum (kPa)"
    readings = read(table(headings, [0, 60, 70], [0, 70, ""], [0, 95, 95]))
    assert readings.vacuum("SP1").values.tolist() == [0, 65, 70]


def test_the_clean_table_keeps_it(read):
    first = read(table("Fill (m),Vacuum (kPa)", [0, 1, 2], [0, -40, -80]))
    assert first.to_frame()["vacuum_kPa"].tolist() == [0, 40, 80]
    again = read(readings_csv(first))
    assert again.vacuum("SP1").values.tolist() == [0, 40, 80]
    assert again.fill("SP1").values.tolist() == [0, 1, 2]
    assert "vacuum_kPa" not in read(table("Fill (m)", [0, 1, 2])).to_frame()


def test_a_row_for_each_reading(read):
    rows = ["0,SP1,Settlement,0,mm", "7,SP1,Settlement,9,mm", "0,V1,Vacuum,0,kPa"]
    text = "\n".join(["Days,Instrument,Type,Value,Unit", *rows, "7,V1,Vacuum,-75,kPa"])
    assert read(text).vacuum("SP1").values.tolist() == [0, 75]


def test_suction_at_a_piezometer_is_no_load(read):
    readings = read(table("Pore pressure under vacuum (kPa)", [0, -20, -50]))
    assert readings.vacuum() is None
    assert readings.series(quantity="pore pressure").values.tolist() == [0, -20, -50]


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("Vacuum", ["off", "on", "on"]),
        ("Vacuum (%)", [0, 70, 80]),
        ("Vacuum abs (kPa)", [101, 40, 20]),
    ],
)
def test_one_that_cannot_be_read_is_a_warning(read, heading, cells):
    readings = read(table(heading, cells))
    assert readings.vacuum() is None
    assert "vacuum unread" in [note.kind for note in readings.warnings]


def test_it_needs_a_unit(read):
    with pytest.raises(InputError, match="vacuum has no unit"):
        read(table("Vacuum", [0, 40, 80]))
