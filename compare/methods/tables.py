"""The tables of a check, shared by the terminal and the report."""

from cellmodel.inputs.units import DAY
from cellmodel.wording import fixed, number, unit
from compare.methods.balances.balance import Balance
from compare.methods.findings import Findings, Judged
from stonecol_io.reports.tables import Table


def methods_table(check: Findings) -> Table:
    reference, s = check.reference, unit("settlement")
    gaps = {
        name: pair.difference
        for pair in check.pairs
        if reference.method in (pair.first, pair.second)
        for name in {pair.first, pair.second} - {reference.method}
    }
    rows = [
        [
            name,
            fixed(s.of(result.settlement_soil[-1]), 3 if s.label == "in" else 2),
            f"{result.error:.1e}",
            f"{gaps[name]:.1e}" if name in gaps else "-",
            fixed(result.seconds, 2),
        ]
        for name, result in check.results.items()
    ]
    header = [
        "method",
        f"soil settlement\nat {number(reference.times[-1] / DAY)} d, {s.label}",
        "error\nestimate",
        f"difference\nfrom {reference.method}",
        "run time\ns",
    ]
    return Table(header, rows, "Errors are fractions of the peak load or largest settlement.")


def balances_table(check: Judged) -> Table:
    rows = [
        [
            f"{balance.quantity} ({balance.unit})",
            f"{balance.found + 0.0:.6g}",
            balance.by_hand,
            number(balance.allowance, 2),
            "holds" if balance.holds else "FAILS",
        ]
        for balance in map(Balance.as_shown, check.balances)
    ]
    caption = "Balances are worked out from the inputs, apart from the code that the methods share."
    return Table(["balance", "solved", "by hand", "allowed\ndifference", ""], rows, caption)


def pairs_table(check: Findings) -> Table:
    rows = [
        [
            f"{pair.first} and {pair.second}",
            pair.quantity,
            number(pair.time / DAY),
            f"{pair.difference:.1e}",
            f"{pair.estimates:.1e}",
        ]
        for pair in check.pairs
    ]
    header = ["methods", "largest in", "at day", "difference", "sum of their\nerror estimates"]
    return Table(header, rows, "The largest difference between each two methods.", labels=2)


def refinement_table(check: Findings) -> Table:
    rows = [
        [name, level, "-" if not change < float("inf") else f"{change:.1e}"]
        for name, result in check.results.items()
        for level, change in result.refinement
    ]
    header = ["method", "level", "change from\nthe level before"]
    return Table(header, rows, "The refinement study behind the error estimates.", labels=2)
