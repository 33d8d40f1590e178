"""Which sheets of a workbook hold readings, and which only work on them or show them again."""

from dataclasses import dataclass, field

from cellmodel.errors import InputError, excerpt, option
from stonecol_io.monitoring import names
from stonecol_io.monitoring import vocabulary as words
from stonecol_io.monitoring.extraction import Extraction
from stonecol_io.monitoring.headings import MEASURES, interpret
from stonecol_io.monitoring.layout import NoTable, Table, find_table
from stonecol_io.monitoring.ledger import Channel, Ledger, counted, listed
from stonecol_io.monitoring.record import LOADS
from stonecol_io.monitoring.timeline import OrderUnknown
from stonecol_io.tables.grid import Grid
from stonecol_io.tables.languages import in_english


def from_table(table: Table, ledger: Ledger) -> list[Channel]:
    if table.title:
        ledger.notes.append(f"Read {counted(len(table.title), 'row')} above the table as a title.")
    if ledger.options.columns and any(table.header):
        header = excerpt(", ".join(table.header))
        ledger.notes.append(f"The header {header} is replaced by {option('columns')}.")
    return Extraction(table, ledger).channels()


def why_unread(ledger: Ledger) -> str:
    """Of a table that gave nothing."""
    unused = [c for c in ledger.columns if c.role == "ignore"]
    unused.sort(key=lambda column: column.remark in ("text", "empty", "no readings"))
    reasons = [
        f"column {excerpt(c.heading) if c.heading else c.position}: {c.remark}" for c in unused
    ]
    cause = "has no readings of settlement, pore pressure or fill"
    return cause + (f" ({listed(reasons, 5)})" if reasons else "")


@dataclass
class _Sheet:
    name: str
    ledger: Ledger
    channels: list[Channel] = field(default_factory=list)
    passed: str = ""  # why it is not read
    workings: bool = False

    @property
    def measured(self) -> list[Channel]:
        return [channel for channel in self.channels if not channel.is_load]

    @property
    def instruments(self) -> set[tuple[str, ...]]:
        """Those with a number, since a letter alone may be a symbol."""
        found = {names.marks(c.instrument) or names.marks(self.name) for c in self.measured}
        return {marks for marks in found if any(part.isdigit() for part in marks)}


def from_sheets(grids: list[Grid], ledger: Ledger) -> list[Channel]:
    """Every sheet with readings. One whose dates are ambiguous follows the others."""
    sheets = [_tried(grid, ledger) for grid in grids]
    if len(orders := {s.ledger.order for s in sheets if s.ledger.order}) == 1:
        ledger.order = orders.pop()
        for index, sheet in enumerate(sheets):
            if any(isinstance(doubt, OrderUnknown) for doubt in sheet.ledger.doubts):
                sheets[index] = _tried(grids[index], ledger)
    if not ledger.options.sheets:
        _pass_over_workings(sheets)
    for sheet in sheets:
        if sheet.passed and ledger.options.sheets and not sheet.ledger.unclear:
            sheet.ledger.doubts.append(InputError(sheet.passed))
        elif sheet.passed:
            if sheet.ledger.unclear:  # shown only if no sheet has readings
                sheet.ledger.unclear += sheet.ledger.doubts
            sheet.ledger.doubts = []
            if sheet.passed != "is empty":
                ledger.notes.append(f"Not read: sheet {excerpt(sheet.name)} {sheet.passed}.")
        ledger.absorb(sheet.ledger, sheet.name, read=not sheet.passed)
    if all(sheet.passed for sheet in sheets) and not (ledger.doubts or ledger.unclear):
        passed = sorted((f"{excerpt(s.name)} {s.passed}" for s in sheets), key=len, reverse=True)
        raise InputError(f"no sheet has readings: {listed(passed, 2) or 'there are none'}")
    return [channel for sheet in sheets if not sheet.passed for channel in sheet.channels]


def _tried(grid: Grid, whole: Ledger) -> _Sheet:
    sheet = _Sheet(grid.sheet, ledger := whole.for_sheet())
    sheet.workings = bool(words.WORKINGS.search(in_english(grid.sheet)))
    headed = True
    try:
        if grid.hidden:
            raise NoTable(f"is hidden; {option('sheets', grid.sheet)} reads it")
        table = find_table(grid, ledger.options.columns)
        meanings = [interpret(heading) for heading in table.headings]
        headed = any(m.role in (*MEASURES, "value") for m in meanings)
        headed |= any(ledger.lookup(ledger.options.roles, h) for h in table.headings)
        if not names.marks(grid.sheet) and not any(names.is_coded(m.name) for m in meanings):
            texts = [*(m.english for m in meanings), *map(in_english, table.title)]
            sheet.workings |= any(map(words.WORKING_COLUMN.search, texts))
        sheet.channels = from_table(table, ledger)
        faulty = any(not isinstance(doubt, OrderUnknown) for doubt in ledger.doubts)
        if not sheet.channels and not (headed and faulty):
            sheet.passed = why_unread(ledger)
    except InputError as error:
        if error.option:
            raise
        if isinstance(error, NoTable) or not headed:
            sheet.passed = error.cause
        else:
            others = f" ({option('sheets')} reads only the sheets named)"
            cause = error.cause + others * (not ledger.options.sheets)
            ledger.doubts.append(InputError(cause, error.key))
    return sheet


def _pass_over_workings(sheets: list[_Sheet]) -> None:
    """Only while some other sheet has readings."""
    left = [sheet for sheet in sheets if not sheet.passed]

    def pass_over(chosen: list[_Sheet], reason: str, unless_new: bool) -> None:
        rest = [s for s in left if not s.passed and all(s is not other for other in chosen)]
        quantities = {MEASURES[c.role] for sheet in rest for c in sheet.channels}
        known = set().union(*(sheet.instruments for sheet in rest))
        for sheet in chosen if quantities - {*LOADS} else ():
            own = {MEASURES[c.role] for c in sheet.channels}
            new = (known and sheet.instruments - known) or own - quantities
            if not sheet.passed and not (unless_new and new):
                sheet.passed = f"{reason}; {option('sheets', sheet.name)} reads it"

    pass_over([s for s in left if s.workings], "holds workings", False)
    views = [s for s in left if words.VIEW.search(in_english(s.name))]
    pass_over(views, "shows the readings of other sheets", True)
    elapsed = [s for s in left if s.measured and s.channels[0].elapsed]
    if any(not s.passed and s.measured and not s.channels[0].elapsed for s in left):
        pass_over(elapsed, "has no dates, as the others have", True)
