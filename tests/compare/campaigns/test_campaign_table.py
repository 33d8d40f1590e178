"""A table of cases, as people save it."""

import io

import openpyxl
import pytest

from cellmodel.errors import InputError
from compare.campaigns.definition.case_table import read_table

PLAIN = (
    "name,cell.radius (m),soil[1].M (MPa),column.kh (m/s),cell.base\n"
    "Süd,1.125,2.5,1e-05,drained\n"
    "B,1.5,,2.5e-05,impervious\n"
)
KEYS = ("title", "cell.radius", "soil[1].M", "column.kh", "cell.base")
ROWS = [("Süd", 1.125, 2500, 1e-5, "drained"), ("B", 1.5, None, 2.5e-5, "impervious")]
EUROPEAN = (
    "name;cell.radius [m];soil[1].M [MPa];column.kh [m/s];cell.base\n"
    "Süd;1,125;2,5;1,00E-05;drained\n"
    "B;1,5;;2,50E-05;impervious\n"
)


def read(tmp_path, content):
    (path := tmp_path / "cases.csv").write_bytes(
        content.encode() if isinstance(content, str) else content
    )
    table = read_table(path)
    return [table.row(i) for i in range(len(table))]


@pytest.mark.parametrize(
    "content",
    [
        PLAIN,
        PLAIN.encode("utf-8-sig"),
        PLAIN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
        EUROPEAN.encode("cp1252"),
        "sep=;\nSite 4, revision B\n\n" + EUROPEAN.replace("\n", ";;\n") + ";;;;\n",
        PLAIN.replace(",", " , "),
        PLAIN.replace("1.125", "１．１２５").replace("drained", "ｄｒａｉｎｅｄ"),
        PLAIN.replace("1.125", '"1,125"').replace("1.5", '"1,5"'),
        "name,cell.radius,soil[1].M,column.kh,cell.base,notes\n,cm,kPa,m/s,-,\n"
        "Süd,112.5,2500,1e-5,drained,checked\nB,150,,2.5e-5,impervious,\n",
        "Name,cell.radius,soil[1].M,column.kh,cell.base\n"
        'Süd,1125 mm,"2,5 MPa",1×10⁻⁵ m/s,drained\nB,150 cm,,2.5e-3 cm/s,impervious\n',
        "title,cell.radius_m,soil[1].M_kPa,column.kh_m_per_s,cell.base\n"
        "Süd,1.125,2500,1e-05,drained\nB,1.5,,2.5e-05,impervious",
    ],
)
def test_every_form_gives_the_same_cases(tmp_path, content):
    assert read(tmp_path, content) == [dict(zip(KEYS, row, strict=True)) for row in ROWS]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("radius,M\n1,2\n", "no row of headings"),
        ("cell.radius (m)\n", "no cases"),
        ("cell.radius (m),spacing\n1,2\n", "'spacing' is not a key"),
        ("cell.radius (m),Cell.Radius (ft)\n1,2\n", "two columns"),
        ("cell.radius (m),soil.nu\n1,0.3\nabc,0.3\n", "row 3, cell.radius: 'abc' does not start"),
        ("cell.radius (m),soil.nu\n1,5,0,3\n", "row 2: its cells do not match"),
        ("cell.radius (m),soil.nu\n1\n", "row 2: its cells do not match"),
        ("name,cell.radius (m)\nA,1\nB,2\nTotal,3\n", "row 4, title: 'Total' looks like a sum"),
        ("cell.radius (m)\n2 kPa\n", "does not fit the heading's unit"),
        ("cell.radius\n2 m\n3\n", "is a number, but the cells above hold a length"),
        ('soil.M (kPa),soil.nu\n"1,500",0.3\n', "'1,500' is ambiguous"),
        ("soil.M (kPa);soil.nu\n1.500;0,3\n", "'1.500' is ambiguous"),
        ("soil.M (kPa);load.pressure (kPa)\n1.500;80\n", "'1.500' is ambiguous"),
        ("soil.M (kPa)\n'1,500\n", "'1,500' is ambiguous"),
        ('soil.nu,notes\n0.1,\n0.2,"soft\n0.3,firm\n', "row 3: a quotation mark is not closed"),
        (
            'name,soil.nu\n"A\nnorth",0.1\n\nB,0.1\nC,0.1 m\n',
            "row 5, soil.nu: '0.1 m' is a length",
        ),
        ("soil.M (kPa)\n1,500\n800\n", "'1,500' is ambiguous"),
    ],
)
def test_a_doubtful_table_is_refused(tmp_path, content, message):
    with pytest.raises(InputError, match=r"cases\.csv") as caught:
        read(tmp_path, content)
    assert message in str(caught.value)


def test_too_many_rows_are_refused_before_any_cell_is_read(run, tmp_path, monkeypatch):
    monkeypatch.setattr("compare.campaigns.definition.limits.CASES", 10)
    (path := tmp_path / "cases.csv").write_text("Site 4\ncell.radius (m)\n" + "bad\n" * 11)
    with pytest.raises(InputError, match=r"cases\.csv: has 11 rows; the limit is 10 cases"):
        run(table=str(path))
    path.write_text("cell.radius (m)\n" + "bad\n" * 6)
    with pytest.raises(InputError, match=r"has 6 rows, and \[vary\] makes 2 cases of each"):
        run(table=str(path), vary={"soil.M": ["1 MPa", "2 MPa"]})
    path.write_text("Site 4\ncell.radius\nm\n\n" + "2\n" * 10)
    assert len(read_table(path)) == 10


def test_the_digest_is_the_one_that_folders_store(tmp_path):
    (path := tmp_path / "cases.csv").write_bytes(PLAIN.encode())
    assert read_table(path).digest.startswith("2b910279fe67b737a3a8bb87")


def test_a_column_shows_its_own_grouping(tmp_path):
    found = read(tmp_path, 'soil.M (kPa),soil.nu\n"2,500.5",0.3\n"1,250",0.3\n')
    assert [row["soil.M"] for row in found] == [2500.5, 1250]


def test_the_comma_of_a_single_column_is_decimal(tmp_path):
    assert read(tmp_path, "cell.radius (m)\n1,5\n") == [{"cell.radius": 1.5}]


def test_rows_become_cases_and_an_impossible_one_fails_alone(run, tmp_path):
    (path := tmp_path / "cases.csv").write_text("id;soil.M (MPa)\n=A1;2,5\nB;-1\nC;\n")
    found = run(table=str(path))
    frame = found.to_frame()
    assert list(frame.status) == ["ok", "failed", "ok"]
    assert "soil[1].M: must be greater than zero" in frame.reason[1]
    assert list(frame.final_settlement_m.dropna()) == pytest.approx([0.2, 0.25])
    assert "1,'=A1,2500," in (found.folder / "results.csv").read_text()
    assert (found.folder / "cases.csv").read_bytes() == path.read_bytes()


def test_a_workbook_gives_the_same_cases(tmp_path):
    book = openpyxl.Workbook()
    for row in [
        ["Site 4"],
        PLAIN.split("\n")[0].split(","),
        ["B", 1.5, None, 2.5e-5, "impervious"],
    ]:
        book.active.append(row)
    book.save(data := io.BytesIO())
    assert read(tmp_path, data.getvalue()) == [dict(zip(KEYS, ROWS[1], strict=True))]
