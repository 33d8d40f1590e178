import ast
import doctest
import importlib
import os
import re
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
import typer
from support import cli

import stonecol
from stonecol.cli import app

ROOT = Path(__file__).parents[2]
PACKAGES = ("analytic", "cellmodel", "compare", "numerical", "stonecol", "stonecol_io")
SOURCES = sorted(path for package in PACKAGES for path in (ROOT / package).rglob("*.py"))
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))


def dotted(path):
    return ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")


def python(*arguments, cwd):
    return subprocess.run([sys.executable, *arguments], cwd=cwd, capture_output=True, text=True)


def test_the_version_is_the_projects():
    assert PROJECT["project"]["version"] == stonecol.__version__


def test_every_public_name_exists_and_is_typed():
    assert all(getattr(stonecol, name) is not None for name in stonecol.__all__)
    tree = ast.parse((ROOT / "stonecol" / "__init__.py").read_text(encoding="utf-8"))
    typed = next(node for node in tree.body if isinstance(node, ast.If))
    assert {a.asname or a.name for node in typed.body for a in node.names} == set(stonecol.__all__)


def test_every_listed_method_exists():
    for model in stonecol.model_names():
        assert all(callable(method.load()) for method in stonecol.methods(model))


@pytest.mark.parametrize(
    "module", [dotted(p) for p in SOURCES if ">>>" in p.read_text(encoding="utf-8")]
)
def test_docstring_examples(module):
    outcome = doctest.testmod(importlib.import_module(module))
    assert outcome.attempted
    assert not outcome.failed


def test_only_the_command_line_names_its_flags():
    commands = typer.main.get_command(app).commands.values()
    flags = {f for c in commands for p in c.params for f in p.opts if f.startswith("--")}
    assert "--out" in flags
    named = re.compile(rf"(?<![\w-])(?:(?:{'|'.join(flags)})\b|--{{|--. \+)")  # or builds one
    allowed = ("stonecol.cli", "stonecol.commands", "stonecol.app", "stonecol_io.reports.command")
    found = [
        f"{dotted(path)}: {line.strip()}"
        for path in SOURCES
        if not dotted(path).startswith(allowed)
        for line in path.read_text(encoding="utf-8").splitlines()
        if named.search(line)
    ]
    assert found == []


def test_commands_to_copy_have_no_single_quotes():
    """Windows' command prompt keeps them as part of the word. Every shell takes double quotes."""
    posix_only = re.compile(r"(--[a-z-]+|pip install( -e)?) '[^']+'")
    pages = [ROOT / "README.md", *(ROOT / "docs").rglob("*.md"), *SOURCES]
    assert [m[0] for page in pages for m in posix_only.finditer(page.read_text("utf-8"))] == []
    for name in typer.main.get_command(app).commands:
        assert re.findall(r"(?<!\w)'[^']+'(?!\w)", cli(name, "--help").stdout) == []


def test_help_imports_nothing_heavy(tmp_path):
    run = python("-X", "importtime", "-m", "stonecol", "--help", cwd=tmp_path)
    assert "check" in run.stdout
    assert not re.search(r"\| +(numpy|scipy|pandas|pydantic|matplotlib)$", run.stderr, re.MULTILINE)


def test_a_users_own_compare_is_named(tmp_path):
    (tmp_path / "compare.py").write_text("import stonecol\n")
    last = python("compare.py", cwd=tmp_path).stderr.splitlines()[-1]
    assert last.startswith("ImportError")
    assert f"{os.sep}compare.py hides stonecol's own 'compare' package" in last


def test_links_in_the_docs_lead_somewhere():
    for page in [ROOT / "README.md", *(ROOT / "docs").rglob("*.md")]:
        for target in re.findall(
            r"\]\((?!https?:)([^)#\s]+)[^)]*\)", page.read_text(encoding="utf-8")
        ):
            assert (page.parent / target).exists(), f"{page.name}: {target}"
