"""A synthetic AGS4 file."""

import pytest

from cellmodel.errors import InputError

GROUPS = """\
GROUP,PROJ
HEADING,PROJ_ID,PROJ_NAME
UNIT,,
TYPE,ID,X
DATA,1,Synthetic

GROUP,MONG
HEADING,LOCA_ID,MONG_ID,MONG_DIS,MONG_TYPE
UNIT,,,m,
TYPE,ID,X,2DP,PA
DATA,L1,SP1,0.00,MSET
DATA,L2,SP2,0.00,ESET
DATA,BH1,P,4.00,EPIE
DATA,BH2,P,6.00,SPIE
DATA,L1,EPC1,0.00,EPCE
DATA,BH3,I1,1.00,ICM

GROUP,MOND
HEADING,LOCA_ID,MONG_ID,MONG_DIS,MOND_DTIM,MOND_TYPE,MOND_REF,MOND_RDNG,MOND_UNIT
UNIT,,,m,yyyy-mm-ddThh:mm:ss,,,,
TYPE,ID,X,2DP,DT,PA,X,XN,PU
DATA,L1,SP1,0.00,2024-01-01T00:00:00,LEV,1,2.345,m
DATA,L1,SP1,0.00,2024-01-02T00:00:00,LEV,2,2.305,m
DATA,L2,SP2,0.00,2024-01-02T00:00:00,DSPA,1,12,mm
DATA,BH1,P,4.00,2024-01-02T00:00:00,PRES,1,55.5,kPa
DATA,BH1,P,4.00,2024-01-02T00:00:00,TEMP,1,12,DegC
DATA,BH2,P,6.00,2024-01-02T00:00:00,WDEP,1,1.00,m
DATA,BH2,P,6.00,2024-01-03T00:00:00,WDEP,2,Dry,m
DATA,L1,EPC1,0.00,2024-01-02T00:00:00,PRES,1,90,kPa
DATA,BH3,I1,1.00,2024-01-02T00:00:00,DSPA,1,3,mm
"""


def quoted(text):
    return "".join(
        ",".join(f'"{cell}"' for cell in line.split(",") if line) + "\r\n"
        for line in text.splitlines()
    )


def test_readings_are_told_apart_by_instrument_type(read, values):
    assert values(quoted(GROUPS)) == {
        ("SP1", "settlement"): [0, 0.04],
        ("SP2", "settlement"): [0.012],
        ("BH1 P", "pore pressure"): [55.5],
        ("BH2 P", "pore pressure"): [5 * 9.81],
    }
    readings = read(quoted(GROUPS))
    assert readings.skipped == {"another kind of reading": 3, "no reading": 1}
    assert readings.series("BH2 P").basis == "total"


def test_a_role_overrides_the_instrument_type(values):
    assert values(quoted(GROUPS), roles={"I1": "settlement"})["I1", "settlement"] == [0.003]


def test_a_file_with_no_monitoring_says_so(read):
    with pytest.raises(InputError, match="no monitoring readings"):
        read(quoted(GROUPS.partition("GROUP,MOND")[0]))


def point(installed, readings, units="m,yyyy-mm-dd,", time="DT", abbreviations=""):
    """One point, P1 at L1. `installed` is MONG's headings and cells after MONG_DIS."""
    depth_unit, time_unit, reading_unit = units.split(",")
    lines = [
        *("GROUP,ABBR", "HEADING,ABBR_HDNG,ABBR_CODE,ABBR_DESC", *abbreviations.splitlines()),
        *("GROUP,MONG", "HEADING,LOCA_ID,MONG_ID,MONG_DIS," + ",".join(installed)),
        "DATA,L1,P1,10.00," + ",".join(installed.values()),
        "GROUP,MOND",
        "HEADING,LOCA_ID,MONG_ID,MONG_DIS,MOND_DTIM,MOND_TYPE,MOND_RDNG,MOND_UNIT",
        f"UNIT,,,{depth_unit},{time_unit},,{reading_unit},",
        f"TYPE,ID,X,2DP,{time},PA,XN,PU",
        *(f"DATA,L1,P1,10.0,{r if r[0].isdigit() else f'2025-01-01,{r}'}" for r in readings),
    ]
    return "".join(",".join(f'"{cell}"' for cell in line.split(",")) + "\r\n" for line in lines)


AXES = ["DSPA,1,mm", "DSPB,2,mm", "DSPC,3,mm"]
PIEZOMETER = {"MONG_TYPE": "SPIE"}


@pytest.mark.parametrize(
    ("axes", "millimetres"),
    [
        ({"MONG_INCA": "0", "MONG_INCB": "90", "MONG_INCC": "0"}, 2),
        ({"MONG_INCA": "-90"}, -1),
        ({"MONG_INCC": "90", "MONG_RSCC": "Displacement up +ve"}, -3),
        ({"MONG_RSCA": "Settlement positive", "MONG_RSCC": "Displacement to East +ve"}, 1),
        ({"MONG_BRGA": "90", "MONG_BRGB": "180"}, 3),
    ],
)
def test_only_the_vertical_axis_is_settlement_and_mong_gives_its_sign(values, axes, millimetres):
    found = values(point({"MONG_TYPE": "MSET", **axes}, AXES))
    assert found == {("P1", "settlement"): [millimetres / 1000]}


@pytest.mark.usefixtures("flags")
@pytest.mark.parametrize(
    ("axes", "cause"),
    [
        ({}, "which of DSPA, DSPB, DSPC is vertical.*--role 'P1 DSPC=settlement'"),
        ({"MONG_INCA": "0", "MONG_INCB": "0", "MONG_INCC": "45"}, "axis C as vertical"),
        ({"MONG_INCC": "90", "MONG_RSCC": "North +ve"}, "MONG_INCC and MONG_RSCC disagree"),
    ],
)
def test_with_no_vertical_axis_a_role_chooses(read, values, axes, cause):
    text = point({"MONG_TYPE": "MSET", **axes}, AXES)
    with pytest.raises(InputError, match=cause):
        read(text)
    assert values(text, roles={"P1 DSPC": "settlement"}) == {("P1", "settlement"): [0.003]}


@pytest.mark.usefixtures("flags")
def test_a_depth_to_water_is_never_the_head_itself(read):
    text = point(PIEZOMETER, ["WDEP,2,-", "DBSE,9,m"])
    with pytest.raises(InputError, match=r"WDEP has no unit.*--unit WDEP=m"):
        read(text)
    for options in ({"units": {"WDEP": "m"}}, {"units": {"MOND_RDNG": "m"}},
                    {"roles": {"WDEP": "head m"}}, {"roles": {"P1": "head m"}}):  # fmt: skip
        assert read(text, **options).series().values == pytest.approx([8 * 9.81])
    feet = read(point(PIEZOMETER, ["WDEP,2,"], "ft,yyyy-mm-dd,ft"))
    assert feet.series().values == pytest.approx([8 * 0.3048 * 9.81])
    with pytest.raises(InputError, match="'kPa' is not a unit of depth"):
        read(point(PIEZOMETER, ["WDEP,2,kPa"]))
    with pytest.raises(InputError, match="no depth of its own"):
        read(text.replace('"10.0"', '"0"'), roles={"WDEP": "head m"})


@pytest.mark.parametrize(
    ("unit", "kind", "times", "seconds"),
    [
        ("dd/mm/yyyy hh:mm", "DT", ("01/02/2025 10:00", "02/02/2025 10:00"), 86400),
        ("mm/dd/yyyy", "DT", ("01/02/2025", "02/02/2025"), 31 * 86400),
        ("hh:mm:ss", "T", ("00:00:00", "30:00:05"), 108005),
        ("mm:ss", "T", ("00:00", "90:30"), 5430),
        ("day", "T", ("0", "1.5"), 129600),
    ],
)
def test_times_follow_the_unit_and_type_rows(read, unit, kind, times, seconds):
    text = point(PIEZOMETER, [f"{time},PRES,5,kPa" for time in times], f"m,{unit},", kind)
    assert read(text).series().time_s.tolist() == [0, seconds]


def test_only_the_best_type_of_reading_at_a_piezometer_is_used(values):
    kinds = ["WDEP,2,m", "WHD,8,m", "LEV,4,m", "BAR,1010,mbar", "RLEVEL,3,m", "GPRS,1,kPa"]
    assert values(point(PIEZOMETER, kinds)) == {("P1", "pore pressure"): [8 * 9.81]}
    assert values(point(PIEZOMETER, [*kinds, "PRES,70,kPa"])) == {("P1", "pore pressure"): [70]}


def test_a_files_own_codes_are_read_by_their_descriptions(values):
    described = {"A": "Settlement since installation", "B": "Settlement since last reading"}
    described |= {"C": "Rod length", "D": "Height of fill", "E": "Reduced level of water"}
    rows = "\n".join(f"DATA,MOND_TYPE,{code},{text}" for code, text in described.items())
    readings = [f"{code},{value},m" for value, code in enumerate(described, 1)]
    found = values(point({"MONG_TYPE": "MSET"}, readings, abbreviations=rows))
    assert found == {("P1", "settlement"): [1], ("P1", "fill"): [4]}


def test_a_point_with_no_code_of_its_own_is_named_by_its_hole(read):
    text = point(PIEZOMETER, ["PRES,5,kPa"])
    assert read(text.replace('"P1"', '"Pipe 1"')).instruments == ("L1 Pipe 1",)


@pytest.mark.usefixtures("flags")
@pytest.mark.parametrize("described", ["", "DATA,MOND_TYPE,HEAD,Undefined"])
def test_a_code_that_is_not_explained_is_not_a_head(read, described):
    text = point(PIEZOMETER, ["HEAD,10,m"], abbreviations=described)
    with pytest.raises(InputError, match=r"the code HEAD.*--role HEAD=head"):
        read(text)
    assert read(text, roles={"HEAD": "head"}).series().values == pytest.approx([98.1])


def test_a_head_worked_from_a_dry_pipe_is_left_out(values):
    readings = ["WDEP,,m", "WHD,10.00,m", "2025-01-02,WDEP,0,m", "2025-01-02,WHD,10,m"]
    assert values(point(PIEZOMETER, readings)) == {("P1", "pore pressure"): [98.1]}


AGS3 = """\
**?MONP
*?HOLE_ID,*?MONP_DIS,*?MONP_ID,*?MONP_TYPE
<UNITS>,m,,
L1,0.00,SP1,MSET

**?MONR
*?HOLE_ID,*?MONP_DIS,*?MONP_ID,*?MONR_DATE,*?MONR_TIME,*?MONR_LEV,*?MONR_WDEP,*?MONR_TEMP
<UNITS>,m,,dd/mm/yyyy,hhmmss,m,m,DegC
L1,0.00,SP1,01/02/2005,090000,2.345,,7
L1,0.00,SP1,01/03/2005,93000,2.305,,8
BH1,5.00,PZ1,01/03/2005,,,1.00,8

**POBS
*HOLE_ID,*PREF_TDEP,*POBS_DATE,*POBS_TIME,*POBS_DEP,*POBS_HEAD
<UNITS>,m,dd/mm/yyyy,hhmm,m,m
BH2,9.00,01/02/2005,1030,3.00,6.00
BH2,9.00,02/02/2005,1030,,9.00
BH3,7.00,01/02/2005,1030,,7.00
BH4,7.00,01/02/2005,1030,,2.00
"""


def test_ags3(read, values):
    assert values(quoted(AGS3)) == {
        ("SP1", "settlement"): [0, 0.04],
        ("PZ1", "pore pressure"): [4 * 9.81],
        ("BH2", "pore pressure"): [6 * 9.81],
        ("BH4", "pore pressure"): [2 * 9.81],
    }
    assert read(quoted(AGS3)).series("SP1").time_s.tolist() == [0, 28 * 86400 + 1800]


def test_a_row_that_is_not_marked_as_data_is_not_dropped_unseen(read):
    with pytest.raises(InputError, match="row 23: opens with 'DTA'"):
        read(quoted(GROUPS.replace("DATA,L1,SP1,0.00,2024-01-02", "DTA,L1,SP1,0.00,2024-01-02")))
