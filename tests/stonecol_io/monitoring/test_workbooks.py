"""Synthetic workbooks."""

import io
import zipfile
from datetime import datetime, time

import openpyxl
import pytest
import xlwt

from cellmodel.errors import InputError
from stonecol_io.tables import limits

pytestmark = pytest.mark.usefixtures("flags")

JAN = [datetime(2024, 1, day) for day in (5, 15)]
PLATE = [["Date", "Settlement (mm)"], [JAN[0], 0], [JAN[1], 1.234]]


def xlsx(sheets, hidden=()):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = "hidden" if name in hidden else "visible"
        for row in rows:
            sheet.append(row)
    book.save(data := io.BytesIO())
    return data.getvalue()


def xls(sheets):
    book = xlwt.Workbook()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for r, row in enumerate(rows):
            for c, cell in enumerate(row):
                style = {datetime: "dd/mm/yyyy", time: "hh:mm"}.get(type(cell), "General")
                sheet.write(r, c, cell, xlwt.easyxf(num_format_str=style))
    book.save(data := io.BytesIO())
    return data.getvalue()


@pytest.mark.parametrize("save", [xlsx, xls])
def test_every_sheet_with_readings_is_read(read, save):
    piezometers = [[], [None, "Date", "Time", "A (kPa)"], [None, JAN[1], time(6), 7]]
    piezometers += [[None, JAN[1], time(7), "#REF!"]]
    sheets = {
        "Cover": [["Synthetic site"], ["Date", JAN[0]], ["Job", 12]],
        "SP1": PLATE,
        "SP2": [PLATE[0], [JAN[1], -4]],
        "Piezometers": piezometers,
        "Fill": [["Date", "Height (m)"], [JAN[0], 2]],
    }
    readings = read(save(sheets))
    assert {s.instrument: (s.time_s.tolist(), s.values.tolist()) for s in readings.all_series} == {
        "SP1": ([0, 864000], [0, 0.001234]),
        "SP2": ([864000], [0.004]),
        "A": ([885600], [7]),
        "fill": ([0], [2]),
    }
    assert readings.fill("SP2").values.tolist() == [2]
    assert [n.quantities["name"] for n in readings.notes if n.kind == "sheet unread"] == ["Cover"]
    assert "4 of Piezometers" in [note.quantities.get("where") for note in readings.notes]
    assert readings.columns[-3].position == 4


def test_sheets_can_be_chosen_and_hidden_ones_wait_for_it(read):
    data = xlsx({"A": PLATE, "Old": [PLATE[0], [JAN[0], 9]]}, hidden=["Old"])
    assert len(read(data).series()) == 2
    assert read(data, sheets="old").series().values.tolist() == [0.009]
    with pytest.raises(InputError, match="no sheet 'Olt'; did you mean 'Old'"):
        read(data, sheets="Olt")


def test_one_sheet_settles_the_order_of_dates_in_another(read):
    data = xlsx({"A": [PLATE[0], ["01/02/2024", 1]], "B": [PLATE[0], ["13/02/2024", 1]]})
    assert read(data).start == datetime(2024, 2, 1)


def test_an_ambiguous_sheet_is_not_passed_over(read):
    with pytest.raises(InputError, match=r"sheet 'B', column 'Settlement': .*--unit"):
        read(xlsx({"A": PLATE, "B": [["Date", "Settlement"], *PLATE[1:]]}))


def test_merged_headings_name_the_instruments(values):
    rows = [[None, "SP1", None, "SP2"], ["Date", *["Level (m)", "Settlement (mm)"] * 2]]
    found = values(xlsx({"A": [*rows, [JAN[0], 2, 3, 2, 4]]}))
    assert found == {("SP1", "settlement"): [0.003], ("SP2", "settlement"): [0.004]}


def test_a_far_cell_is_refused_before_the_sheet_is_loaded(read):
    book = openpyxl.Workbook()
    book.active["A1"], book.active["XFD1048576"] = 1, 1
    book.save(data := io.BytesIO())
    with pytest.raises(InputError, match="limit of 20,000,000 cells"):
        read(data.getvalue())


def test_far_cells_in_an_xls_are_refused_before_it_is_opened(read, monkeypatch):
    monkeypatch.setattr("stonecol_io.tables.workbook.CalamineWorkbook", None)
    book = xlwt.Workbook()
    for sheet in map(book.add_sheet, "AB"):
        sheet.write(0, 0, 1)
        sheet.write(65535, 255, 1)
    book.save(data := io.BytesIO())
    with pytest.raises(InputError, match="limit of 20,000,000 cells"):
        read(data.getvalue())


def test_the_size_limit_holds_for_the_unpacked_workbook(read, monkeypatch):
    monkeypatch.setattr(limits, "FILE_BYTES", 1_000_000)
    data = io.BytesIO(xlsx({"A": PLATE}))
    with zipfile.ZipFile(data, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/padding.xml", " " * 2_000_000)
    with pytest.raises(InputError, match="unpacks to more than the limit of 1 MB"):
        read(data.getvalue())


@pytest.mark.parametrize("save", [xlsx, xls])
def test_a_cut_workbook_is_refused(read, save):
    with pytest.raises(InputError, match="is damaged"):
        read(save({"A": PLATE})[:1500])


def plate(heading, *readings, month=1):
    days = [datetime(2024, month, 13 + 3 * i) for i in range(len(readings))]
    return [["Date", *heading.split(",")], *([d, *r] for d, r in zip(days, readings, strict=True))]


def test_each_sheet_has_its_own_plate_and_fill(read):
    heading = "Plate level (m),Sand fill (m)"
    sheets = {"SP-1": plate(heading, (2, 0), (1.5, 3)), "SP-2": plate(heading, (3, 1), (2.75, 2))}
    readings = read(xlsx({**sheets, "SP-3": plate("Plate level (m)", [1], [1])}))
    assert [s.values[-1] for s in readings.measured] == [0.5, 0.25, 0]
    assert readings.instruments == ("SP-1", "SP-2", "SP-3")
    assert [readings.fill(name).values.tolist() for name in sheets] == [[0, 3], [1, 2]]
    assert readings.fill("SP-3") is None


def test_one_name_on_two_sheets_is_one_plate_only_if_the_records_join(read, values):
    first, later = plate("SP1 (mm)", [0], [40]), plate("SP1 (mm)", [50], [60], month=2)
    assert values(xlsx({"A": first, "B": later})) == {("SP1", "settlement"): [0, 0.04, 0.05, 0.06]}
    again = plate("SP1 (mm)", [0], [10], month=2)
    assert read(xlsx({"CH100": first, "CH200": again})).instruments == ("CH100 SP1", "CH200 SP1")
    with pytest.raises(InputError, match=r"in sheets Raw and Checked; give --sheet Raw"):
        read(xlsx({"Raw": first, "Checked": plate("SP1 (mm)", [0], [10])}))
    first[0][1] = later[0][1] = "Settlement (mm)"
    assert len(read(xlsx({"Jan 2024": first, "Feb 2024": later})).series()) == 4


def test_other_sheets_are_read_by_their_names_or_passed_over(read):
    other = plate("SP1 (m)", [0], [2])
    passed = dict.fromkeys(["Rod lengths", "Water levels", "Fill levels", "Forecast"], other)
    passed["Summary"] = plate("SP1 (mm)", [0], [41])
    passed["Misc"] = plate("Foo (mm)", [1], [2])
    passed["Sheet3"] = [["Day", "S (mm)", "t/S"], [5, 20, 0.25], [10, 30, 0.33]]
    readings = read(xlsx({"Data": plate("SP1 (mm)", [0], [40]), "Fill": other, **passed}))
    assert readings.series().values.tolist() == [0, 0.04]
    assert readings.fill("SP1").values.tolist() == [0, 2]
    assert [n.quantities["name"] for n in readings.notes if n.kind == "sheet unread"] == [*passed]


def test_a_plate_that_heaves_on_its_own_sheet_follows_the_others(values):
    sheets = {
        "SP1": plate("Settlement (mm)", [0], [90]),
        "SP2": plate("Settlement (mm)", [0], [-5]),
    }
    assert values(xlsx(sheets))["SP2", "settlement"] == [0, -0.005]


def test_doubts_on_several_sheets_come_in_one_message(read, values):
    twice = plate("Settlement (mm),Settlement (mm)", (0, 0), (4, 5))
    data = xlsx({"A": twice, "B": plate("Foo,Settlement", (1, 0), (2, 7))})
    with pytest.raises(InputError, match=r"--role 'A!3=ignore'.*sheet 'B'.*--unit settlement=mm"):
        read(data)
    found = values(data, roles={"A!3": "ignore"}, units={"settlement": "mm"})
    assert found == {("A", "settlement"): [0, 0.004], ("B", "settlement"): [0, 0.007]}


def test_merged_cells_and_the_1904_system(read):
    rows = [["Date", "Plate", "Settlement (mm)", "Fill (m)"], [43834, "A", 1, 2], [None, "B", 3]]
    new, old = openpyxl.Workbook(), xlwt.Workbook()
    new.epoch, old.dates_1904 = datetime(1904, 1, 1), True
    sheet = old.add_sheet("A", cell_overwrite_ok=True)
    for r, row in enumerate(rows):
        new.active.append(row)
        for c, cell in enumerate(row):
            sheet.write(r, c, cell)
    for c in (0, 3):
        new.active.merge_cells(None, 2, c + 1, 3, c + 1)
        sheet.write_merge(1, 2, c, c, rows[1][c])
    for book in (new, old):
        book.save(data := io.BytesIO())
        readings = read(data.getvalue())
        assert readings.start == JAN[0]
        assert (readings.series("B").values[0], readings.fill("B").values[0]) == (0.003, 2)


def test_ags4_with_a_sheet_for_each_group(values):
    keys = ["HEADING", "LOCA_ID", "MONG_ID", "MOND_DTIM", "MOND_TYPE", "MOND_RDNG", "MOND_UNIT"]
    mond = [keys, ["UNIT"], ["TYPE"], ["DATA", "BH1", "P1", JAN[0], "WHD", 2, "m"]]
    assert values(xlsx({"MOND": mond})) == {("P1", "pore pressure"): [19.62]}


@pytest.mark.parametrize(
    ("settlements", "pressures"),
    [(["850", "1.600"], [40, 30]), (["850", "1.234"], ["40,5", "30,5"])],
)
def test_a_point_in_a_workbooks_text_may_group_thousands(read, values, settlements, pressures):
    rows = zip(JAN, settlements, pressures, strict=True)
    book = xlsx({"A": [["Date", "SP1 (mm)", "P1 (kPa)"], *rows]})
    with pytest.raises(InputError, match="may be a decimal mark"):
        read(book)
    assert values(book, decimal="comma")["SP1", "settlement"] == [0.85, float(settlements[1])]


def test_a_typed_number_keeps_its_point_under_decimal_commas(values):
    book = xlsx({"A": [["Date", "SP1 (mm)"], [JAN[0], 1], [JAN[1], 1.234]]})
    assert values(book, decimal="comma")["SP1", "settlement"] == [0.001, 0.001234]
