"""What a reader should know before using a specimen's keys."""

from collections.abc import Iterator

from cellmodel.errors import option
from cellmodel.inputs.units import YEAR
from cellmodel.notes import Note, notice, routine, warning
from stonecol.practice.laboratory.constructions.consolidation import UNENDED
from stonecol.practice.laboratory.interpretation import Interpretation, steps_text

MISFIT = 0.05  # of the range of strain; above it the keys describe the test poorly


def cautions(found: Interpretation) -> Iterator[Note]:
    yield from found.specimen.notes
    yield from _readings(found)
    if not found.virgin:
        template = "Only cv is derived: {why}." if found.cv else "No keys are derived: {why}."
        yield warning("no virgin line", template, why=found.gaps["compression"])
    else:
        yield from _compression(found)
        yield from _preconsolidation(found)
    if found.virgin or len(found.increments) < 3:
        yield from _rate(found)
    if (run := found.simulation) and run.misfit > MISFIT:
        yield warning(
            "misfit",
            "With these keys the model compresses {side} than the specimen did, and misses by "
            "{misfit:.1%} of its strain (RMS). The curve does not fit two straight lines.",
            side="less" if (run.simulated - run.measured).mean() < 0 else "more",
            misfit=run.misfit,
        )


def _readings(found: Interpretation) -> Iterator[Note]:
    steps = found.increments
    if unended := [each for each in steps if each.gaps.get("log time") == UNENDED]:
        yield warning(
            "primary unended",
            "In {steps}, primary consolidation did not end. The strain there is too small, which "
            "overstates the preconsolidation stress and flattens the slopes.",
            steps=steps_text(unended),
        )
    loaded = [each for each in steps[1:] if each.kind in ("loading", "reloading")]
    if risen := [each for each in loaded if each.strain < each.start - 1e-3 - each.step.rounding]:
        yield warning(
            "rose under load",
            "The specimen rose under more load in {steps}. Unless it swelled, a reading is wrong, "
            "a gauge was reset or the readings are not cumulative.",
            steps=steps_text(risen),
        )
    usual = sorted(each.step.duration or 0.0 for each in steps)[len(steps) // 2]
    if short := [each for each in steps[1:] if (each.step.duration or 0.0) < usual / 2]:
        template = "The readings of {steps} cover under half the usual time, so the strain there "
        yield warning("short step", template + "may be too small.", steps=steps_text(short))


def _compression(found: Interpretation) -> Iterator[Note]:
    assert found.virgin
    slopes = found.envelope.slopes
    if found.virgin.first == len(slopes) - 1:
        yield warning(
            "still steepening",
            "The virgin line rests on the last loading step alone. If the curve was still "
            "steepening, the compression and the preconsolidation stress are both higher.",
        )
    if slopes[-1] < 0.4 * found.virgin.line.slope:
        yield warning(
            "flattens",
            "The curve flattens greatly at high stress. Unless the soil is a sensitive clay or a "
            "peat, check that the readings are cumulative and not each step's own.",
        )
    if not found.recompression_ratio:
        template = "No recompression is derived: {why}. A case takes a tenth of the compression."
        yield warning("no recompression", template, why=found.gaps["recompression"])
    if found.creep_ratio is None:
        template = "No creep is derived: {why}. A case then has none."
        yield warning("no creep", template, why=found.gaps["creep"])
    if not found.specimen.e0:
        template = "With no void ratio, the keys are ratios of strain; {flag} gives Cc."
        yield routine("no void ratio", template, flag=option("e0"))


def _preconsolidation(found: Interpretation) -> Iterator[Note]:
    if not (past := found.preconsolidation):
        yield warning(
            "no preconsolidation",
            "No preconsolidation stress is derived: {why}. Either the first load is already past "
            "it, or the last has not reached it and the compression is far too low.",
            why=found.gaps["preconsolidation"],
        )
        return
    for name, method in (("work", "The work method"), ("casagrande", "Casagrande's method")):
        if name in found.gaps:
            template = "{method} gives no preconsolidation stress: {why}."
            yield routine("no construction", template, method=method, why=found.gaps[name])
    stresses = [made.stress for made in (found.work, found.casagrande) if made]
    if any(not 0.8 < past / stress < 1.25 for stress in stresses):
        yield notice(
            "rounded curve",
            "The keys take a preconsolidation stress of {past:pressure}, where the constructions "
            "give {stresses:pressure}. The curve is rounded, as a disturbed sample's is.",
            past=past,
            stresses=stresses,
        )
    if not found.work or found.work.from_origin:
        yield warning(
            "yield unclear",
            "The preconsolidation stress is poorly defined: no step after the first is clearly "
            "before yield.",
        )
    if (present := found.specimen.in_situ_stress) is None:
        yield warning(
            "no stress in place",
            "The keys have no POP, and without it a case takes the layer as normally "
            "consolidated. Give the effective stress in place: {flag}.",
            flag=option("in_situ_stress"),
        )
    elif present > past:
        yield warning(
            "underconsolidated",
            "The stress in place, {present:pressure}, is above the preconsolidation stress, so "
            "POP is 0. The sample is disturbed, or the ground is still consolidating.",
            present=present,
        )


def _rate(found: Interpretation) -> Iterator[Note]:
    specimen = found.specimen
    if not found.cv:
        timed = any(each.root or each.log for each in found.increments)
        advice = f"; give {option('height')}" if timed and not specimen.height else ""
        yield warning("no cv", "No cv is derived: {why}.", why=found.gaps["cv"] + advice)
        return
    if not specimen.faces and any(each.curve for each in found.increments):
        template = "Both faces are taken to drain. If one did, cv is four times as great: {flag}."
        yield notice("drainage assumed", template, flag=option("drainage", "single"))
    if not 0.01 < found.cv * YEAR < 300:
        template = "cv is far outside the usual range. Check the units of time and height."
        yield warning("implausible", template)
    yield notice(
        "cv is vertical",
        "cv is vertical and of a small specimen. A case uses it for ch too unless that is given, "
        "and the ground's ch is often several times greater.",
    )
