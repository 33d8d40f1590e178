"""The answer that a campaign's report opens with, worded from its summary, and its notes."""

from collections.abc import Mapping
from typing import Any, Literal

from cellmodel.inputs.units import DAY
from cellmodel.notes import Note, Severity, notice, routine, warning
from cellmodel.wording import fixed, listing, number
from compare.campaigns.definition.columns import BUILD
from compare.campaigns.execution.export import SUPERSEDED
from compare.campaigns.report.results import FINAL, REMAINING, SAFETY, T90, Answer, Results
from compare.campaigns.report.spread import Entries
from compare.campaigns.report.tally import PROBLEMS, Repeated, Tally, cases

Tone = Literal["good", "bad", "unsure", "neutral"]
_NOTES = 8  # of the cases' notices and warnings
_LISTED = 4  # of more chances than this, only the lowest and the highest are worded


def finding(results: Results, summary: Mapping[str, Any]) -> tuple[str, str, Tone]:
    """The headline, the sentences under it, and their tone."""
    campaign, tally = results.campaign, results.tally
    check = bool(campaign.settings.check)
    wrong = tally.problems["disagreements"] or tally.problems["exceeded_estimates"]
    by_name = campaign.named and not campaign.design.sampled and summary["each_case"]
    answer = _missed_by(results, by_name) if by_name else _chances(results, summary["targets"])
    if not (answer or check):
        answer = _models(summary) or _spread(results, summary)
    verdict = _verdict(tally, summary["cases"]) if check or not tally.passed else []
    parts = [part for part in ((verdict, answer) if check or wrong else (answer, verdict)) if part]
    headline = ". ".join(part[0] for part in parts) or "No case gave a result"
    lead = [sentence for part in parts for sentence in part[1:]]
    answered = {entry["target"] for entry in summary["targets"] if entry["cases"]}
    lead += [
        f"No case gave a {of.label} to hold against its target."
        for of in results.limits
        if of.key not in answered
    ]
    if not verdict:
        lead.append(f"Of {cases(summary['cases'])} none failed, and every tolerance is reached.")
    tone: Tone = "neutral" if answer else "good" if tally.agreed else "unsure"
    return headline, " ".join(lead), "bad" if wrong else tone if tally.passed else "unsure"


def question(results: Results) -> str:
    if results.campaign.settings.check:
        return "Do the methods of each model agree over these cases?"
    if results.limits and results.campaign.named and not results.campaign.design.sampled:
        return "Which cases miss the target?"
    if results.limits:
        return "How often is the target missed, as the inputs vary?"
    if results.plan.reference:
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


def _breach(results: Results, of: Answer) -> str:
    day = results.plan.time if of is REMAINING else None
    when = "" if day is None else f" at day {number(day / DAY)}"
    limit = f"{of.number(results.limits[of], 4)} {'inches' if of.unit == 'in' else of.unit}"
    return f"The {of.label}{when} {'exceeds' if of.sign > 0 else 'is below'} {limit.strip()}"


def _missed_by(results: Results, listed: Entries) -> list[str]:
    """For cases with names. One that has no value to hold against a target does not meet it."""
    if not results.limits:
        return []
    by_model = len(results.models) > 1
    said = [
        f"{_breach(results, of)} in {listing(names)}."
        for of in results.limits
        if (
            names := [
                f"{e['name']} by {e['model']}" if by_model else e["name"]
                for e in listed
                if of.key in e["misses"]
            ]
        )
    ]
    missing = list({e["case"]: e["name"] for e in listed if e["misses"]}.values())
    known = {(e["case"], of) for e in listed for of in results.limits if e[of.column] is not None}
    unknown = {
        e["case"]: e["name"]
        for e in listed
        if any((e["case"], of) not in known for of in results.limits)
    }
    parts = [f"The target is missed in {listing(missing, 4)}"] if missing else []
    if unknown:
        parts.append(f"No answer for {listing([*unknown.values()], 4)}")
    return [". ".join(parts) or f"The target is met in all {cases(results.count)}", *said]


def _chances(results: Results, targets: Entries) -> list[str]:
    campaign = results.campaign
    spans, said, by_model = {}, [], len({e["model"] for e in targets}) > 1
    for of in results.limits:
        if not (found := [e for e in targets if e["target"] == of.key and e["cases"]]):
            continue
        best, worst = (pick(found, key=lambda e: e["chance"]) for pick in (min, max))
        spans[of.label] = f"{_span(best['chance'], worst['chance'])} %"
        each = [_missed(e, by_model) for e in found]
        if len(found) > _LISTED:
            each = [f"{each[found.index(best)]} at best", f"{each[found.index(worst)]} at worst"]
        said.append(f"{_breach(results, of)} in {'; '.join(each)}.")
    if not spans:
        return []
    what = "Chance of missing" if targets[0]["interval"] else "Share of cases that miss"
    text = f"each target: {', '.join(map(' '.join, spans.items()))}"
    text = text if len(spans) > 1 else f"the target: {''.join(spans.values())}"
    design = campaign.design
    grid = ["the case", *design.grid] if campaign.named else design.kinds
    apart = [name for name in grid if name not in design.sampled and targets[0]["group"] != "all"]
    if by_model:
        apart.append("the model")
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


def _spread(results: Results, summary: Mapping[str, Any]) -> list[str]:
    listed, levels = summary["each_case"], summary["percentiles"]
    solved = [e for e in listed if e[FINAL.column] is not None]
    if not (found := solved or [e for e in levels if e["quantity"] == FINAL.column]):
        return []
    model, spans = found[0]["model"], []
    tails = ("p5", "p95") if results.campaign.design.sampled and not listed else ("p0", "p100")
    for of in (results.judged[FINAL.key], T90, SAFETY):
        if listed:
            ends = [(e[of.column], e["name"]) for e in listed if e["model"] == model]
        else:
            own = (e for e in levels if (e["model"], e["quantity"]) == (model, of.column))
            ends = [(e[tail], e["group"]) for e in own for tail in tails]
        if not (ends := sorted(end for end in ends if end[0] is not None)):
            continue
        (low, first), (high, last) = ends[0], ends[-1]
        span = f"{_span(low, high, of.scale)} {of.unit}".strip()
        if results.campaign.named and first != last and of.number(low) != of.number(high):
            span = f"{of.amount(low)} ({first}) to {of.amount(high)} ({last})"
        spans.append(f"{of.label} {span}")
    which = "5th to 95th percentiles" if "p5" in tails else "least and the most"
    over = cases(sum(e.get("cases", 1) for e in found if e["model"] == model))
    text = ", ".join(spans)
    return [text[0].upper() + text[1:], f"These are the {which} of {over} by {model}."]


def solved_by(tally: Tally) -> str:
    builds = " and ".join(f"{build} ({cases(n)})" for build, n in tally.builds.items())
    return f"Solved by stonecol {builds}."


def campaign_notes(results: Results) -> list[Note]:
    tally, notes = results.tally, _build_notes(results)
    solved = {model for (model, _), of in tally.methods.items() if of.ok or of.unconverged}
    notes += [
        notice("no case solved", "{keys} solved no case: {why}.", model, why=why)
        for model, why in tally.skips.items()
        if model not in solved
    ]
    if tally.unsolved and solved:
        text = "The answer leaves out {cases}, which no listed model takes. One reason: {why}."
        why = next(iter(tally.skips.values()))
        notes.append(warning("cases left out", text, cases=cases(tally.unsolved), why=why))
    text = (
        "In {cases} one method of {keys} ran. It agrees with its own finer run, but no "
        "independent method confirms it."
    )
    notes += [notice("one method", text, m, cases=cases(n)) for m, n in tally.refined.items()]
    common = sorted(tally.notes.values(), key=lambda x: (-x.note.severity, -x.cases))
    sayers: dict[Note, list[str]] = {}
    for repeated in common:
        sayers.setdefault(_with_its_cases(results, repeated), []).append(repeated.model)
    said = [x if len(who) == len(solved) else x.about(listing(who)) for x, who in sayers.items()]
    shown = [note for note in said if note.severity > Severity.ROUTINE]
    if len(shown) > _NOTES:
        notes.append(notice("more notes", "The notes column of the results has the other notes."))
    return [*notes, *shown[:_NOTES], *said[len(shown) :][: 3 * _NOTES]]


def _with_its_cases(results: Results, repeated: Repeated) -> Note:
    note, where = repeated.note, cases(repeated.cases)
    if repeated.cases == results.count > 1:
        where = f"all {where}"
    elif results.campaign.named and len(repeated.first) == repeated.cases:
        where = listing([*dict.fromkeys(map(results.name, repeated.first))])
    if repeated.varies:
        where += f"; the numbers are those of {results.name(repeated.first[0])}"
    quantities = {"note": note, "where": where}
    return Note(note.severity, note.kind, "{note} ({where})", note.keys, quantities)


def _build_notes(results: Results) -> list[Note]:
    trial, notes = results.trial, []
    facts = {"solved": solved_by(results.tally), "tried": cases(trial["tried"])}
    if results.superseded:
        text = (
            "This folder was begun by stonecol {builds}, whose defaults or physics gave other "
            "answers, so its cases were solved again. {keys} has the earlier rows."
        )
        notes.append(notice("superseded", text, SUPERSEDED, builds=sorted(results.superseded)))
    if not set(results.tally.builds) - {trial["build"]}:
        return notes
    if changed := [results.name(number) for number in trial["changed"]]:
        text = (
            "These are stored results, and this build would not give them. {solved} Of {tried} "
            "solved again, the answer changes in {changed}. A new folder gives this build's."
        )
        return [*notes, warning("answers changed", text, **facts, changed=changed)]
    same = "{solved} This build solved {tried} of them again, and gave the same answers."
    if len(results.tally.builds) == 1:
        return [*notes, routine("other build", same, **facts)]
    text = f"Builds are mixed. {same} The {{keys}} column gives each row's."
    return [*notes, warning("mixed builds", text, BUILD, **facts)]
