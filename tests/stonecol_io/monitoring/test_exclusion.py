"""Leaving out readings, on synthetic records."""

from datetime import date

import pytest
from support import cli

from cellmodel.errors import InputError

TEXT = """\
Date,SP1 (mm),SP10 (mm),Fill (m)
2024-03-01 09:00,0,0,1
2024-03-05 09:00,900,2,2
2024-03-05 15:00,5,3,2
2024-03-20 09:00,8,4,3
"""
ALL = {"SP1": [0, 900, 5, 8], "SP10": [0, 2, 3, 4], "fill": [1000, 2000, 2000, 3000]}


def millimetres(readings):
    return {s.instrument: (1000 * s.values).round().tolist() for s in readings.all_series}


@pytest.mark.parametrize(
    ("exclude", "changed"),
    [
        ("SP1=2024-03-05", {"SP1": [0, 8]}),
        ("sp1 = 2024-03-05 09:00", {"SP1": [0, 5, 8]}),
        ("SP1@5 March 2024", {"SP1": [0, 8]}),
        ("SP10: 19 d", {"SP10": [0, 2, 3]}),
        ("SP10 day 4.3", {"SP10": [0, 2, 4]}),
        ({"SP1": [date(2024, 3, 20), "4 d"]}, {"SP1": [0, 5]}),
        ("SP1=2024-03-02..2024-03-05", {"SP1": [0, 8]}),
        ("SP1=2024-03-05T12:00..", {"SP1": [0, 900]}),
        (date(2024, 3, 5), {"SP1": [0, 8], "SP10": [0, 4]}),
        (["SP1", "fill=2024-03-20"], {"SP1": None, "fill": [1000, 2000, 2000]}),
    ],
)
def test_only_what_is_named_is_left_out(read, exclude, changed):
    readings = read(TEXT, exclude=exclude)
    assert millimetres(readings) == {k: v for k, v in (ALL | changed).items() if v}
    assert "excluded" in [note.kind for note in readings.notes]


@pytest.mark.parametrize(
    ("exclude", "cause"),
    [
        ("SP1=2024-03-19", "the nearest is at 2024-03-20T09:00"),
        ("SP1=7 d", "the nearest is at 4.25 d"),
        ("SP2=2024-03-05", "'SP2' is no instrument.*did you mean"),
        ("SP1=soon", "'soon' is not a date"),
        ("SP1=05/03/2024", "ambiguous"),
        ("", "is no instrument"),
        (["SP1", "SP10"], "leaves no readings"),
    ],
)
def test_a_slip_is_refused(read, exclude, cause):
    with pytest.raises(InputError, match=cause) as caught:
        read(TEXT, exclude=exclude)
    assert caught.value.option == "exclude"


def test_a_wild_level_is_left_out_before_levels_become_settlement(read):
    text = "Days,Plate level (m)\n0,0.25\n1,2.50\n2,2.48\n"
    assert read(text, exclude="0 d").series().values.tolist() == [0, 0.02]


def test_a_report_keeps_the_readings_without_those_left_out(tmp_path, undrawn):
    rows = "".join(f"{d},{999 if d == 30 else 200 * (1 - 0.98**d):.1f}\n" for d in range(0, 99, 10))
    (file := tmp_path / "synthetic.csv").write_text("Days,SP1 (mm)\n" + rows)
    cli("fit", "--readings", file, "--exclude", "SP1=30 d", "--out", tmp_path / "out")
    kept = (tmp_path / "out" / "clean-readings.csv").read_text()
    assert kept.count("SP1") == 9
    assert "0.999" not in kept
