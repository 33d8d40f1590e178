"""What a case's whole section adds to its row: its least factor, and settlements with spreading."""

from cellmodel.errors import Unsupported
from cellmodel.notes import Note, notice
from cellmodel.results.result import Result
from compare.campaigns.definition.columns import Row
from compare.campaigns.definition.plan import Plan
from compare.campaigns.definition.values import finite
from compare.solving.bearing import least_bearing
from compare.solving.section.failure import ground_failure, slip_failure, strength_known

_OWN_NOTES = ("tolerance", "section's model", "walls")  # the row has the cell's other notes


def section_answers(result: Result, plan: Plan) -> tuple[Row, list[Note]]:
    """The factor is on a slip under an embankment, and on bearing under any other load."""
    case, row = result.case.given, Row()
    judged = plan.judges_safety or strength_known(case)
    notes = [] if case.load.embankment else ground_failure(result)
    try:
        if not case.load.embankment and (plan.judges_safety or (judged and case.load.footing)):
            bearing = least_bearing(result)
            row["least_factor"] = bearing and finite(bearing.factor)
        if not case.load.spread:
            return row, notes
        from compare.solving.section.models import cells_under
        from compare.solving.section.safety import governing  # which is slow to import
        from compare.solving.section.trough import after_handover, centreline

        cells = cells_under(result)
        left = after_handover(cells, plan.time)
        row["differential_settlement_m"] = abs(left.differential)
        if result.real_ground:
            row["centreline_final_m"] = float(centreline(cells, [left.life])[0])
            row["centreline_remaining_m"] = left.centre
        if case.load.embankment and judged:
            least = governing(cells)
            row["least_factor"], notes = finite(least.factor), slip_failure(least)
    except Unsupported as reason:
        text = "The section is left out: {cause}."
        return row, [*notes, notice("section left out", text, cause=reason.cause)]
    return row, [*notes, *(note for note in cells.notes if note.kind in _OWN_NOTES)]
