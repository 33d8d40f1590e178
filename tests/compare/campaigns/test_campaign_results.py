"""The table and the report, against values known in closed form."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from support import cli

import stonecol
from cellmodel.notes import warning
from compare.campaigns.report.tally import PROBLEMS
from compare.campaigns.runner import campaign

YEAR = 365.25 * 86400
MODULI = {"soil.M": ["1 MPa", "2 MPa", "4 MPa"]}
QUICK = [{"model": "terzaghi", "milestones": False}]


def test_times_and_settlements_are_terzaghis(run):
    found = run(vary={"soil.thickness": ["2 m", "4 m"]}, target={"time": "2 yr"})
    frame = found.to_frame()
    H = frame["soil.thickness_m"].to_numpy()
    assert frame.t50_s.to_numpy() == pytest.approx(0.196731 * H**2 / 2 * YEAR, rel=1e-5)
    assert frame.t90_s.to_numpy() == pytest.approx(0.848085 * H**2 / 2 * YEAR, rel=1e-5)
    assert frame.final_settlement_m.to_numpy() == pytest.approx(H / 20)
    roots = np.pi * (np.arange(50)[:, None] + 0.5)
    left = (2 / roots**2 * np.exp(-(roots**2) * 4 / H**2)).sum(axis=0)
    assert frame.remaining_settlement_m.to_numpy() == pytest.approx(left * H / 20, rel=1e-5)
    assert found.passed
    assert found.finding.startswith("Final settlement 100 to 200 mm, t90 620 to 2478 days. ")

    text = pd.read_csv(found.folder / "results.csv")
    assert list(text) == list(frame)
    numbers = list(frame.select_dtypes("number"))
    np.testing.assert_allclose(text[numbers], frame[numbers], rtol=1e-9)


def test_models_are_measured_against_the_reference(run):
    found = run(
        vary={"column.M": ["2 MPa", "20 MPa"], "cell.radius": ["1 m", "2 m"]},
        run=[{"model": "terzaghi"}, {"model": "impervious-column"}],
        reference="impervious-column",
    )
    rows = found.to_frame().query("model == 'terzaghi'")
    A = (0.5 / rows["cell.radius_m"]) ** 2
    gain = (A * (rows["column.M_kPa"] / 2000 - 1)).to_numpy()
    assert rows.model_difference_final.to_numpy() == pytest.approx(gain, abs=1e-9)
    assert rows.model_difference.to_numpy()[2:] == pytest.approx(gain[2:])
    speed = (1 + A / (1 - A) * rows["column.M_kPa"] / 2000).to_numpy()
    assert rows.model_difference_t90.to_numpy() == pytest.approx(speed - 1, rel=1e-4)
    assert found.passed  # a difference between models is no failure
    assert found.finding.startswith(
        "Largest difference in settlement from impervious-column: terzaghi 225 %. "
    )

    (entry,) = found.summary["model_differences"]
    assert entry["over"]["0.1"] == (rows.model_difference > 0.1).sum() >= 2
    cells = pd.read_csv(found.folder / "figures" / "models-column-m-cell-radius.csv")
    assert cells.set_index(["x", "y"]).value[20000, 2] == pytest.approx(56.25)


def test_a_check_samples_a_costly_method_and_skips_what_does_not_apply(run):
    found = run(
        vary={"column.length": ["5 m", "4 m", "3 m"]},
        check=[{"model": "terzaghi", "every": {"fd": 2}}],
        run=[{"model": "barron"}],
    )
    frame = found.to_frame()
    assert list(frame.case[frame.method == "fd"]) == [1, 3]
    assert list(frame.status[frame.model == "barron"]) == ["ok", "skipped", "skipped"]
    checked = frame[frame.model == "terzaghi"]
    assert set(checked.verdict) == {"agree"}
    assert checked.difference_over_estimates.between(0, 1).all()
    assert found.finding.startswith("Passed: methods agree in 3 cases. ")
    assert found.passed


@pytest.mark.parametrize(
    ("bias", "estimate", "problems"),
    [
        (1e-2, 1e-6, {"disagreements", "exceeded_estimates"}),
        (1e-4, 1e-6, {"exceeded_estimates"}),
        (0.0, 1e-2, {"tolerances_not_reached", "unresolved"}),
    ],
)
def test_a_faulty_method_fails_the_check(
    write, register, in_process, tmp_path, bias, estimate, problems
):
    def spoil(result):
        if result.case.value("soil.M") != 2000:
            return result
        return replace(result, settlement_soil=result.settlement_soil * (1 + bias), error=estimate)

    register("faulty", spoil)
    file = write(vary=MODULI, check=[{"model": "terzaghi", "methods": ["laplace", "faulty"]}])
    printed = cli("campaign", file, "--out", tmp_path / "out")
    assert printed.exit_code == 1
    summary = campaign(file, tmp_path / "out").summary
    counts = ("disagreements", "exceeded_estimates", "tolerances_not_reached", "unresolved")
    assert {name: summary[name] for name in counts} == {n: int(n in problems) for n in counts}
    first = PROBLEMS[next(name for name in counts if name in problems)]
    assert printed.stdout.splitlines()[-1] == f"Not passed: {first} in 1 of 3 cases."
    worst = tmp_path / "out" / summary["worst"][0]["file"]
    assert stonecol.load_case(worst).value("soil.M") == 2000


def test_a_lone_method_is_held_against_its_finer_run(run):
    found = run(vary=MODULI, check=[{"model": "terzaghi", "methods": "fd"}])
    assert "one method" in found.summary["note_kinds"]
    assert found.finding.startswith("Passed, but no independent method confirms it. ")
    frame = found.to_frame()
    assert set(zip(frame.verdict, frame.other_method, strict=True)) == {("refined", "finer fd")}
    assert (frame.method_difference > 0).all()


def test_a_lone_method_that_cannot_refine_confirms_nothing(run, register):
    register("fixed", lambda result: replace(result, error=1e-4))
    found = run(vary=MODULI, check=[{"model": "terzaghi", "methods": "fixed"}])
    assert found.summary["unresolved"] == 3


def test_an_exception_is_a_row_and_counts_against_the_target(run, register):
    register("fragile", lambda r: r if r.case.value("soil.M") > 1200 else 1 / 0)
    found = run(
        vary={"soil.M": {"uniform": ["1 MPa", "3 MPa"]}},
        sample={"count": 40},
        run=[{"model": "terzaghi", "methods": "fragile", "milestones": False}],
        target={"final_settlement": "250 mm"},
    )
    assert list(found.to_frame().reason.dropna().str.endswith("division by zero")) == [True] * 4
    (chance,) = found.summary["targets"]
    assert (chance["cases"], chance["missed"], chance["failed"]) == (36, 16, 4)
    assert chance["interval"] == pytest.approx([0.2486, 0.6620], abs=1e-4)  # 16 and 20 of 40
    assert found.finding.startswith(
        "Chance of missing the target: 44.4 %. Not passed: the case or a method failed in 4 of 40 "
        "cases. The final settlement exceeds 250 mm in 16 of 36 cases (4 more failed, 95 % "
        "interval 24.9 to 66.2 %)."
    )
    assert not found.passed


def test_percentiles_and_chances_for_each_point_of_a_grid(run):
    found = run(
        vary={"soil.thickness": ["2 m", "4 m"], "load.pressure": {"uniform": ["0 kPa", "1 bar"]}},
        sample={"count": 50},
        run=QUICK,
        target={"final_settlement": "80 mm"},
    )
    chances = {entry["group"]: entry["chance"] for entry in found.summary["targets"]}
    assert chances == {"soil.thickness 2 m": 0.2, "soil.thickness 4 m": 0.6}
    headline = "Chance of missing the target: 20 to 60 %, depending on soil.thickness"
    assert f"<strong>{headline}</strong>" in (found.folder / "report.html").read_text(
        encoding="utf-8"
    )
    final = found.summary["percentiles"][0]
    assert (final["p50"], final["p95"]) == pytest.approx((0.2 / 3, 0.18), abs=0.004)
    bands = pd.read_csv(found.folder / "figures" / "settlement-bands.csv").query("x == 10000")
    assert bands.set_index("series").y["5 to 95 %, high"] == pytest.approx(180, abs=4)


def test_a_grid_gives_a_share_and_not_a_chance(run):
    found = run(vary=MODULI, target={"final_settlement": "200 mm", "t90": "100 yr"})
    assert found.finding.startswith(
        "Share of cases that miss each target: t90 0 %, final settlement 66.7 %. "
    )


@pytest.fixture
def boreholes(tmp_path):
    (table := tmp_path / "holes.csv").write_text("name,soil.M (MPa)\nNorth,4\n<South>,1\nEast,2\n")
    return str(table)


def test_named_rows_are_reported_by_name_with_no_percentiles(run, boreholes):
    found = run(table=boreholes, run=QUICK)
    assert found.headline == "Final settlement 125 mm (North) to 500 mm (<South>)"
    assert found.summary["percentiles"] == []
    finals = {entry["name"]: entry["final_settlement_m"] for entry in found.summary["each_case"]}
    assert finals == pytest.approx({"North": 0.125, "<South>": 0.5, "East": 0.25})
    curves = pd.read_csv(found.folder / "figures" / "settlement-bands.csv")
    assert set(curves.series) == set(finals)
    assert "<South>" not in (found.folder / "report.html").read_text(encoding="utf-8")


def test_named_rows_that_miss_a_target_or_fail_are_named(run, boreholes, register):
    register("fragile", lambda r: r if r.case.title != "East" else 1 / 0)
    job = [{**QUICK[0], "methods": "fragile"}]
    found = run(table=boreholes, run=job, target={"final_settlement": "200 mm"})
    assert found.headline.startswith("The target is missed in <South>. No answer for East. Not p")


def test_each_named_row_has_the_percentiles_of_its_own_sample(run, boreholes):
    vary = {"load.pressure": {"uniform": ["0 kPa", "100 kPa"]}}
    found = run(table=boreholes, vary=vary, sample={"count": 20}, run=QUICK)
    levels = [e for e in found.summary["percentiles"] if e["quantity"] == "final_settlement_m"]
    medians = {entry["group"]: entry["p50"] for entry in levels}
    assert medians == pytest.approx({"North": 0.0625, "<South>": 0.25, "East": 0.125}, rel=0.05)


def test_curves_end_at_the_design_life(run, base):
    base["output"] = {"life": "2 yr"}
    found = run(vary=MODULI, run=QUICK)
    curves = pd.read_csv(found.folder / "figures" / "settlement-bands.csv")
    assert curves.x.max() == pytest.approx(730.5)


def test_notes_of_one_kind_are_counted_once_and_worded_in_the_readers_units(run, register):
    def noted(result):
        note = warning("deep", "It settles {s:settlement}.", s=result.final_settlement)
        return replace(result, notes=(note,))

    register("noted", noted)
    found = run(vary={"soil.M": ["1 MPa", "2 MPa"]}, run=[{**QUICK[0], "methods": "noted"}])
    (note,) = found.warnings
    assert note.kind == "deep" and "500 mm" in note and "2 cases" in note
    page = found.write(found.folder.parent / "copy", us_units=True)
    assert "19.7 in" in page.read_text(encoding="utf-8")
    assert pd.read_parquet(page.with_name("results.parquet")).equals(found.to_frame())


def test_a_model_assumes_keys_that_no_other_model_sees(run):
    runs = [{"model": "han-ye"}, {"model": "free-strain", "assume": {"load": {"stress_ratio": 1}}}]
    vary = {"ratio": {"values": {"none": {}, "given": {"load.stress_ratio": 10}}}}
    finals = run(vary=vary, run=[x | {"milestones": False} for x in runs]).to_frame()
    soil_alone, shared = 0.25, 0.25 / (1 + 9 / 9)  # qH/M, over 1 + A (n − 1)
    expected = [shared, soil_alone * (8 / 9 + 1 / 90), shared, shared]
    assert list(finals.final_settlement_m) == pytest.approx(expected, rel=1e-4)


def test_a_target_that_no_case_can_answer_is_named(run, base):
    base["load"] = {"history": [["0 d", "50 kPa"], ["9 d", "0 kPa"]]}
    assert "No case gave a t90 to hold" in run(vary=MODULI, target={"t90": "1 yr"}).finding


def test_a_check_that_applies_to_no_case_claims_nothing(run):
    found = run(vary={"column.length": ["4 m", "3 m"]}, run=QUICK, check=[{"model": "barron"}])
    assert found.finding.startswith("Nothing was checked. ")


def test_sobol_indices_of_a_product(run):
    """Settlement is qH/M; for a product, S_i = v_i/(∏(1 + v) − 1), with v = variance/mean²."""
    found = run(
        vary={
            "load.pressure": {"uniform": ["20 kPa", "180 kPa"]},
            "soil.thickness": {"uniform": ["3 m", "7 m"]},
            "soil.ch": {"log_uniform": ["1 m2/yr", "9 m2/yr"]},
        },
        sample={"count": 64, "method": "sobol", "sensitivity": True},
        run=QUICK,
    )
    v = np.array([1.6**2 / 12, 0.8**2 / 12, 0])
    rows = [e for e in found.summary["sensitivity"] if e["quantity"] == "final_settlement_m"]
    exact = v / (math.prod(1 + v) - 1)
    assert [row["first_order"] for row in rows] == pytest.approx(exact, abs=0.06)
    assert [row["total"] for row in rows] == pytest.approx(
        [1 - exact[1], 1 - exact[0], 0], abs=0.06
    )
    assert found.summary["percentiles"][0]["cases"] == 128


def test_worst_cases_and_the_recorded_campaign_run_again(run, base, tmp_path):
    del base["output"]
    vary = {"soil.M": {"linear": ["1 MPa", "3 MPa"], "steps": 2}, "soil.ch": ["1 m2/yr", "2 m2/yr"]}
    found = run(vary=vary, target={"time": "1 yr", "remaining_settlement": "1 cm"})
    frame = found.to_frame()
    result = stonecol.solve(found.folder / found.summary["worst"][0]["file"])
    settled = result.settlement_mean[list(result.times).index(YEAR)]
    assert result.final_settlement - settled == pytest.approx(frame.remaining_settlement_m.max())
    assert campaign(found.folder / "inputs.toml", tmp_path / "again").to_frame().equals(frame)


def test_every_figure_draws_and_text_stays_text(run, monkeypatch):
    from matplotlib.figure import Figure

    from stonecol_io.reports.drawing import draw

    drawn = []

    def render(figure):
        for panel in figure.panels[:1]:
            draw(panel, (canvas := Figure()).add_subplot())
            canvas.draw_without_rendering()
        drawn.append(figure.name.partition("-")[0])
        return {"png": b"", "pdf": b""}

    monkeypatch.setattr("stonecol_io.reports.drawing.render", render)
    name = r"=<b>$\x$/.."
    found = run(
        title="<script>x</script>",
        vary={
            name: {"key": "soil.M", "log_uniform": ["1 MPa", "9 MPa"]},
            "cell.base": {"choice": ["drained", "impervious"]},
        },
        sample={"count": 16, "method": "sobol", "sensitivity": True},
        run=[{**QUICK[0], "methods": ["laplace", "series"]}, {"model": "impervious-column"}],
        target={"t90": "1 yr"},
    )
    kinds = {"cell", "exceedance", "settlement", "sensitivity", "models", "method", "methods"}
    assert set(drawn) == kinds
    page = (found.folder / "report.html").read_text(encoding="utf-8")
    assert "<script>" not in page
    assert "=&lt;b&gt;" in page
    assert f"case,'{name}_kPa," in (found.folder / "results.csv").read_text()


def test_a_finished_campaign_is_signed_and_redrawn_in_us_units(write, base, in_process, tmp_path):
    tables = {
        "base": base | {"report": {"project": "=Quay <2>", "revision": "A"}},
        "vary": {"soil.thickness": ["10 ft", "20 ft"]},
        "run": QUICK,
        "target": {"final_settlement": "8 in"},
    }
    out = tmp_path / "out"
    metric = campaign(write(**tables), out)
    assert "exceeds 203.2 mm in 1 of 2 cases" in metric.finding
    data = (out / "results.csv").read_bytes()

    run = cli("campaign", write(**tables, report={"revision": "B"}), "--out", out, "--us-units")
    assert "exceeds 8 inches in 1 of 2 cases" in run.stdout
    assert in_process == [1, 2] and (out / "results.csv").read_bytes() == data
    first, rest = (out / "report.html").read_text(encoding="utf-8").split("</header>")
    for text in ("=Quay &lt;2&gt;", "<dd>B</dd>", "the target missed", "12 *", "The base case,"):
        assert text in first
    assert "10 ft, 20 ft" in rest and "settlement is 12 in" in rest  # qH/M = 20 ft / 20
    curves = pd.read_csv(out / "figures" / "settlement-bands.csv").groupby("series").y.max()
    left = 8 / np.pi**2 * np.exp(-(np.pi**2) / 4 * 2 * 10000 / 365.25 / 6.096**2)
    assert list(curves) == pytest.approx([6, 12 * (1 - left)], rel=1e-4)
    sheet = pd.read_excel(out / "tables.xlsx", "results.csv", engine="openpyxl")
    assert sheet.final_settlement_m.tolist() == pytest.approx([0.1524, 0.3048])


def test_a_workbook_only_names_a_table_that_is_too_large(run, monkeypatch):
    monkeypatch.setattr("compare.campaigns.report.results.MOST_CELLS", 10)
    found = run(vary=MODULI, run=QUICK)
    (text,) = pd.read_excel(found.folder / "tables.xlsx", "results.csv", engine="openpyxl")
    assert text == f"This table has {found.to_frame().size} values. They are in results.csv."


@pytest.mark.slow
def test_the_bundled_example(tmp_path):
    found = campaign("embankment", tmp_path)
    chances = [entry["chance"] for entry in found.summary["targets"]]
    assert found.passed
    assert chances[0] < chances[1] < chances[2]


def test_cases_that_no_model_takes_are_not_left_out_unseen(run):
    vary, job = {"column.length": ["5 m", "4 m"]}, {"model": "barron", "milestones": False}
    assert "cases left out" in {note.kind for note in run(vary=vary, run=[job]).warnings}


def test_levels_and_a_falling_water_table_are_varied_and_solved(run, base):
    base["soil"][0]["unit_weight"] = "16 kN/m3"
    base |= {"model": "elastoplastic", "ground": {"water_table": [["0 d", "1 m"], ["9 d", "1 m"]]}}
    base["load"] = {"fill": {"unit_weight": "20 kN/m3", "levels": [["0 d", "0 m"], ["9 d", "1 m"]]}}
    vary = {"load.fill.levels[2][2]": ["2 m", "3 m"], "ground.water_table[2][2]": ["1 m", "2 m"]}
    frame = run(vary=vary, run=[{"model": "elastoplastic", "milestones": False}]).to_frame()
    assert list(frame.status) == ["ok"] * 4
    finals = frame.final_settlement_m.to_numpy()
    alone = stonecol.Case.from_dict(base).replace({key: ends[1] for key, ends in vary.items()})
    assert finals[3] == pytest.approx(stonecol.solve(alone).final_settlement, rel=5e-3)
    assert finals[0] < finals[1] < finals[2] < finals[3]
