"""The examples in the manual run as written."""

import re
from pathlib import Path

import pytest

import stonecol
from compare.solving import methods

DOCS = Path(__file__).parents[1] / "docs"


def blocks(page, language):
    found = re.findall(rf"```{language}\n(.*?)```", (DOCS / page).read_text("utf-8"), re.DOTALL)
    assert found
    return found


@pytest.mark.parametrize(
    "page",
    [
        "python.md",
        "section.md",
        "models/coupled-section.md",
        "adding-a-method.md",
        "adding-a-law.md",
    ],
)
def test_python_examples(page, monkeypatch):
    monkeypatch.setattr(methods, "_methods", dict(methods._methods))
    monkeypatch.setattr(methods, "_added_models", {})
    names = {}
    exec("\n".join(blocks(page, "python")), names)
    assert isinstance(names["case"], stonecol.Case)


def test_the_smallest_case_solves(tmp_path):
    (tmp_path / "a.toml").write_text(blocks("case-file.md", "toml")[0])
    elastic, untreated = stonecol.solve(tmp_path / "a.toml", "biot"), 80 * 8 / 2000
    assert (
        elastic.final_settlement < stonecol.solve(tmp_path / "a.toml").final_settlement < untreated
    )
