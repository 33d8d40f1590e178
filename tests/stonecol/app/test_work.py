"""Jobs in other processes, and that what they give the page is what the library gives."""

import asyncio
import os
from pathlib import Path

import numpy as np
import pytest

import stonecol
from cellmodel.inputs.units import DAY
from compare.solving.pool import Pool
from stonecol.app.editing.draft import Version, example
from stonecol.app.editing.places import Edit
from stonecol.app.work import answer, ground, readings, reports
from stonecol.app.work.answer import Question
from stonecol.app.work.lane import Lane, Order
from stonecol.app.work.reports import Asked, Upload
from stonecol_io.reports.result.answer import answer_table

FEET = Path(__file__).with_name("in-feet.toml").read_text("utf-8")
# The jobs are source for `exec`, since a worker cannot import a test module.
ENDLESS = """
import time
from cellmodel import progress
while True:
    progress.report("going on", 0.5)
    time.sleep(0.01)
"""
DEAF = """
import time
from cellmodel import progress
time.sleep(0.2)
progress.report("going on", 0.5)
time.sleep(3600)
"""


async def until(holds):
    async with asyncio.timeout(300):
        while not holds():
            await asyncio.sleep(0.01)


def with_pool(work):
    async def main():
        try:
            await work(pool)
        finally:
            pool.close()

    pool = Pool()
    asyncio.run(main())


def upload(folder, name, content):
    (folder := folder / "sent").mkdir()
    (folder / name).write_bytes(content)
    return Upload(name, folder)


def test_only_the_newest_job_answers_and_any_can_be_stopped(monkeypatch):
    monkeypatch.setattr("compare.solving.pool._GRACE", 0.2)

    async def work(pool):
        answers = []
        lane = Lane(pool, {}, "lane", lambda _, outcome: answers.append(outcome))

        async def answered(job, asked):
            answers.clear()
            lane.start(Order("job", job, asked))
            await until(lambda: answers)
            assert (len(answers), lane.job) == (1, None)
            return answers[0]

        for source in (ENDLESS, DEAF):
            lane.start(Order("job", exec, source))
            await until(lambda: lane.job.doing == ("going on", 0.5))
            lane.start(Order("job", abs, -1))
            assert await answered(abs, -2) == 2
        lane.start(Order("job", abs, -3))
        lane.cancel()
        assert await answered(abs, -4) == 4
        assert isinstance(await answered(stonecol.load_case, "nowhere"), stonecol.InputError)
        assert isinstance(await answered(os._exit, 1), stonecol.SolverError)

    with_pool(work)


def test_a_job_that_ends_with_no_page_open_answers_the_next_one():
    async def work(pool):
        jobs, first, second = {}, [], []
        lane = Lane(pool, jobs, "design", lambda _, outcome: first.append(outcome))
        lane.start(Order("job", abs, -5))
        lane.close()
        await jobs["design"].task
        Lane(pool, {**jobs}, "design", lambda _, outcome: second.append(outcome))
        await until(lambda: second)
        assert (first, second) == ([], [5])

    with_pool(work)


def test_the_headline_and_warnings_are_those_of_solve():
    found, result = answer.cell(Question(example("port-hedland"))), stonecol.solve("port-hedland")
    untreated = stonecol.compare("port-hedland", "terzaghi").outcomes["terzaghi"].result
    assert (found.settlement, found.t90) == (result.final_settlement, result.t90)
    assert found.untreated == pytest.approx(untreated.final_settlement)
    assert result.warnings and set(result.warnings) <= set(found.notes)


@pytest.mark.parametrize("handover", [None, 200 * DAY])
def test_under_an_embankment_the_headline_has_the_spreading_too(handover):
    asked = Question(example("embankment"), handover)
    alone, found = answer.cell(asked), answer.centre((asked, ()))
    solved, section = (
        stonecol.solve("embankment"),
        stonecol.section("embankment", handover=handover),
    )
    assert found.settlement == solved.survey.settled_by(solved.survey.life) > alone.settlement
    assert found.tables[False] == answer_table(solved.survey)
    assert found.remaining == pytest.approx(section.remaining.centre, rel=5e-3)


def test_both_curves_run_on_to_their_headlines():
    found = answer.cell(Question(example("three-layers")))
    treated, untreated = found.curves, found.untreated_curves
    assert treated["time_s"][-1] == pytest.approx(untreated["time_s"][-1])
    assert treated["settlement_mean_m"][-1] == pytest.approx(found.settlement, rel=0.01)
    assert untreated["settlement_mean_m"][-1] == pytest.approx(found.untreated, rel=0.01)


def test_the_curves_start_early_whatever_the_output_times():
    version = example("design-example").after([Edit(("output", "times"), ["20000 d"])])
    found = answer.cell(Question(version))
    times, settled = found.curves["time_s"], found.curves["settlement_mean_m"]
    assert times[0] == 0 < settled[1] < 0.05 * found.settlement
    assert np.interp(found.t50, times, settled) == pytest.approx(found.settlement / 2, rel=0.01)


@pytest.mark.parametrize(("name", "day"), [("design-example", 33), ("drains-surcharge", 400)])
def test_what_is_left_after_handover_is_the_figure_that_design_works_with(name, day):
    found = answer.cell(Question(example(name), day * DAY))
    designed = stonecol.design(name, by=f"{day} d", level=False).present.outcome
    assert found.remaining == pytest.approx(designed.remaining, abs=2e-3 * found.settlement)
    assert found.degree == pytest.approx(designed.degree, abs=2e-3)
    assert day * DAY in found.times


def test_a_design_that_is_taken_keeps_all_that_it_did_not_design():
    text = FEET + '\n[site]\nstart = 2024-03-01\n\n[[site.instruments]]  # a plate\nname = "SP1"\n'
    version = Version("feet.toml", text)
    found, offers = reports.design(Asked(version, {"by": "300 d", "level": "no"}))
    taken = version.after(next(iter(offers.values())))
    assert taken.case.cell.spacing == pytest.approx(found.leading.spacing, rel=1e-5)
    spacing = taken.tables["cell"]["spacing"]
    assert taken.text == text.replace('"7 ft"', f'"{spacing}"') != text


def whole_of(version, handover=None):
    asked = Question(version, handover)
    return ground.whole((asked, answer.cell(asked).times))


@pytest.mark.parametrize("times", [None, ["10 d", "1 yr"]])
def test_the_section_is_that_of_the_command(times):
    version = example("embankment").after([Edit(("output", "times"), times)])
    whole, found = whole_of(version, 200 * DAY), stonecol.section(version.case, handover="200 d")
    worst = found.stability.governing
    assert (whole.least[:2], whole.remaining) == ((worst.factor, worst.time), found.remaining)
    assert whole.notes == found.notes
    assert whole.settlement[-1, 0] == pytest.approx(found.final.centre, rel=1e-3)
    assert max(z for _, z in whole.slips[worst.time][0].points) == worst.depth
    assert set(whole.slips) == set(whole.times)


@pytest.mark.parametrize("shape", [{"crest_width": "14 m", "base_width": "30 m"}, None])
def test_ground_that_fails_is_known_to_with_a_section_or_without(shape):
    edits = [Edit(("soil", 1, "su"), "4 kPa"), Edit(("load", "embankment"), shape)]
    notes = whole_of(example("embankment").after(edits)).notes
    assert "ground fails" in [note.kind for note in notes]


def test_untreated_ground_that_settles_less_is_known_to_be_still_draining():
    found = answer.cell(Question(example("drains-surcharge")))
    assert (found.untreated < found.settlement, found.draining) == (True, True)
    assert not answer.cell(Question(example("three-layers"))).draining


def test_every_role_of_a_column_can_be_chosen():
    from stonecol.app.page.readings_tab import ROLES
    from stonecol_io.monitoring import headings

    assert set(headings.ROLES) <= set(ROLES)


@pytest.mark.parametrize(("case", "keyword"), [(None, "parameters"), ("embankment", "stages")])
def test_an_option_of_the_other_kind_of_forecast_is_refused_by_its_label(case, keyword, tmp_path):
    asked = Asked(case and example(case), {keyword: ["x"]}, labels={keyword: "Label"})
    with pytest.raises(stonecol.InputError, match=r"^“Label”: ") as refusal:
        reports.run(readings.forecast, tmp_path, asked)
    assert refusal.value.option == keyword


def test_an_oedometer_file_is_given_the_units_that_it_lacks(tmp_path):
    stresses = np.array([10, 20, 40, 80, 160, 320, 640])  # synthetic, with a ratio of 0.2
    heights = 20 * (1 - 0.02 * np.log10(stresses / 10) - 0.18 * np.log10(stresses / 40).clip(0))
    rows = "".join(f"{q},{h:.4f}\n" for q, h in zip(stresses, heights, strict=True))
    sent = upload(tmp_path, "test.csv", f"stress,height\n0,20\n{rows}".encode())
    with pytest.raises(stonecol.InputError) as refusal:
        reports.oedometer(Asked(None, {"units": ["mm"]}, upload=sent))
    assert refusal.value.option == "units"
    _, offers = reports.oedometer(Asked(None, {"units": ["height: mm", "stress=kPa"]}, upload=sent))
    assert [x["compression_ratio"] for x in offers.values()] == pytest.approx([0.2], rel=0.02)


def test_a_comparison_is_reported_in_the_units_chosen(tmp_path, undrawn):
    asked = Asked(example("design-example"), {"model": ["equal-strain"]}, us_units=True)
    page = reports.run(reports.compare, tmp_path, asked).page.decode()
    inches = stonecol.solve("design-example", "equal-strain").final_settlement / 0.0254
    assert f">{inches:.2f}<" in page


@pytest.mark.parametrize(
    ("name", "content", "hopeless"),
    [
        ("report.pdf", b"%PDF-1.7\n" + np.random.default_rng(0).bytes(2000), True),
        ("empty.csv", b"", True),
        ("plates.csv", b"Days,P1\n0,0\n10,5\n20,8\n", False),
    ],
    ids=["pdf", "empty", "unnamed"],
)
def test_a_file_that_no_option_could_mend_is_known_as_such(name, content, hopeless, tmp_path):
    found = readings.understand(Asked(None, upload=upload(tmp_path, name, content)))
    assert (found.hopeless, found.problem.startswith(name)) == (hopeless, True)
