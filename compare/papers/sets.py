"""A set is one paper's or chapter's results: `SET` in the module named for it, and its ledger."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from importlib import import_module
from importlib.util import find_spec

from cellmodel.errors import InputError, excerpt, suggestion
from cellmodel.inputs.signals import Array
from stonecol_io.reports.figures import Panel

_NAMES = ("doan-3", "doan-4", "doan-5", "doan-6", "han-ye", "lu", "arching")
Measure = Callable[[], float | Sequence[float] | Array]


@dataclass(frozen=True)
class Plate:
    """One of the paper's figures. `chosen` names whatever the text left us to choose."""

    number: str
    caption: str
    panels: Callable[[], Sequence[Panel]]
    chosen: str = ""
    across: int = 2


@dataclass(frozen=True, kw_only=True)
class ResultSet:
    title: str
    source: str  # as a caption cites it: "Doan (2020)"
    about: str  # the case and the model, in a few sentences
    plates: Sequence[Plate]
    measures: Mapping[str, Measure]  # by the ledger's row
    unmade: Mapping[str, str] = field(default_factory=dict)  # the reason, by figure number


def _module(name: str) -> str:
    return f"{__package__}.{name.replace('-', '_')}"


def reproduction_names() -> list[str]:
    """The sets that `reproduce` takes."""
    return [name for name in _NAMES if find_spec(_module(name))]


def known_name(name: str) -> str:
    if (key := name.strip().lower().replace("_", "-")) not in (names := reproduction_names()):
        raise InputError(f"{excerpt(name)} is not a set of results; {suggestion(name, names)}")
    return key


def find_set(name: str) -> ResultSet:
    found: ResultSet = import_module(_module(known_name(name))).SET
    return found
