"""Headings and dates in other languages. The headings are model-made and the values synthetic."""

from datetime import datetime

import pytest

from cellmodel.errors import InputError
from stonecol_io.tables.languages import in_english, languages, phrases

# Date, step, cumulative settlement, something else, fill.
PLATES = {
    "gbk": "观测日期,本次沉降(mm),累计沉降(mm),沉降速率(mm/d),填土高度(m)",
    "big5": "觀測日期,本次沉陷量/mm,累計沉陷量/mm,管頂高程/m,填土高/m",
    "cp932": "測定日,区間沈下量（㎜）,沈下量（㎜）,地盤高(m),盛土厚（ｍ）",
    "cp949": "계측일자,금회침하량(mm),누계침하량(mm),지반고(EL.m),성토고(m)",
    "latin-1": "Meetdatum,Zettingsverschil [mm],Zetting [mm],Maaiveld [m NAP],Ophoogdikte [m]",
    "cp1252": "Datum,Setzungszuwachs [mm],Gesamtsetzung [mm],Wasserstand [m NN],Schütthöhe [m]",
    "latin9": "Date,Tassement prévu (mm),Tassement cumulé en mm,Tige (m),Hauteur de remblai (m)",
    "utf-16": "Fecha,Asiento parcial (mm),Asiento (mm),Nivel freático (m),Altura de terraplén (m)",
    "ascii": "Tanggal,Penurunan harian (mm),Penurunan (mm),Elevasi tanah (m),Tinggi timbunan (m)",
    "utf-8": "Ngày đo,Độ lún từng đợt (mm),Độ lún tích lũy (mm),Cao độ đắp (m),Chiều cao đắp (m)",
    "utf-8-sig": "日期 Date,本次沉降 (mm),累计沉降 Settlement (mm),水位 (m),填土 Fill (m)",
}


@pytest.mark.parametrize("encoding", PLATES)
def test_a_plates_sheet_in_its_own_encoding(values, encoding):
    text = PLATES[encoding] + "\n2025-03-03,0,0,4.5,0\n2025-03-10,9,9,4.4,1\n2025-03-17,5,14,4,2\n"
    named = encoding in ("big5", "cp932", "cp949")
    if named:
        with pytest.raises(InputError, match="give its encoding"):
            values(text.encode(encoding))
    found = values(text.encode(encoding), encoding=encoding if named else None)
    assert found == {("unnamed", "settlement"): [0, 0.009, 0.014], ("fill", "fill"): [0, 1, 2]}


@pytest.mark.parametrize(
    ("header", "basis"),
    [
        ("累计天数,测点编号,孔隙水压力(千帕),水位(m)", None),
        ("経過日数,計器番号,過剰間隙水圧(kN/m2),水位(m)", "excess"),
        ("경과일,계측기명,간극수압(kPa),수위(m)", None),
        ("Tijd [dagen],Meetpunt,Wateroverspanning (kPa),Stijghoogte (m NAP)", "excess"),
        ("Tag,Messstelle,Porenwasserdruck (kPa),Höhe (m ü. NN)", None),
        ("Temps (j),N° du capteur,Pression interstitielle (kPa),Niveau (m)", None),
        ("Tiempo (días),Piezómetro,Presión de poros (kPa),Cota (m)", None),
        ("Hari ke-,No. Titik,Tekanan air pori (kPa),Elevasi (m)", None),
        ("Thoi gian (ngay),Ten diem do,Ap luc nuoc lo rong (kPa),Cao do (m)", None),
    ],
)
def test_a_piezometers_sheet(read, header, basis):
    series = read(f"{header}\n0,K1,60,4.5\n2,K1,55,4\n").series()
    assert (series.instrument, series.quantity, series.basis) == ("K1", "pore pressure", basis)
    assert (series.time_s.tolist(), series.values.tolist()) == ([0, 172800], [60, 55])


@pytest.mark.parametrize(
    ("text", "hour"),
    [
        ("2025년 3월 4일", 0), ("2025. 3. 4. 오후 3:00", 15), ("2025/3/4(火)", 0), ("R7.3.4", 0),
        ("令和7年3月4日 9時00分", 9), ("ngày 4 tháng 3 năm 2025", 0), ("4 Maret 2025", 0),
        ("mardi 4 mars 2025", 0), ("04.03.2025", 0),
    ],
)  # fmt: skip
def test_dates(read, text, hour):
    header = "Datum (TT.MM.JJJJ)" if text == "04.03.2025" else "Date"
    assert read(f"{header},SP1 (mm)\n{text},0\n").start == datetime(2025, 3, 4, hour)


def test_the_title_gives_role_and_unit(values):
    found = values("沉降观测记录 单位：mm\n日期,CJ1,CJ2\n2025-03-04,3,4\n")
    assert found == {("CJ1", "settlement"): [0.003], ("CJ2", "settlement"): [0.004]}


def test_no_word_has_two_meanings_and_each_is_found():
    meanings = {}
    for language in languages().values():
        for phrase, english in phrases(language):
            meanings.setdefault(phrase, set()).add(english)
    assert {phrase: found for phrase, found in meanings.items() if len(found) > 1} == {}
    assert [p for p, (english,) in meanings.items() if in_english(" ".join(p)) != english] == []
