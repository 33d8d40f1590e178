"""One open page: its desk, its jobs, and the views that follow them."""

import json
import math
import secrets
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any
from weakref import WeakValueDictionary

from nicegui import Client, ui

from cellmodel.errors import option
from cellmodel.inputs import units
from cellmodel.wording import shown_in
from compare.solving.pool import Pool
from stonecol import Case, InputError, StonecolError
from stonecol.app.editing.draft import Version, file_name
from stonecol.app.editing.history import History
from stonecol.app.page.desk import Desk, Desks, Kept
from stonecol.app.page.widgets import Progress
from stonecol.app.work import answer, ground, reports
from stonecol.app.work.answer import Answer, Centre, Question
from stonecol.app.work.lane import Lane, Order

OF_THE_CASE = ("Case", "Answer", "File")  # the tabs that show the case, and its headline
_TO_FIELD = """setTimeout(() => {
  const field = [...document.querySelectorAll(%s)].find((element) => element.offsetParent);
  field?.focus({preventScroll: true});
  field?.scrollIntoView({block: 'center', inline: 'nearest'});
}, 100)"""
_IDLE = 600.0  # s after which a worker for reports ends


@dataclass
class Shared:
    """What all pages have in common. `opening` gives the case that a new tab starts from.

    The cell has workers of its own, so that a slider never waits for the section to stop.
    """

    opening: Callable[[], Version]
    scratch: Path
    cell: Pool = field(default_factory=lambda: Pool(answer.warm))
    section: Pool = field(default_factory=lambda: Pool(ground.warm))
    slow: Pool = field(default_factory=lambda: Pool(idle=_IDLE))
    desks: Desks = field(default_factory=Desks)
    sessions: "dict[str, Session]" = field(default_factory=dict)
    written: WeakValueDictionary[str, reports.Written] = field(default_factory=WeakValueDictionary)

    def new_folder(self) -> Path:
        (folder := self.scratch / secrets.token_hex(8)).mkdir()
        return folder

    def close(self) -> None:
        for pool in (self.cell, self.section, self.slow):
            pool.close()


class Session:
    """A view is called after any change, while the tab that it was built in is in view."""

    def __init__(self, shared: Shared, desk: Desk, client: Client) -> None:
        self.shared, self.desk, self.draft, self.client = shared, desk, desk.draft, client
        self.building = ""  # the tab
        self.takers: dict[str, Callable[..., object]] = {}  # of uploads, by their kind
        self.run_section: Callable[[str], object] = lambda model: None  # once its tab is built
        self.lanes: dict[str, Lane] = {}
        self.remarks: list[str] = []
        self.refused = False  # whether the remarks are of something that could not be done
        self.paused = False  # whether the user has stopped the solving
        self._views: list[tuple[str, Callable[[], object]]] = []
        # These find the parts of the answer. They are quick, and end with the page.
        pools = {"cell": shared.cell, "section": shared.section}
        self.solving = [Lane(pool, {}, name, self._done) for name, pool in pools.items()]
        self.lanes |= {lane.name: lane for lane in self.solving}
        shared.desks.opened(desk)
        shared.sessions[desk.name] = self
        client.on_delete(self._close)

    @property
    def now(self) -> Version:
        return self.draft.now

    @property
    def tab(self) -> str:
        return str(self.desk.choices.get("tab", "Case"))

    @property
    def history(self) -> History[Any]:
        """Of what is in view."""
        return self.draft if self.tab in OF_THE_CASE else self.desk.form(self.tab)

    @property
    def question(self) -> Question:
        with suppress(InputError):
            return Question(self.now, self.handover())
        return Question(self.now)

    def handover(self) -> float | None:
        """As typed for the Answer tab and for a design. Raises InputError."""
        if not (typed := self.desk.form("Design").now.get("by")):
            return None
        try:
            time = float(units.quantity(typed, "time"))
        except ValueError as error:
            raise InputError(str(error), option("by")) from None
        if not 0 < time < ((self.now.case and self.now.case.output.life) or math.inf):
            raise InputError("must be after day 0, and within the design life", option("by"))
        return time

    @property
    def answer(self) -> Answer | None:
        """The last good one."""
        found: Answer | None = self.last("cell")
        return found

    @property
    def faults(self) -> Sequence[StonecolError]:
        failure = self.refusal("cell")
        return self.now.faults or ([failure] if failure else [])

    @property
    def drawn(self) -> Case | None:
        """The case as it stands: as it was solved, once it has been."""
        found: Answer | None = self.current()
        return found.case if found else self.now.completed

    @property
    def centre(self) -> Centre | None:
        """The last good one, if the last good answer's load has a shape."""
        return self.last("centre") if self.answer and self.answer.case.load.spread else None

    def time(self, whole: ground.Whole | None) -> float:
        """Until one is chosen, it is when the ground is least safe, or the load is greatest."""
        usual = whole.least.time if whole and whole.least else None
        return self.desk.choices.get("time") or usual or getattr(self.answer, "first_time", 0.0)

    def last(self, name: str) -> Any:
        return kept.found if (kept := self.desk.results.get(name)) else None

    def found(self, name: str, asked: Any) -> Any:
        """None unless the last result of that name was for this very question."""
        kept = self.desk.results.get(name)
        return kept.found if kept and kept.asked == asked else None

    def failure(self, name: str, asked: Any) -> StonecolError | None:
        """It lasts only as long as its cause."""
        kept = self.desk.failures.get(name)
        return kept[1] if kept and kept[0] == asked else None

    def asked(self, part: str) -> Any:
        """For a part of the answer. All others follow the cell's."""
        if part == "cell":
            return self.question if self.now.case else None
        cell = self.found("cell", self.question)
        return cell and (cell.asked, cell.times)

    def current(self, part: str = "cell") -> Any:
        """That part of the answer, if it is of the case as it stands."""
        return self.found(part, self.asked(part))

    def refusal(self, part: str) -> StonecolError | None:
        """Why the case as it stands has no such part."""
        return self.failure(part, self.asked(part))

    def settled(self, part: str) -> bool:
        return bool(self.current(part) or self.refusal(part))

    def follow(self, view: Callable[[], object]) -> None:
        self._views.append((self.building, view))

    def _parts(self) -> list[list[Callable[[Any], Any]]]:
        """For each lane, in turn. All but the section use the cell that its worker has kept."""
        last = [answer.costs] if self.settled("whole") else []
        if self.now.case and self.now.case.load.spread:
            return [[answer.cell, answer.centre, answer.depths, *last], [ground.whole]]
        return [[answer.cell, ground.whole, answer.depths, *last], []]

    def refresh(self) -> None:
        for lane, parts in zip(self.solving, self._parts(), strict=True):
            orders = (Order(x.__name__, x, self.asked(x.__name__)) for x in parts)
            order = next((x for x in orders if x.asked and not self.settled(x.name)), None)
            if order and not self.paused:
                lane.start(order)
            else:
                lane.cancel()
        with self.client, shown_in(self.draft.units.us):
            for tab, view in self._views:
                if tab in ("", self.tab):
                    view()

    def pause(self, paused: bool = True) -> None:
        self.paused = paused
        self.refresh()

    def lane(self, name: str) -> Lane:
        """For slow work, which carries on through a reload."""
        self.lanes[name] = Lane(self.shared.slow, self.desk.jobs, name, self._done)
        return self.lanes[name]

    def order(self, name: str, job: Callable[[Any], Any], asked: reports.Asked) -> Order:
        """For a job that ends in a report."""
        return Order(name, partial(reports.run, job, self.shared.scratch), asked)

    def progress(self, *lanes: Lane, cancel: Callable[[], object] | None = None) -> None:
        def cancelled() -> None:
            (cancel or lanes[0].cancel)()
            self.refresh()

        shown = Progress().on("cancel", cancelled, [])
        shown.show(url=f"/progress/{self.desk.name}/{','.join(lane.name for lane in lanes)}")
        self.follow(lambda: shown.show(running=any(lane.job for lane in lanes)))

    def _done(self, order: Order, outcome: Any) -> None:
        self.keep(order.name, order.asked, outcome)
        self.refresh()

    def keep(self, name: str, asked: Any, outcome: Any) -> None:
        self.desk.failures.pop(name, None)
        if isinstance(outcome, StonecolError):
            self.desk.failures[name] = asked, outcome
        else:
            self.desk.results[name] = Kept(asked, outcome)

    def _close(self) -> None:
        for lane in self.lanes.values():
            lane.close()
        for lane in self.solving:
            lane.cancel()
        self.shared.desks.closed(self.desk)
        del self.shared.sessions[self.desk.name]

    def say(self, remarks: Sequence[str], refused: bool = False) -> None:
        self.remarks, self.refused = list(remarks), refused
        self.refresh()

    @contextmanager
    def changing(self) -> Iterator[list[str]]:
        """Around a change, with a list for remarks on it. Bad input becomes one."""
        remarks, self.paused = list[str](), False
        try:
            yield remarks
        except InputError as error:
            self.say([f"{error}. Nothing was changed."], refused=True)
        else:
            self.say(remarks)

    def change(self, how: Callable[..., list[str] | None], *arguments: Any) -> None:
        """`how` takes the draft first, and returns its remarks."""
        with self.changing() as remarks:
            remarks += how(self.draft, *arguments) or []

    def choose(self, **choices: Any) -> None:
        self.desk.choices |= choices
        self.refresh()

    def open(self, version: Version) -> None:
        with self.changing() as remarks:
            if self.draft.unsaved:
                remarks.append("The case before had unsaved changes; Undo brings it back.")
            self.draft.open(version)
            for part in ("cell", "centre", "whole", "depths", "costs"):  # of another site
                self.desk.results.pop(part, None)
            self.desk.choices |= {"columns": [], "time": None}
            self.desk.choices["tab"] = self.tab if self.tab in OF_THE_CASE else "Case"

    def end_run(self) -> None:
        self.draft.run = ""
        self.refresh()

    def scroll_to(self, selector: str) -> None:
        """To the first field in view that matches."""
        self.client.run_javascript(_TO_FIELD % json.dumps(selector))

    def download(self, content: bytes, ending: str, name: str) -> None:
        with self.client:
            ui.download.content(content, file_name(name, ending))
