"""Counts what went wrong, in one pass over the journal."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field

from cellmodel.notes import Note
from compare.campaigns.definition.columns import BUILD, Row, notes_of
from stonecol_io.reports.tables import Table

# Each is a count of cases. A campaign passes if all are zero.
PROBLEMS = {
    "disagreements": "methods disagree",
    "exceeded_estimates": "an error estimate is exceeded",
    "tolerances_not_reached": "a tolerance is not reached",
    "unresolved": "a check is unresolved",
    "failed": "the case or a method failed",
}
_KEPT = 100  # examples of each problem
_DISTINCT_NOTES = 200
_NAMED = 4  # cases of each note


@dataclass
class MethodTally:
    ok: int = 0
    unconverged: int = 0
    failed: int = 0
    skipped: int = 0
    largest_error: float | None = None
    largest_difference: float | None = None
    largest_difference_over_estimates: float | None = None
    cpu_seconds: float = 0.0

    def add(self, row: Row) -> None:
        setattr(self, row["status"], getattr(self, row["status"]) + 1)
        self.cpu_seconds += row.get("seconds", 0.0)
        for name, column in (
            ("largest_error", "error"),
            ("largest_difference", "method_difference"),
            ("largest_difference_over_estimates", "difference_over_estimates"),
        ):
            if (value := row.get(column)) is not None:
                setattr(self, name, max(value, getattr(self, name) or 0.0))


@dataclass
class Repeated:
    """Notes of one topic, as the first case had it."""

    note: Note
    model: str
    first: list[int] = field(default_factory=list)  # a few of its cases
    cases: int = 0
    varies: bool = False


@dataclass
class Tally:
    methods: dict[tuple[str, str], MethodTally] = field(default_factory=dict)
    problems: dict[str, int] = field(default_factory=lambda: dict.fromkeys(PROBLEMS, 0))
    examples: dict[str, list[tuple[int, Row]]] = field(default_factory=dict)
    notes: dict[object, Repeated] = field(default_factory=dict)  # by model and topic
    agreed: int = 0  # cases in which independent methods of some model agree
    refined: Counter[str] = field(default_factory=Counter)  # model: checks by one method alone
    skips: dict[str, str] = field(default_factory=dict)  # model: the first reason
    unsolved: int = 0  # cases that no listed model takes
    builds: Counter[str] = field(default_factory=Counter)  # the cases that each build solved

    @property
    def passed(self) -> bool:
        return not any(self.problems.values())


def cases(n: int) -> str:
    return f"{n:,} case{'' if n == 1 else 's'}"


def _problems(row: Row) -> Iterable[str]:
    found = {
        "disagreements": row.get("verdict") == "disagree",
        "exceeded_estimates": row.get("difference_over_estimates", 0) > 1,
        "tolerances_not_reached": row["status"] == "unconverged",
        "unresolved": row.get("verdict") == "unresolved",
        "failed": row["status"] == "failed",
    }
    return (name for name, present in found.items() if present)


def count(journal: Iterable[tuple[int, list[Row]]]) -> Tally:
    tally = Tally()
    for number, rows in journal:
        problems: dict[str, Row] = {}
        tally.builds.update({row[BUILD] for row in rows})
        tally.agreed += any(row.get("verdict") == "agree" for row in rows)
        tally.unsolved += {row["status"] for row in rows} == {"skipped"}
        for row in rows:
            key = row["model"], row.get("method", "")
            tally.methods.setdefault(key, MethodTally()).add(row)
            problems = dict.fromkeys(_problems(row), row) | problems
            if row.get("verdict") == "refined":
                tally.refined[row["model"]] += 1
            if row["status"] == "skipped":
                tally.skips.setdefault(row["model"], row["reason"])
        topics = {(row["model"], x.topic): x for row in rows for x in notes_of(row)}
        for topic, note in topics.items():
            room = _DISTINCT_NOTES * (1 + note.severity)  # so that a warning is never crowded out
            if topic in tally.notes or len(tally.notes) < room:
                found = tally.notes.setdefault(topic, Repeated(note, topic[0]))
                found.cases += 1
                found.first += [number] if found.cases <= _NAMED else []
                found.varies |= note != found.note
        for name, row in problems.items():
            tally.problems[name] += 1
            if tally.problems[name] <= _KEPT:
                tally.examples.setdefault(name, []).append((number, row))
    return tally


def methods_table(tally: Tally, models: list[str]) -> Table:
    def short(value: float | None, form: str = ".1e") -> str:
        return "-" if value is None else format(value, form if value < 1e4 else ".1e")

    ordered = sorted(tally.methods.items(), key=lambda m: (models.index(m[0][0]), not m[0][1]))
    rows = [
        [
            model,
            method or "(none)",
            *(f"{n:,}" for n in (of.ok, of.unconverged, of.failed, of.skipped)),
            short(of.largest_error),
            short(of.largest_difference),
            short(of.largest_difference_over_estimates, ".2f"),
        ]
        for (model, method), of in ordered
    ]
    header = ["model", "method", "ok", "uncon-\nverged", "failed", "does not\napply"]
    header += ["largest\nestimate", "largest\ndifference", "difference /\nestimates"]
    if all(of.largest_difference is None for of in tally.methods.values()):
        return Table(header[:-2], [row[:-2] for row in rows], "Numbers of cases.", labels=2)
    caption = "Numbers of cases. A difference between methods must not exceed their two estimates."
    return Table(header, rows, caption, labels=2)


def problems_table(tally: Tally) -> Table:
    rows = [[PROBLEMS[name], f"{n:,}"] for name, n in tally.problems.items()]
    return Table(["problem", "cases"], rows)
