"""What a reader should know before using a specimen's keys."""

from collections.abc import Iterator

import numpy as np

from cellmodel.errors import option
from cellmodel.inputs.insitu import RECOMPRESSION_SHARE
from cellmodel.inputs.units import YEAR
from cellmodel.wording import number
from stonecol.practice.laboratory.constructions.consolidation import UNENDED
from stonecol.practice.laboratory.constructions.lines import through
from stonecol.practice.laboratory.findings import Interpretation
from stonecol.practice.laboratory.interpretation import steps_text

MISFIT = 0.05  # of the range of strain; above it the keys describe the test poorly


def cautions(found: Interpretation) -> Iterator[str]:
    yield from found.specimen.notes
    yield from _readings(found)
    if not found.virgin:
        yield f"Warning: no keys are derived: {found.gaps['compression']}."
        return
    yield from _compression(found)
    yield from _preconsolidation(found)
    yield from _rate(found)
    if (run := found.simulation) and run.misfit > MISFIT:
        side = "less" if (run.simulated - run.measured).mean() < 0 else "more"
        yield (
            f"Warning: with these keys the model compresses {side} than the specimen did, and "
            f"misses by {100 * run.misfit:.1f} % of its strain (RMS). A rounded curve, as of a "
            f"disturbed sample, does not fit two straight lines.{_remedy(found)}"
        )


def _remedy(found: Interpretation) -> str:
    """The σp at which the model's recompression from the first step meets the virgin line."""
    if not (found.virgin and found.preconsolidation):
        return ""
    slope = found.recompression_ratio or RECOMPRESSION_SHARE * found.virgin.line.slope
    x = found.envelope.x
    meeting = through(x[0], found.envelope.strain[0], slope).meets(found.virgin.line)
    if not x[0] < meeting < x[-1] or 0.9 < 10**meeting / found.preconsolidation < 1.1:
        return ""
    return (
        f" A preconsolidation stress of {number(10**meeting, 3)} kPa would put the model on the "
        "measured virgin line."
    )


def _readings(found: Interpretation) -> Iterator[str]:
    steps = found.increments
    if unended := [each for each in steps if each.gaps.get("log time") == UNENDED]:
        yield (
            f"Warning: in {steps_text(unended)}, primary consolidation did not end. The strain "
            "there is too small, which overstates the preconsolidation stress and flattens the "
            "slopes."
        )
    loaded = [each for each in steps[1:] if each.kind in ("loading", "reloading")]
    if risen := [each for each in loaded if each.strain < each.start - 1e-3]:
        yield (
            f"Warning: the specimen rose under more load in {steps_text(risen)}. Unless it "
            "swelled, a reading is wrong, a gauge was reset or the readings are not cumulative."
        )
    usual = sorted(durations := [each.step.duration or 0.0 for each in steps])[len(steps) // 2]
    if short := [
        each
        for each, held in zip(steps, durations, strict=True)
        if held < usual / 2 and each.number > 1
    ]:
        yield (
            f"Warning: the readings of {steps_text(short)} cover under half the usual time, so "
            "the strain there may be too small."
        )


def _compression(found: Interpretation) -> Iterator[str]:
    assert found.virgin
    slopes = found.envelope.slopes
    if found.virgin.first == len(slopes) - 1:
        yield (
            "Warning: the virgin line rests on the last loading step alone. If the curve was "
            "still steepening, the compression and the preconsolidation stress are both higher."
        )
    if slopes[-1] < 0.4 * found.virgin.line.slope:
        yield (
            "Warning: the curve flattens greatly at high stress. Unless the soil is a sensitive "
            "clay or a peat, check that the readings are cumulative and not each step's own."
        )
    if not found.recompression_ratio:
        yield (
            f"Warning: no recompression is derived: {found.gaps['recompression']}. With none, "
            "a case takes a tenth of the compression."
        )
    if found.creep_ratio is None:
        yield f"Warning: no creep is derived: {found.gaps['creep']}. With none, a case has none."
    if not found.specimen.e0:
        yield f"With no void ratio, the keys are ratios of strain; {option('e0')} gives Cc."


def _preconsolidation(found: Interpretation) -> Iterator[str]:
    work, bend, past = found.work, found.casagrande, found.preconsolidation
    if not past:
        yield (
            f"Warning: no preconsolidation stress is derived: {found.gaps['work']}. Either the "
            "first load is already past it, or the last has not reached it and the compression "
            "is far too low."
        )
        return
    for name, method in (("work", "The work method"), ("casagrande", "Casagrande's method")):
        if name in found.gaps:
            yield f"{method} gives no preconsolidation stress: {found.gaps[name]}."
    if work and work.from_origin:
        yield (
            "Warning: the preconsolidation stress is poorly defined. No step after the first is "
            "clearly before yield, so the work method's first line includes any bedding."
        )
    if work and bend and not 0.8 < work.stress / bend.stress < 1.25:
        yield (
            f"Warning: the preconsolidation stress is {number(work.stress, 3)} kPa by the work "
            f"method and {number(bend.stress, 3)} kPa by Casagrande's. Try both in the case."
        )
    if (present := found.specimen.in_situ_stress) is None:
        yield (
            "Warning: the keys have no POP, and without it a case takes the layer as normally "
            f"consolidated. Give the effective stress in place: {option('in_situ_stress')}."
        )
    elif present > past:
        yield (
            f"Warning: the stress in place, {number(present)} kPa, is above the preconsolidation "
            "stress, so POP is 0. The sample is disturbed, or the ground is still consolidating."
        )


def _rate(found: Interpretation) -> Iterator[str]:
    assert found.virgin
    specimen = found.specimen
    if not found.cv:
        timed = any(each.root or each.log for each in found.increments)
        advice = f"; give {option('height')}" * (timed and not specimen.height)
        yield f"Warning: no cv is derived: {found.gaps['cv']}{advice}."
        return
    if not specimen.faces and any(each.curve for each in found.increments):
        yield (
            "Both faces are taken to drain. If one did, cv is four times as great: "
            f"{option('drainage', 'single')}."
        )
    on_line = [found.increments[i] for i in found.envelope.steps[found.virgin.points][1:]]
    if (gain := np.median([each.height_ratio**-2 for each in on_line])) > 2:
        yield (
            f"Warning: the specimen thinned so much that the key cv, for its initial height, is "
            f"{gain:.1f} times the steps' own. The path to a drain does not shorten, so give ch."
        )
    if not 0.01 < found.cv * YEAR < 300:
        yield "Warning: cv is far outside the usual range. Check the units of time and height."
    yield (
        "cv is vertical and of a small specimen. A case uses it for ch too unless that is given, "
        "and the ground's ch is often several times greater."
    )
