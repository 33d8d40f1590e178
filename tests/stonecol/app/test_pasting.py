"""Cells pasted from a spreadsheet land where they belong, or change nothing."""

from pathlib import Path

import pytest

import stonecol
from cellmodel.inputs.units import DAY
from stonecol.app.editing import sheets
from stonecol.app.editing.draft import Draft, Version

EMBANKMENT = stonecol.example_text("embankment")
FEET = Path(__file__).with_name("in-feet.toml").read_text("utf-8")
FILL = sheets.history("load.fill.history")
CLEAN = [
    ["Name", "Thickness (m)", "Unit weight (kN/m3)", "e0", "Cc", "Cr", "cv (m2/yr)"],
    ["Crust", "1.5", "18", "1.125", "0.25", "0.04", "4"],
    ["Soft, grey clay", "10", "15.5", "2", "0.8", "0.1", "1.5"],
]
LAYERS = [
    {"name": name, "thickness": f"{h} m", "unit_weight": f"{g} kN/m3", "cv": f"{cv} m2/yr"}
    | {"e0": e0, "Cc": Cc, "Cr": Cr}
    for name, h, g, e0, Cc, Cr, cv in CLEAN[1:]
]
COMMAS = [[cell.replace(".", ",") for cell in row] for row in CLEAN]
SYMBOLS = ["Soil", "H", "γ", "e", "CC", "Cs", "cv"]
BOTH = [
    "Layer", "Thickness H (m)", "Bulk unit weight, γ [kN/m³]", "Void ratio (e0)",
    "Compression index Cc", "Swelling index, Cs (-)", "Coefficient of consolidation cv (m²/yr)",
]  # fmt: skip


def joined(rows, separator="\t", end="\n"):
    quoted = [[f'"{cell}"' if separator in cell else cell for cell in row] for row in rows]
    return "".join(separator.join(row) + end for row in quoted)


def pasted(text, row=0, onto=("name",), sheet=None, into=EMBANKMENT):
    work = Draft.of(Version("site.toml", into))
    try:
        remarks = (sheet or sheets.layers()).paste(work, row, onto, text)
    except stonecol.InputError:
        assert work.now.text == into
        raise
    return work.now, " ".join(remarks)


def column(version, name):
    return [layer.get(name) for layer in version.tables["soil"]]


def lifts(version):
    return [(t / DAY, h) for t, h in version.case.load.fill.history]


@pytest.mark.parametrize(
    "text",
    [
        joined(CLEAN),
        joined(CLEAN, ","),
        joined(COMMAS, ";", "\r\n"),
        joined([["Thickness of the layers"], [""] * 7, CLEAN[0], [], *COMMAS[1:], [""] * 7]),
        joined([SYMBOLS, ["", "m", "kN/m³", "-", "-", "-", "[m²/yr]"], *CLEAN[1:]]),
        joined([BOTH, *CLEAN[1:]]),
        joined([["", *row[::-1], ""] for row in [[cell.upper() for cell in CLEAN[0]], *CLEAN[1:]]]),
        joined([[n, *row] for n, row in zip(["Layer", "1", "2"], CLEAN, strict=True)]),
        joined(
            [row[0], *depths, *row[2:]]
            for row, depths in zip(
                CLEAN, [["From (cm)", "To (cm)"], ["0", "150"], ["150", "1150"]], strict=True
            )
        ),
    ],
    ids=range(9),
)
def test_a_paste_as_people_make_it_gives_the_same_layers(text):
    version, remarks = pasted(text)
    assert version.case == stonecol.load_case("embankment").replace({"soil": LAYERS})
    assert "not used" not in remarks and "no unit" not in remarks


def test_a_paste_says_what_it_assumed_and_left_out():
    version, remarks = pasted("Thickness\tM (ksf)\tkh (ft/day)\tSPT N\n12\t40\t1e-3\t4\n")
    assert version.tables["soil"] == [{"thickness": "12 m", "M": "40 ksf", "kh": "1e-3 ft/day"}]
    assert "thickness in m" in remarks and "'SPT N'" in remarks and "Calpha" in remarks


def test_a_paste_with_no_headings_fills_cells_and_adds_rows():
    version, _ = pasted("2,5\n3,5\n", 3, ["thickness", "unit_weight"])
    assert column(version, "thickness") == ["1.5 m", "6 m", "3 m", "2.5 m", "3.5 m"]


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("\n0.03\n0.02\n\n", [None, 0.03, 0.02, None]),
        ("\r\n0,03\r\n0,02\r\n\r\n", [None, 0.03, 0.02, None]),
        ("\n\n0.02\n\n\n\n", [None, None, 0.02, None]),
        ("0.01\n\n-\n", [0.01, None, None, None]),
        ("Cα\n\n0.03\n0.02\n\n", [None, 0.03, 0.02, None]),
        ("Cα\tRemark\n\t\n0.03\tsoft\n\t\n\t\n", [None, 0.03, None, None]),
        ("Layer\tCα\nFirm silty clay\t0.02\nCRUST\t0.01\n", [0.01, 0.028, 0.02, None]),
    ],
)
def test_each_value_lands_in_its_own_row(text, values):
    version, _ = pasted(text, 0, ["Calpha", "OCR"])
    assert column(version, "Calpha") == values
    assert column(version, "name") == ["Crust", "Soft clay", "Firm silty clay", "Sand"]


def test_layers_pasted_in_another_order_take_their_comments_with_them():
    text = "Name\tThickness (ft)\tCc\nLower clay\t20\t0.4\nPeat\t2\t3\nUpper clay\t12\t0.55\n"
    version, _ = pasted(text, into=FEET)
    assert 'only\n[[soil]]\nname = "Lower clay"\nthickness = "20 ft"  # BH3\n' in version.text
    assert 'BH2\n[[soil]]\nname = "Upper clay"\nthickness = "12 ft"  # BH1\n' in version.text
    assert column(version, "name") == ["Lower clay", "Peat", "Upper clay"]
    assert version.tables["provenance"]["soil[3].Cc"] == "measured"


@pytest.mark.parametrize(
    ("headings", "cells", "keys"),
    [
        ("CR\tRR", "0.3\t0.04", {"compression_ratio": 0.3, "recompression_ratio": 0.04}),
        ("Compression ratio (CR)", "0.3", {"compression_ratio": 0.3}),
        ("Cc/(1+e0)", "0.3", {"compression_ratio": 0.3}),
        ("e0\tCc\tCR\tRR", "2\t0.8\t0.27\t0.03", {"e0": 2, "Cc": 0.8, "recompression_ratio": 0.03}),
        ("Cc\tCr", "0.8\t0.1", {"Cc": 0.8, "Cr": 0.1}),
        ("su (kPa)", "15 to 25", {"su": ["15 kPa", "25 kPa"]}),
    ],
)
def test_a_heading_is_understood(headings, cells, keys):
    version, _ = pasted(f"Thickness\t{headings}\n2\t{cells}\n")
    assert version.tables["soil"] == [{"thickness": "2 m", **keys}]


def test_a_history_takes_a_paste():
    version, _ = pasted("Time (weeks)\tFill (ft)\n0\t0\n2\t10\n", sheet=FILL)
    assert lifts(version) == [(0, 0), (14, pytest.approx(3.048))]


@pytest.mark.parametrize(
    "dates",
    [
        ["2024-03-01", "2024-03-21", "2024-05-10", "2024-06-01"],
        ["01/03/2024", "21/03/2024", "10/05/2024", "01/06/2024"],
        ["3/1/24", "3/21/24", "5/10/24", "6/1/24"],
        ["1-Mar-24", "21-Mar-24", "10-May-24", "1-Jun-24"],
    ],
)
@pytest.mark.parametrize("heading", ["Date\tFill (m)\n", "Time\tHeight\n", ""])
def test_a_history_with_dates_is_counted_from_the_start(dates, heading):
    text = heading + joined(zip(dates, ["0", "2", "2", "4"], strict=True))
    version, _ = pasted(text, 0, ["time", "value"], FILL)
    assert lifts(version) == [(0, 0), (20, 2), (70, 2), (92, 4)]
    assert version.case.site.start == "2024-03-01"
    started = EMBANKMENT + "\n[site]\nstart = 2024-02-28\n"
    version, _ = pasted(text, 0, ["time", "value"], FILL, started)
    assert lifts(version) == [(2, 0), (22, 2), (72, 2), (94, 4)]


def test_instruments_take_a_paste():
    text = "Instrument\tDepth (m)\tRezeroed\nP1\t4\t\nSP1\t\t2024-03-05; 120 d\n"
    version, _ = pasted(text, sheet=sheets.instruments())
    assert version.case.site.instrument("P1").z == 4
    assert version.case.site.instrument("SP1").rezeroed == ("2024-03-05", 120 * DAY)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Thickness (kPa)\tCc\n1\t2", "'Thickness (kPa)': 'kPa' is a pressure, not a length"),
        ("Thickness\tkh (1e-9 m/s)\n1\t2", "'kh (1e-9 m/s)': '1e-9 m/s' has a unit that cannot"),
        ("Thickness\tCreep ratio (%)\n1\t2", "cannot be in '%'"),
        ("Thickness\tM (kPa)\n1,5\t2.500", "'2.500' is ambiguous"),
        ("Thickness\tH\n1\t2", "two columns for thickness"),
        ("Thickness\tCc\tCR\n1\t0.8\t0.1", "'CR'"),
        ("Thickness\tCompression ratio Cc\n1\t0.3", "compression_ratio or Cc"),
        ("From\tTo\n0\t2\n3\t5", "layer 2: should run down from 2 m"),
        ("Cc\tCr\n1\t0.1", "no column for thickness"),
        ("Name\tCc\nSand\t1\nCrust\t1\nA\t1\nB\t1\n", "no column for thickness"),
        ("a\t1\t2\n", "has 3 columns and no headings"),
        ("Name\tThickness\n", "has no rows of values"),
        ("Thickness\n" + "1\n" * 501, "501 rows; the limit is 500"),
        ("1\t" * 1_000_001, "past the limit of 2 MB"),
    ],
    ids=range(14),
)
def test_a_paste_that_cannot_be_trusted_is_refused(text, message):
    with pytest.raises(stonecol.InputError) as refusal:
        pasted(text)
    assert message in str(refusal.value)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Date\tFill\n01/03/2024\t0\n02/04/2024\t1\n", "2024-03-15"),
        ("Date\tFill\n2024-03-01\t0\nsoon\t1\n", "'soon'"),
        ("When\tFill\n0\t0\n1\t1\n2\t2\n3\t3\n", "'When'"),
        ("Day\tLoad (kPa)\n0\t0\n10\t50\n", "'Load (kPa)'"),
    ],
)
def test_new_heights_never_go_on_doubtful_days(text, message):
    with pytest.raises(stonecol.InputError) as refusal:
        pasted(text, sheet=FILL)
    assert message in str(refusal.value)
