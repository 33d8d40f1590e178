"""The tutorial's commands run as written, and print what it quotes."""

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
            for old, new in zip(lines[::2], lines[1::2], strict=True):
                assert case.count(old[1:]) == 1
                case = case.replace(old[1:], new[1:])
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
        given += [soil.POP or soil.OCR, *flow, soil.su]
        assert list(map(float, re.findall(r"[\d.]+", row))) == pytest.approx([*filter(None, given)])


@pytest.mark.slow
def test_the_whole_tutorial(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    follow(PAGE)
    handover, end = stonecol.solve("designed.toml").at(["365 d", "50 yr"]).settlement_mean
    assert end - handover <= 0.1
