"""The tutorial's commands run as written, and print what it quotes."""

import json
import re
import shlex
from pathlib import Path

import pytest
from support import cli

import stonecol

PAGE = (Path(__file__).parents[1] / "docs" / "tutorial.md").read_text("utf-8")


def words(text):
    return " ".join(text.replace("\\", "/").split())


def quoted(line, printed):
    """Whether the line was printed. A last decimal may round the other way on another machine."""
    parts = re.split(r"\d+\.\d+", line)
    figures = re.findall(r"\d+\.\d+", line)
    return any(
        all(abs(int(a.replace(".", "")) - int(b.replace(".", ""))) <= 1 for a, b in pairs)
        for match in re.finditer(r"(\d+\.\d+)".join(map(re.escape, parts)), printed)
        for pairs in [zip(figures, match.groups(), strict=True)]
    )


def follow(text):
    """Runs each command, makes each edit, and finds each quoted line in the last output."""
    printed = ""
    for kind, block in re.findall(r"```(\w+)\n(.*?)```", text, re.DOTALL):
        lines = block.splitlines()
        if kind == "sh":
            command, _, file = block.partition(">")
            run = cli(*shlex.split(command)[1:])
            assert run.exit_code == 0
            assert not ("stonecol solve" in command and "Warning" in run.stderr)
            printed = words(run.stdout + run.stderr)
            if file:
                Path(file.strip()).write_text(run.stdout, "utf-8")
        elif kind == "diff":
            case = Path("site.toml").read_text("utf-8")
            for hunk in re.findall(r"^[- ].*\n(?:\+.*\n)+", block, re.MULTILINE):
                old, *added = (line[1:] for line in hunk.splitlines())
                (whole,) = re.findall(f"^{re.escape(old)}.*", case, re.MULTILINE)
                kept = [] if hunk.startswith("-") else [whole]
                case = case.replace(whole, "\n".join([*kept, *added]))
            Path("site.toml").write_text(case, "utf-8")
        else:
            assert [line for line in lines if not quoted(words(line), printed)] == []


def test_from_the_site_report_to_the_first_guess(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    follow(PAGE.partition("## 3.")[0])

    for soil in stonecol.load_case("site.toml").soil[:3]:
        row = re.search(rf"^\| {soil.name} \|(.*)", PAGE, re.MULTILINE)[1]
        flow = [x * 365.25 * 86400 for x in (soil.cv, soil.ch or soil.cv)]
        given = [soil.thickness, soil.unit_weight, soil.e0, soil.Cc, soil.Cr, soil.Calpha]
        given += [soil.POP or soil.OCR, *flow, soil.su, soil.friction_angle]
        assert list(map(float, re.findall(r"[\d.]+", row))) == pytest.approx([*filter(None, given)])


def meets_the_specification(case):
    section = stonecol.section(case, handover="365 d")
    assert 0.095 < section.remaining.centre <= 0.1 and section.remaining.edge <= 0.1
    assert min(section.stability.governing.factor, section.stability.face) >= 1.3
    assert not section.warnings


def test_the_design_that_it_ends_in_meets_the_specification(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    follow(re.sub(r"```(text|sh\nstonecol (?!examples)).*?```", "", PAGE, flags=re.DOTALL))
    stated = r"columns (.*?) long at (.*?) on .*?place (.*?) of fill in 1 lift by day (\d+)"
    length, spacing, fill, day = re.search(stated, PAGE).groups()
    design = {
        "column.length": length,
        "cell.spacing": spacing,
        "load.fill.history": [["0 d", "0 m"], [f"{day} d", fill]],
        "load.embankment.base_width": re.search(r"the base is (.*?) wide", PAGE)[1],
    }
    meets_the_specification(stonecol.load_case("site.toml").replace(design))


@pytest.mark.slow
def test_the_whole_tutorial(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    follow(PAGE)
    meets_the_specification("designed.toml")
    summary = json.loads(Path("report/summary.json").read_text("utf-8"))
    assert all(each["holds"] for each in summary["ranges"])
