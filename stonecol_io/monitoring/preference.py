"""Which reading is used, where several give one quantity at one instrument."""

from collections.abc import Sequence

from stonecol_io.monitoring import names
from stonecol_io.monitoring import vocabulary as words
from stonecol_io.monitoring.headings import MEASURES, Meaning, ignored
from stonecol_io.tables.languages import in_english
from stonecol_io.tables.measures import is_coarse

# Why a reading gives way, for each item of `_faults`.
_REASONS = (
    "the {} itself is given as well",
    "the {} is given more plainly as well",
    "the {} is given as well",
    "the plate's own reading is given as well",
    "the {} is given as well",
    "the head is given as well",
    "the cumulative {} is given as well",
    "the excess {} is given as well",
    "the corrected {} is given as well",
    "the {} is given as well",
)
_VAGUE, _INDIRECT = 1, 5


def _faults(m: Meaning) -> tuple[bool, ...]:
    """Gravest first. The user's choice has only those that the role itself has."""
    name, own = in_english(m.name), not m.given
    return (
        own and bool(words.LESSER.search(name) or "delta" in m.english),
        own and names.is_vague(m.name),
        m.guessed and (is_coarse(m.unit) or not names.marks(m.name)),
        own and bool(words.ROD.search(name)) and not words.FOOT.search(name),
        m.role in ("level", "head"),
        m.tip is not None,
        MEASURES[m.role] not in ("pore pressure", "vacuum")
        and not words.CUMULATIVE.search(m.english),
        m.basis != "excess",
        not words.CORRECTED.search(m.english),
        m.guessed,
    )


def preferred(meanings: Sequence[Meaning], one_instrument: bool) -> list[Meaning]:
    """The same, with each that gives way to another ignored.

    one_instrument: another column has named it, so the headings need not.
    """
    found = list(meanings)
    for quantity in dict.fromkeys(MEASURES.values()):
        rivals = {i: m for i, m in enumerate(meanings) if MEASURES.get(m.role) == quantity}
        faults = {i: _faults(m) for i, m in rivals.items()} if len(rivals) > 1 else {}
        marked: dict[tuple[str, ...], list[int]] = {}
        for index in faults:
            marked.setdefault(names.marks(rivals[index].name), []).append(index)
        for index in (i for i in faults if not rivals[i].given):
            loser, own = rivals[index], names.marks(rivals[index].name)
            near = [*marked[own], *marked.get((), ())] if own else list(rivals)
            for other in sorted(near, key=faults.__getitem__):
                winner = rivals[other]
                if winner.given and winner.name.casefold() == loser.name.casefold():
                    found[index] = ignored(loser, "another column has this role")
                    break
                if faults[other] >= faults[index]:
                    continue
                fault = next(i for i, has in enumerate(faults[index]) if has > faults[other][i])
                if (one_instrument and not own) or _same(loser, winner, fault, len(marked)):
                    found[index] = ignored(loser, _REASONS[fault].format(quantity))
                    break
    return found


def _same(loser: Meaning, winner: Meaning, fault: int, instruments: int) -> bool:
    """Whether the two headings speak of one instrument."""
    mine, theirs = names.marks(loser.name), names.marks(winner.name)
    kinds = names.kinds(loser.name), names.kinds(winner.name)
    if all(kinds) and kinds[0].isdisjoint(kinds[1]):  # `Plate 1` and `Marker 1`
        return False
    if mine and not theirs:  # `SP1 level` beside `Settlement`
        return loser.role in ("level", "head") and loser.role != winner.role and instruments == 2
    stated = loser.role not in ("level", "head") and not loser.guessed
    if fault == _VAGUE and stated and not mine and winner.name and winner.role == loser.role:
        # `Abutment settlement` beside `SP1 settlement` is another plate.
        return winner.name.casefold() in loser.name.casefold()
    if fault > _INDIRECT and (winner.given or names.is_vague(loser.name)):
        return loser.name.casefold() == winner.name.casefold()
    return True
