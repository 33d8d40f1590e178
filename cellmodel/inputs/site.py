"""The `[site]` table of a case: what ties the cell to a site's calendar and instruments."""

from datetime import date, datetime, time
from typing import Annotated, Self

from pydantic import PlainValidator
from pydantic import model_validator as validates

from cellmodel.errors import excerpt
from cellmodel.inputs import limits, units
from cellmodel.inputs.table import (
    CaseTable,
    KeyProblem,
    Position,
    Pressure,
    Switch,
    Text,
    listed,
    measured,
    one_of,
)


def iso_date(value: object) -> str:
    """A TOML date or ISO text as ISO text, on the clock of the readings."""
    text = value.isoformat() if isinstance(value, date) else str(value).strip()
    try:
        found = datetime.fromisoformat(text)
    except ValueError:
        raise ValueError(f"{excerpt(text)} is not a date; write it as YYYY-MM-DD") from None
    if found.tzinfo:
        raise ValueError(f"{excerpt(text)} has a time zone; give it on the clock of the readings")
    return found.date().isoformat() if found.time() == time() else found.isoformat(" ")


def moment(value: object) -> str | float:
    """A date as ISO text, or a time since the start of loading in seconds."""
    try:
        return iso_date(value) if not isinstance(value, float) else units.quantity(value, "time")
    except ValueError:
        try:
            return units.quantity(value, "time")
        except ValueError:
            cause = 'is neither a date, as in 2024-03-15, nor a time, as in "30 d"'
            raise ValueError(f"{excerpt(str(value))} {cause}") from None


Moment = Annotated[str | float, PlainValidator(moment)]


class Instrument(CaseTable):
    """Where an instrument is in the cell, and what its readings are measured from."""

    name: Text
    z: Position | None = None
    r: Position | None = None
    region: Annotated[str, one_of("soil", "column", "cell")] | None = None
    x: Annotated[float, measured("length", "any")] | None = None  # a plate's, from the centreline
    installed: Moment | None = None  # when a plate first read zero
    rezeroed: Annotated[tuple[Moment, ...], listed(1000, "dates")] = ()
    baseline: Pressure | None = None  # what a piezometer read before loading
    tip_settles: Switch = True  # whether its total pressure grows as it sinks with the ground

    @validates(mode="after")
    def _one_place(self) -> Self:
        self.at_most_one("r", "region", "x")
        if self.x is not None and self.z:
            raise KeyProblem("x", "is for a plate on the original surface, so it takes no z")
        return self


class Site(CaseTable):
    """No model reads this table; it is used where a model meets readings."""

    start: Annotated[str, PlainValidator(iso_date)] | None = None  # the load's time zero
    water_table: Annotated[float, measured("length", "any")] | None = None  # its depth
    immediate_settlement: Position | None = None  # of the surface, under the peak load
    hindsight: Switch = False  # whether inputs were chosen knowing the measurements
    instruments: Annotated[tuple[Instrument, ...], listed(limits.POINTS, "instruments")] = ()

    @validates(mode="after")
    def _distinct(self) -> Self:
        seen: set[str] = set()
        for i, instrument in enumerate(self.instruments, 1):
            if instrument.name.casefold() in seen:
                raise KeyProblem(f"instruments[{i}].name", f"'{instrument.name}' is used twice")
            seen.add(instrument.name.casefold())
        return self

    def instrument(self, name: str) -> Instrument:
        """The entry of this name in any letter case, or an empty one."""
        wanted = " ".join(name.split()).casefold()
        found = (entry for entry in self.instruments if entry.name.casefold() == wanted)
        return next(found, Instrument.model_construct(name=name))
