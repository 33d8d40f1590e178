"""The hand methods beside a design: at the designed spacing, or else as the case stands."""

import math

from cellmodel.errors import StonecolError
from cellmodel.inputs.case import Case
from compare.solving.methods import find_model
from compare.solving.solving import solve
from stonecol.practice.design.amounts import spaced
from stonecol.practice.design.findings import Findings
from stonecol.practice.design.layout import slender
from stonecol.practice.design.programme import instant
from stonecol_io.reports.blocks import Chapter
from stonecol_io.reports.case.hand import hand_chapter

_COLUMN = ("column", "smear", "soil.column", "load.stress_ratio", "cell.area_ratio")


def checked_case(design: Findings) -> tuple[Case, str]:
    """The case that is checked by hand, and which it is."""
    scheme = design.schemes.get("staged" if design.together else "spacing")
    if scheme and (scheme.status == "found" or design.together) and scheme.spacing:
        return scheme.case, f"at the designed spacing, {spaced(scheme.spacing, scheme.pattern)}"
    return design.result.case, "as the case stands"


def by_hand(design: Findings) -> Chapter:
    """It opens with a line that says which case, and the table of settlements. Empty for drains."""
    (case, which), result = checked_case(design), design.result
    if not case.column or slender(case):
        return Chapter("", [])
    natural = dict.fromkeys(_COLUMN) | {"output.life": design.life and instant(design.life)}
    model = "terzaghi" if find_model(result.model).linear else result.model
    last = result.times[-1:]
    try:
        untreated = solve(case.replace(natural).with_output(last), model).final_settlement
    except StonecolError:  # such as a vacuum or a sealed top, which need the column
        untreated = math.nan
    treated = result.resolve(case.with_output(last)).final_settlement
    label = result.model + (", with creep" if design.creeps else "")
    chapter = hand_chapter(case, {label: (treated, untreated)})
    opening = [f"Beside the hand methods, {which}:"] if chapter.blocks else []
    return Chapter(chapter.heading, [*opening, *chapter.blocks])
