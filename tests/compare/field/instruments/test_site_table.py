import datetime
import tomllib

import pytest
from synthetic_records import embankment, table

from stonecol import Case, InputError
from stonecol.commands._monitoring_options import with_site_flags
from stonecol_io.monitoring import read_readings


def test_the_site_survives_a_case_file():
    plate = {"name": "SP1", "installed": datetime.date(2024, 2, 1), "rezeroed": ["90 d"]}
    case = embankment(site={"start": datetime.datetime(2024, 1, 1, 8), "instruments": [plate]})
    assert Case.from_dict(tomllib.loads(case.to_toml())) == case
    assert case.site.start == "2024-01-01 08:00:00"


@pytest.mark.parametrize(
    ("site", "message"),
    [
        ({"start": "3/4/2024"}, "site.start: .*YYYY-MM-DD"),
        ({"start": "2024-01-01T00:00+02:00"}, "time zone"),
        ({"immediate_settlement": 20}, "site.immediate_settlement: .*no unit"),
        ({"instruments": [{"name": "P", "z": "9 m"}]}, r"instruments\[1\].z: is below the base"),
        ({"instruments": [{"name": "P", "r": "2 m"}]}, "outside the cell"),
        ({"instruments": [{"name": "P", "installed": "soon"}]}, "neither a date"),
        ({"instruments": [{"name": "P"}, {"name": "p"}]}, "used twice"),
    ],
)
def test_bad_values_name_their_key(site, message):
    with pytest.raises(InputError, match=message):
        embankment(site=site)


def test_flags_change_only_the_keys_that_they_name():
    readings = read_readings(table([0, 9], [0, 5], [0, 9]), start="2023-12-25")
    case = embankment(site__instruments=[{"name": "P1", "z": "2 m", "region": "soil"}])
    flags = ["p1: r=0,8 m, baseline=0 kPa", "SP1: rezeroed=2024-01-05 09:30, rezeroed=20 d"]
    site = with_site_flags(case, readings, "2023-12-25", flags, "2 cm").site
    piezometer, plate = site.instruments
    assert (piezometer.z, piezometer.r, piezometer.region) == (2.0, 0.8, None)
    assert plate.rezeroed == ("2024-01-05 09:30:00", 20 * 86400)
    assert (site.start, site.immediate_settlement) == ("2023-12-25", 0.02)


@pytest.mark.parametrize(
    ("flag", "message"),
    [
        ("P1", "--instrument: 'P1' should look like"),
        ("P1: z=4", "--instrument P1: z: .*no unit"),
        ("P1: depth=4 m", "--instrument P1: depth: unknown key"),
        ("P2: z=4 m", "no instrument 'P2'"),
    ],
)
def test_bad_flags_name_the_flag(flag, message):
    readings = read_readings(table([0, 9], [0, 5], [0, 9]))
    with pytest.raises(InputError, match=message):
        with_site_flags(embankment(), readings, instrument=[flag])


def test_flags_need_no_readings():
    site = with_site_flags(embankment(), None, "2024-01-08", ["P1: z=2 m"], "2 cm").site
    assert (site.start, site.instrument("P1").z) == ("2024-01-08", 2)
    assert site.immediate_settlement == 0.02
