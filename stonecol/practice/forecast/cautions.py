"""What a reader should know before relying on a fit."""

from collections.abc import Iterator

from compare.field.instruments import Misfit, Monitoring
from compare.field.instruments.track import SETTLEMENT
from stonecol.practice.forecast.forecast import Forecast
from stonecol.practice.forecast.noise import ASSUMED_SCATTER, FEW_READINGS
from stonecol.practice.forecast.plate_model.scatter import roughness
from stonecol.practice.forecast.problem import MOST_FITTED, Problem
from stonecol.practice.forecast.scoring import Score
from stonecol.practice.forecast.search import systematic


def misfit_cautions(misfits: tuple[Misfit, ...], outlook: tuple[Forecast, ...]) -> Iterator[str]:
    for misfit in misfits:
        track = misfit.track
        if systematic(track, misfit.residuals):
            zero = "zero" if track.quantity == SETTLEMENT else "baseline"
            yield (
                f"The fitted model does not follow {track.instrument}: its RMS error, "
                f"{track.scale * misfit.rms:.3g} {track.unit}, is well above the scatter between "
                f"readings. Check the load and its start date, the instrument's place and {zero}, "
                "and the inputs held fixed before relying on the forecast."
            )
        left = [f.remaining.value for f in outlook if track.instrument in f.instruments]
        gap = misfit.residuals[-1]
        usual = max(4 * roughness(track.time_s, misfit.residuals), 0.02 * abs(track.values[-1]))
        if track.quantity == SETTLEMENT and abs(gap) > usual:
            side = "short of" if gap > 0 else "beyond"
            yield (
                f"The fitted curve alone passes {1000 * abs(gap):.3g} mm {side} "
                f"the last reading fitted of {track.instrument}. That reading plus what remains "
                f"of that curve is {1000 * (track.values[-1] + left[0]):.0f} mm."
            )
    if not any(misfit.track.quantity == SETTLEMENT for misfit in misfits):
        yield "No settlement was fitted, so the size of the forecast rests on the case's stiffness."


def refutations(
    scores: list[Score], misfits: tuple[Misfit, ...], outlook: tuple[Forecast, ...]
) -> Iterator[str]:
    """Final settlements that readings held back, from the same zero, have already passed."""
    finals = {name: f.final.value for f in outlook for name in f.instruments}
    fitted = {(m.track.instrument, m.track.quantity, m.track.zero_s[-1]) for m in misfits}
    for score in (score for score in scores if score.track.quantity == SETTLEMENT):
        name = score.track.instrument
        if (name, SETTLEMENT, score.track.zero_s[-1]) in fitted:
            yield from filter(None, [score.refutation(finals[name])])


def fit_notes(problem: Problem, monitoring: Monitoring) -> Iterator[str]:
    for p in problem.parameters:
        if len(p.multiples) > 1:
            yield f"{p.key} moves all its layers by one factor; the first layer's value is shown."
    if any(len(track.values) >= MOST_FITTED for track in problem.tracks):
        yield f"The fit uses at most {MOST_FITTED} evenly chosen readings of each instrument."
    for quantity in dict.fromkeys(track.quantity for track in problem.tracks):
        if sum(t.counted.sum() for t in problem.tracks if t.quantity == quantity) < FEW_READINGS:
            yield (
                f"There are too few readings of {quantity} to show their scatter; it is assumed to "
                f"be about {ASSUMED_SCATTER:.0%} of the largest, or more."
            )
    history = monitoring.case.history
    if history.amplitude:
        yield "The forecast leaves out the load's cycle."
    if history.final < 0.98 * (history.peak - abs(history.amplitude)):
        yield "Warning: load is removed, so final and remaining settlement are net of the rebound."
