"""Takes the readings out of a table, whether it has a column or a row for each instrument."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from cellmodel.errors import InputError, excerpt, option
from cellmodel.wording import counted
from stonecol_io.monitoring import names, rows
from stonecol_io.monitoring.clocks import read_times
from stonecol_io.monitoring.headings import MEASURES, Meaning, ignored
from stonecol_io.monitoring.inference import Inference, Labels
from stonecol_io.monitoring.ledger import UNDATED, Channel, Ledger, listed
from stonecol_io.monitoring.record import Column
from stonecol_io.monitoring.roles import assign_roles, handle, unit_for
from stonecol_io.tables import limits
from stonecol_io.tables.dates import Times
from stonecol_io.tables.grid import Floats, Indices, Mask, distinct, filled
from stonecol_io.tables.measures import WATER, kind_of, scale
from stonecol_io.tables.numbers import DecimalMarks, Numbers, error_codes, read_numbers
from stonecol_io.tables.table import Table

_LABELS = ("instrument", "quantity", "unit")
_NUMERIC = ("", "value", *MEASURES)


@dataclass
class _Part:
    """The cells of one column that share an instrument, a type of reading and a unit."""

    labels: Labels
    members: Indices
    meaning: Meaning


def _alike(first: Channel, second: Channel) -> bool:
    """As the same readings in two units are, to the millimetre."""
    same = first.role == second.role and np.array_equal(first.seconds, second.seconds)
    return same and np.allclose(first.values, second.values, rtol=0, atol=5.1e-4)


class Extraction:
    """The reading of one table. What is not clear goes to the ledger, and the reading goes on."""

    def __init__(self, table: Table, ledger: Ledger) -> None:
        table, self.ledger = rows.without_blanks(table, ledger), ledger
        self.meanings = assign_roles(table, ledger)
        rows.require_within_header(table, self.meanings)
        rows.find_names(table, self.meanings)
        self.table = rows.with_dates_carried(table, self.meanings, ledger)
        self.body = self.table.body
        numeric = self._having(*_NUMERIC, "elapsed")
        self.marks = DecimalMarks(self.body, numeric, ledger.options.decimal)
        self.times, self.timed = read_times(self.table, self.meanings, self.marks, ledger)
        if self.timed:
            rows.add_whereabouts(self.table, self.meanings, self.times[min(self.times)].seconds)
        self.long = bool(self._having("instrument"))
        self.inference = Inference(self.table, self.meanings, ledger)
        self.used, self.foreign = np.zeros((2, len(self.body)), bool)
        self.parts: dict[int, list[_Part]] = {}
        self.coded: dict[int, list[Indices]] = {}  # the error codes in each column that is used
        self._read: dict[int, tuple[Numbers, InputError | None]] = {}

    def _having(self, *roles: str) -> list[int]:
        return [i for i, meaning in enumerate(self.meanings) if meaning.role in roles]

    def channels(self) -> list[Channel]:
        found: list[tuple[_Part, Channel]] = []
        for parts in self._instruments():
            labels, meanings = [p.labels for p in parts], [p.meaning for p in parts]
            meanings = self.inference.settled(meanings, labels, partial(self._peek, parts))
            own = []
            for part, meaning in zip(parts, meanings, strict=True):
                part.meaning = meaning
                with self.ledger.doubting():
                    own += [(part, channel) for channel in self._channel(part)]
                self.parts.setdefault(part.labels.column, []).append(part)
            self._name_apart(own)
            found += own
        found.sort(key=lambda pair: pair[0].labels.column)
        self._report_cells()
        self._account()
        if self.timed and found:
            self._require_apart(found)
        return [channel for _, channel in found]

    def _instruments(self) -> Iterator[list[_Part]]:
        """The parts of each instrument that has a row of its own, or else of the whole table."""
        present = {i: self._present(i) for i in self._having(*_NUMERIC)}
        owners = {index: self._unit_column(index) for index in present}
        named, typed = self._having("instrument"), self._having("quantity")
        found: dict[str, list[_Part]] = {}
        for texts, group in self._groups():
            instrument, kind = (" ".join(texts[i] for i in own).strip() for own in (named, typed))
            for index, mask in present.items():
                if len(members := group[mask[group]]):
                    unit = texts.get(owners[index], "")
                    row, width = int(self.body.rows[members[0]]), len(self.meanings)
                    labels = Labels(index, instrument, kind, unit, row, width)
                    with self.ledger.doubting():
                        meaning = self.inference.first(labels, self._typed_unit(index, members))
                        found.setdefault(instrument, []).append(_Part(labels, members, meaning))
        yield from found.values()

    def _groups(self) -> Iterator[tuple[dict[int, str], Indices]]:
        """The rows that share an instrument, a quantity and a unit."""
        columns = [
            (i, *rows.labels_of(self.table, i, self.ledger))
            if self.meanings[i].role == "instrument"
            else (i, *distinct(self.body.columns[i]))
            for i in self._having(*_LABELS)
        ]
        key = np.zeros(len(self.body), np.intp)
        for _, texts, which in columns:
            key = np.unique(key * len(texts) + which, return_inverse=True)[1]
        if key.max() >= 4 * limits.INSTRUMENTS:
            raise InputError(f"has more than the limit of {limits.INSTRUMENTS:,} instruments")
        order = np.argsort(key, kind="stable")
        for members in np.split(order, np.flatnonzero(np.diff(key[order])) + 1):
            yield {i: texts[which[members[0]]] for i, texts, which in columns}, members

    def _unit_column(self, index: int) -> int:
        """A column of units belongs to the column before it, or to the only one with readings."""
        sole = len(self._having("value", *MEASURES)) < 2 or self.meanings[index].role == "value"
        return next((i for i in self._having("unit") if i == index + 1 or sole), -1)

    def _times_for(self, index: int) -> tuple[int, Times]:
        leader = max((i for i in self.times if i < index), default=min(self.times))
        return leader, self.times[leader]

    def _numbers(self, index: int) -> Numbers:
        """A doubtful decimal mark is kept back, since the column may not be used."""
        if index not in self._read:
            cells, metres = self.body.columns[index], scale(self.meanings[index].unit, "level") == 1
            try:
                self._read[index] = read_numbers(cells, self.marks, metres), None
            except InputError as error:
                numbers = read_numbers(cells, DecimalMarks(self.body, [], "point"))
                self._read[index] = numbers, InputError(error.cause, self.table.describe(index))
        return self._read[index][0]

    def _present(self, index: int) -> Mask:
        meaning, dated = self.meanings[index], np.isfinite(self._times_for(index)[1].seconds)
        if not meaning.role and len(self.body) > 10_000:  # most likely never read
            return dated & filled(self.body.columns[index])
        numbers = self._numbers(index)
        valued = np.isfinite(numbers.values)
        if meaning.role and not (valued & dated).any():
            with self.ledger.doubting():
                rows.require_dated(self.table, self._times_for(index)[0], ~dated, valued)
                if (lost := numbers.unreadable & dated).any():
                    cause = f"has no readable number, but such as {self._example(index, lost)}"
                    raise InputError(cause, self.table.describe(index))
        return dated & valued

    def _typed_unit(self, index: int, members: Indices) -> str:
        """A unit written in the cells themselves."""
        suffixes = self._read[index][0].suffixes if index in self._read else {}
        return next((unit for unit, cells in suffixes.items() if cells[members].any()), "")

    def _peek(self, parts: list[_Part], which: int) -> Floats:
        """One part's numbers in order of time."""
        part = parts[which]
        index = part.labels.column
        order = np.argsort(self._times_for(index)[1].seconds[part.members], kind="stable")
        values = self._numbers(index).values[part.members][order]
        return values[np.isfinite(values) & ~error_codes(values)]

    def _channel(self, part: _Part) -> Iterator[Channel]:
        index, own, members = part.labels.column, part.meaning, part.members
        if own.role not in MEASURES:
            self.foreign[members] = True
            if not own.role:
                part.meaning = self.inference.passed_over(own, part.labels)
                if error := self._read.get(index, (None, None))[1]:
                    self.ledger.unclear.append(error)
            return
        numbers, times = self._numbers(index), self._times_for(index)[1]
        if error := self._read[index][1]:
            self.ledger.doubts.append(error)
        members = members[np.isfinite(numbers.values[members])]
        coded = error_codes(numbers.values[members])
        self.coded.setdefault(index, []).append(members[coded])
        part.members = members = members[~coded]
        if not len(members):
            return
        doubts = len(self.ledger.doubts)
        unit = unit_for(own, self.table, index, self.ledger, part.labels.key)
        part.meaning = own = replace(own, unit=unit)
        values, seconds = self._converted(own, numbers, members, index), times.seconds[members]
        if len(self.ledger.doubts) == doubts:
            order = np.argsort(seconds)
            self.inference.require_plausible(own, part.labels, seconds[order], values[order])
        self.used[members] = True
        yield Channel(
            part.labels.instrument if self.long else own.name,
            own.role,
            seconds,
            values,
            None if times.offsets is None else times.offsets[members],
            own.basis,
            times.elapsed,
            self.body.sheet,
            own.downward,
            None if self.long else own.english,
        )

    def _converted(self, own: Meaning, numbers: Numbers, members: Indices, index: int) -> Floats:
        sizes = numbers.sizes(own.unit, partial(scale, role=own.role), members)
        if np.isnan(sizes).any():
            cause = f"has a cell whose unit is not one of {own.role}"
            raise InputError(cause, self.table.describe(index))
        values = numbers.values[members] / (1 / sizes)  # so that 9 mm is exactly 0.009 m
        if MEASURES[own.role] != "pore pressure" or kind_of(own.unit) == "pressure":
            return values
        self.ledger.routine("head", "Heads of water become pressures at 9.81 kPa per metre.")
        if own.tip is None:
            return values
        self.ledger.routine("depth to water", "Depths to water become heads above the tip.")
        return np.round(own.tip * WATER - values, 9)

    def _example(self, index: int, cells: Mask) -> str:
        row = int(cells.argmax())
        return f"{excerpt(self.body.columns[index][row].as_py())} in row {self.body.rows[row]}"

    def _report_cells(self) -> None:
        """The cells that are left out of the columns that are used."""
        for index, places in sorted(self.coded.items()):
            numbers, (leader, times) = self._numbers(index), self._times_for(index)
            dated, valued = np.isfinite(times.seconds), np.isfinite(numbers.values)
            with self.ledger.doubting():
                rows.require_dated(self.table, leader, ~dated, valued)
            coded = np.zeros(len(dated), bool)
            coded[np.concatenate(places)] = True
            for lost, reason in (
                (numbers.unreadable, "no number"),
                (coded, "a logger's error code"),
            ):
                if (lost := lost & dated).any():
                    self.ledger.notice(
                        "cells left out",
                        "Left out {cells} of {column} with {reason}, such as {example}.",
                        cells=counted(int(lost.sum()), "cell"),
                        column=self.table.describe(index),
                        reason=reason,
                        example=self._example(index, lost),
                    )

    def _name_apart(self, found: list[tuple[_Part, Channel]]) -> None:
        """Two readings of one quantity at one instrument need different names."""
        for quantity in set(MEASURES.values()) if self.long else ():
            own = [(p, c) for p, c in found if MEASURES[c.role] == quantity]
            if len({names.marks(p.meaning.name) for p, _ in own}) > 1:
                for part, channel in own:
                    channel.instrument = f"{channel.instrument} {part.meaning.name}".strip()
        owners: dict[tuple[str, str], tuple[_Part, Channel]] = {}
        for part, channel in list(found):
            key = channel.instrument.casefold(), MEASURES[channel.role]
            owner, owned = owners.setdefault(key, (part, channel))
            first, second = owner.labels, part.labels
            if first.column != second.column and _alike(owned, channel):
                found[:] = [pair for pair in found if pair[0] is not part]
                part.meaning = ignored(part.meaning, "another column has the same readings")
                continue
            if first.column != second.column:
                both = " and ".join(self.table.describe(own.column) for own in (first, second))
                dropped = first if owned.role == "heave" else second
                drop = option("roles", {handle(self.table, dropped.column): "ignore"})
                hint = f"name them apart with {option('columns')}, or drop one with {drop}"
            elif self.inference.differ(first, second):
                both = f"the types {excerpt(first.quantity)} and {excerpt(second.quantity)}"
                hint = f"drop one with {option('roles', {second.quantity: 'ignore'})}"
            else:
                continue
            cause = f"{both} both give the {key[1]} of one instrument; {hint}"
            self.ledger.doubts.append(InputError(cause))

    def _require_apart(self, found: list[tuple[_Part, Channel]]) -> None:
        with self.ledger.doubting():
            meanings = [
                self.parts[i][0].meaning if i in self.parts else m
                for i, m in enumerate(self.meanings)
            ]
            for part, channel in found:
                rows.require_one_instrument(
                    self.table, meanings, channel, part.members, self.ledger
                )
            if not self.long:
                rows.require_one_block(self.table, self.times[min(self.times)].seconds, self.ledger)

    def _account(self) -> None:
        body, ledger = self.body, self.ledger
        dated = np.any([np.isfinite(times.seconds) for times in self.times.values()], axis=0)
        foreign = self.foreign & bool(self._having("quantity", "value"))
        for reason, lost in (
            (UNDATED, ~dated),
            ("another kind of reading", dated & ~self.used & foreign),
            ("no reading", dated & ~self.used & ~foreign),
        ):
            ledger.skip(reason, body.rows[lost], body.sheet)
        for index, heading in enumerate(self.table.headings):
            for m in self._meanings_of(index):
                name = m.name if m.role in MEASURES and not self.long else ""
                remark = "judged by its name or the title" if m.guessed else ""
                unit = m.unit if m.role != "ignore" else ""
                ledger.columns.append(
                    Column(index + 1, heading, m.role, name, unit, m.basis, m.remark or remark,
                           body.sheet)
                )  # fmt: skip

    def _meanings_of(self, index: int) -> list[Meaning]:
        """What a column was taken for. Where only some of its rows are unused, it says which."""
        whole = self.meanings[index]
        if not (parts := self.parts.get(index)):
            whole = ignored(whole, "no readings") if whole.role in _NUMERIC else whole
            return [whole] if self.table.headings[index] or whole.remark != "empty" else []
        found = [part.meaning for part in parts if part.meaning.role != "ignore"]
        unused: dict[str, list[str]] = {}
        for part in (part for part in parts if part.meaning.role == "ignore"):
            label = part.labels.quantity if not found else part.labels.text
            unused.setdefault(part.meaning.remark or "not a reading", []).append(label)
        some = bool(found) or whole.role == "value"
        for remark, labels in unused.items():
            found.append(
                ignored(whole, f"{listed(labels)}: {remark}" if some and any(labels) else remark)
            )
        return found
