"""The answer that a campaign's report opens with, worded from its summary."""

from collections.abc import Mapping
from typing import Any, Literal

from cellmodel.inputs.units import DAY
from cellmodel.wording import fixed, number
from compare.campaigns.definition.loading import Definition
from compare.campaigns.report.spread import OUTCOMES
from compare.campaigns.report.tally import PROBLEMS, Tally, cases

Tone = Literal["good", "bad", "unsure", "neutral"]
Entries = list[dict[str, Any]]
_LISTED = 4  # of more chances than this, only the lowest and the highest are worded


def finding(
    campaign: Definition, tally: Tally, summary: Mapping[str, Any]
) -> tuple[str, str, Tone]:
    """The headline, the sentences under it, and their tone."""
    check = bool(campaign.settings.check)
    wrong = tally.problems["disagreements"] or tally.problems["exceeded_estimates"]
    answer = _chances(campaign, summary["targets"])
    if not (answer or check):
        answer = _models(summary) or _spread(campaign, summary["percentiles"])
    verdict = _verdict(tally, summary["cases"]) if check or not tally.passed else []
    parts = [part for part in ((verdict, answer) if check or wrong else (answer, verdict)) if part]
    headline = ". ".join(part[0] for part in parts) or "No case gave a result"
    lead = [sentence for part in parts for sentence in part[1:]]
    answered = {entry["target"] for entry in summary["targets"] if entry["cases"]}
    lead += [
        f"No case gave a {of.label} to hold against its target."
        for of in OUTCOMES
        if getattr(campaign.settings.target, of.key) is not None and of.key not in answered
    ]
    if not verdict:
        lead.append(f"Of {cases(summary['cases'])} none failed, and every tolerance is reached.")
    if warned := sum(note.startswith("Warning") for note in summary["notes"]):
        lead.append("Read the warning." if warned == 1 else "Read the warnings.")
    tone: Tone = "neutral" if answer else "good" if tally.agreed else "unsure"
    return headline, " ".join(lead), "bad" if wrong else tone if tally.passed else "unsure"


def question(campaign: Definition) -> str:
    settings = campaign.settings
    if settings.check:
        return "Do the methods of each model agree over these cases?"
    if any(getattr(settings.target, of.key) is not None for of in OUTCOMES):
        return "How often is the target missed, as the inputs vary?"
    if campaign.plan.reference:
        return "How far do the models differ over these cases?"
    return "How much does the ground settle, and how soon, as the inputs vary?"


def _verdict(tally: Tally, count: int) -> list[str]:
    """This and the other answers are a headline, then sentences."""
    if found := [
        f"{PROBLEMS[k]} in {n:,} of {cases(count)}" for k, n in tally.problems.items() if n
    ]:
        others = [f"Also, {problem}." for problem in found[1:]]
        return [f"Not passed: {found[0]}", *others, "results.csv gives each reason."]
    if not (tally.agreed or tally.refined):
        return ["Nothing was checked", "No model in [[check]] applies to these cases."]
    said = [f"Passed: methods agree in {cases(tally.agreed)}"]
    if not tally.agreed:
        said = ["Passed, but no independent method confirms it"]
    largest = max(of.largest_difference or 0.0 for of in tally.methods.values())
    said.append(
        f"Over {cases(count)} the largest difference is {largest:.1e}. No methods disagree, no "
        "error estimate is exceeded and every tolerance is reached."
    )
    if alone := " and ".join(f"{model} in {cases(n)}" for model, n in tally.refined.items()):
        said.append(f"One method had only its own finer run to agree with for {alone}.")
    return said


def _span(low: float, high: float, scale: float = 100.0) -> str:
    return " to ".join(dict.fromkeys(number(end * scale, 3) for end in (low, high)))


def _chances(campaign: Definition, targets: Entries) -> list[str]:
    spans, said, by_model = {}, [], len({e["model"] for e in targets}) > 1
    for of in OUTCOMES:
        if not (found := [e for e in targets if e["target"] == of.key and e["cases"]]):
            continue
        best, worst = (pick(found, key=lambda e: e["chance"]) for pick in (min, max))
        spans[of.label] = f"{_span(best['chance'], worst['chance'])} %"
        each = [_missed(e, by_model) for e in found]
        if len(found) > _LISTED:
            each = [f"{each[found.index(best)]} at best", f"{each[found.index(worst)]} at worst"]
        day = campaign.plan.time if of.key == "remaining_settlement" else None
        when = "" if day is None else f" at day {number(day / DAY)}"
        limit = f"{number(best['limit'] * of.scale)} {'inches' if of.unit == 'in' else of.unit}"
        said.append(f"The {of.label}{when} exceeds {limit} in {'; '.join(each)}.")
    if not spans:
        return []
    what = "Chance of missing" if targets[0]["interval"] else "Share of cases that miss"
    text = f"each target: {', '.join(map(' '.join, spans.items()))}"
    text = text if len(spans) > 1 else f"the target: {''.join(spans.values())}"
    grid = [name for name in campaign.design.kinds if name not in campaign.design.sampled]
    apart = [*(grid if targets[0]["group"] != "all" else ()), *["the model"] * by_model]
    if apart and " to " in text:
        text += f", depending on {' and '.join(apart if len(apart) < 4 else ['the design'])}"
    return [f"{what} {text}", *said]


def _missed(entry: Mapping[str, Any], by_model: bool) -> str:
    text = f"{entry['missed']:,} of {cases(entry['cases'])}"
    text += f" with {entry['group']}" if entry["group"] != "all" else ""
    text += f" by {entry['model']}" if by_model else ""
    doubts = [f"{entry['failed']:,} more failed"] if entry["failed"] else []
    if ends := entry["interval"]:
        doubts.append(f"95 % interval {fixed(100 * ends[0])} to {fixed(100 * ends[1])} %")
    return f"{text} ({', '.join(doubts)})" if doubts else text


def _models(summary: Mapping[str, Any]) -> list[str]:
    if not (found := [e for e in summary["model_differences"] if e["group"] == "all"]):
        return []
    largest = ", ".join(f"{e['model']} {number(100 * e['largest'], 2)} %" for e in found)
    medians = ", ".join(f"{number(100 * e['median'], 2)} % for {e['model']}" for e in found)
    return [
        f"Largest difference in settlement from {summary['reference_model']}: {largest}",
        f"The median is {medians}. This is the price of an assumption, not an error.",
    ]


def _spread(campaign: Definition, percentiles: Entries) -> list[str]:
    if not (finals := [e for e in percentiles if e["quantity"] == "final_settlement_m"]):
        return []
    model, sampled = finals[0]["model"], campaign.design.sampled
    found = {e["quantity"]: e for e in percentiles if e["model"] == model}
    low, high = ("p5", "p95") if sampled else ("p0", "p100")
    spans = [
        f"{of.label} {_span(found[of.column][low], found[of.column][high], of.scale)} {of.unit}"
        for of in (OUTCOMES[2], OUTCOMES[1])
        if of.column in found
    ]
    which = "5th to 95th percentiles" if sampled else "least and the most"
    over = cases(finals[0]["cases"])
    return [", ".join(spans).capitalize(), f"These are the {which} of {over} by {model}."]
