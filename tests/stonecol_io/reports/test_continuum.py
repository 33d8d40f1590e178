"""The plots of a finite-element cell, and its fields for ParaView."""

import xml.etree.ElementTree as ElementTree

import meshio
import numpy as np
import pytest
from support import reference_case

import stonecol
from cellmodel.errors import Unsupported
from cellmodel.inputs.units import DAY
from cellmodel.results.survey import Survey
from stonecol_io.reports.result.continuum import continuum_chapters


@pytest.fixture(scope="module")
def result():
    case = reference_case("cam-clay-cell").replace({"soil.thickness": "3 m"})
    return stonecol.solve(case, tolerance=0.1)


def test_vtu_holds_the_solution_the_right_way_up(result, tmp_path):
    series = ElementTree.parse(stonecol.write_vtu(result, tmp_path / "fields", ["10 d", "300 d"]))
    files = {float(x.get("timestep")): x.get("file") for x in series.iter("DataSet")}
    assert list(files) == [10, 300]
    mesh = meshio.read(tmp_path / "fields" / files[10])
    r, y, _ = mesh.points.T
    assert (r.max(), y.min(), y.max()) == pytest.approx((1.2, -3, 0))
    assert mesh.point_data["displacement_m"][y == 0, 1] == pytest.approx(-result.settlement_mean[0])
    inside = (r > 1) & (y < -1)
    expected = [result.pore_pressure(a, -b, 10 * DAY) for a, b in mesh.points[inside][:3, :2]]
    found = mesh.point_data["excess_pore_pressure_kPa"][inside][:3]
    assert found == pytest.approx(np.ravel(expected), abs=0.1 * 100)
    # VTK's order: the corners, the middles of the sides, and the centre.
    nodes = mesh.points[mesh.cells_dict["quad9"]]
    assert nodes[:, 4:8] == pytest.approx((nodes[:, :4] + np.roll(nodes[:, :4], -1, axis=1)) / 2)
    assert nodes[:, 8] == pytest.approx(nodes[:, :4].mean(axis=1))
    x, y = nodes[:, :4, 0], nodes[:, :4, 1]
    areas = (x * np.roll(y, -1, axis=1) - y * np.roll(x, -1, axis=1)).sum(axis=1) / 2
    assert areas.min() > 0  # anticlockwise
    assert areas.sum() == pytest.approx(1.2 * 3)
    assert np.array_equal(mesh.cell_data["column"][0], nodes[:, 8, 0] < 0.4)


def test_every_level_of_the_fields_carries_the_load(result):
    fields = result.fields("30 d")
    rows = np.unique(fields.nodes[:, 8, 1].round(9), return_inverse=True)[1]
    force, volume = (
        np.bincount(rows, (fields.volume * x).sum(axis=1)) for x in (fields.total_stress, 1)
    )
    assert force / volume == pytest.approx(100, rel=2e-3)


def test_a_method_with_no_mesh_says_so(tmp_path):
    linear = stonecol.solve(reference_case("ramp-load"))
    with pytest.raises(Unsupported, match="keeps no mesh"):
        stonecol.write_vtu(linear, tmp_path / "fields")
    assert not (tmp_path / "fields").exists()


def test_the_plots_show_what_was_solved(result):
    chapters = continuum_chapters(Survey(result))
    figures = {figure.name: figure for chapter in chapters for figure in chapter.blocks}
    bulge, ratio = (panel.series[-1] for panel in figures["column-profiles"].panels)
    assert bulge.x.max() == pytest.approx(1000 * result.extra["bulge_m"][-1], rel=0.05)
    assert ratio.x.min() < result.stress_ratio[-1] < ratio.x.max()
    # The stone starts at K0 and ends at failure, in triaxial compression.
    path, sine = figures["stress-paths"].panels[1].series[0], np.sin(np.radians(42))
    assert path.y[0] / path.x[0] == pytest.approx(0.5 / (2 / 3))
    assert path.y[-1] / path.x[-1] == pytest.approx(6 * sine / (3 - sine), rel=0.05)
    assert "failure" in figures["deformed-mesh"].data()["series"]


def test_the_share_of_the_load_stands_beside_that_of_the_arching_model():
    """The dome is the worked example of that model: its column takes 341.73 of 80 kPa."""
    fill = {"unit_weight": "20 kN/m3", "friction_angle": 30}
    load = {"fill": fill | {"history": [["0 d", "0 m"], ["30 d", "4 m"]]}, "stress_ratio": 4}
    changes = {"cell.radius": "1.5 m", "column.radius": "0.5 m", "soil.thickness": "2 m"}
    case = reference_case("plastic-cell").replace(changes | {"biot.top": "fill", "load": load})
    chapters = continuum_chapters(Survey(stonecol.solve(case, tolerance=0.1)))
    (figure,) = (x for chapter in chapters for x in chapter.blocks if x.name == "load-share")
    head, below, arching, area = (series.y for series in figure.panels[0].series)
    assert arching == pytest.approx(100 * 341.73 / 80 / 9, rel=1e-4)
    assert area == pytest.approx(100 / 9)
    # A thin fill cannot arch. The arch forms as the fill rises and the soil drains.
    assert head[0] < 1.5 * area[0] < 2.5 * area[0] < head[-1] < below[-1]


@pytest.mark.slow
def test_the_report_holds_the_plots_and_the_fields(result, tmp_path):
    stonecol.write_report(result, tmp_path)
    for name in ("deformed-mesh", "field-contours", "column-profiles", "stress-paths"):
        assert (tmp_path / "figures" / f"{name}.png").stat().st_size > 10_000
    assert (tmp_path / "fields" / "fields.pvd").exists()
