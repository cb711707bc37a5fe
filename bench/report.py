"""What a section reports, in a form that is saved as JSON, and how its figures are worded."""

import math
from typing import Literal, NotRequired, TypedDict

from bench.question import Answer, Outcome

# A case, a peer, an l, the peer's time over hpp's, and the times as cells.
Loss = tuple[str, str, int, float, list[str]]


class Target(TypedDict):
    claim: str
    measured: str
    wanted: str
    met: bool
    # Not known to be met, or missed: the calls that would tell were stopped.
    undecided: NotRequired[bool]
    # Of several cases the worst, in words that stand without the target.
    worst: NotRequired[str]


class Table(TypedDict):
    caption: str
    header: list[str]
    rows: list[list[str]]


class Plot(TypedDict):
    name: str
    x_label: str
    y_label: str
    # For each graph, for each solver, the points.
    panels: dict[str, dict[str, list[tuple[float, float]]]]


class Report(TypedDict):
    targets: list[Target]
    tables: list[Table]
    plots: NotRequired[list[Plot]]
    losses: NotRequired[list[Table]]
    skipped: NotRequired[list[str]]
    # Wrong answers and errors, each of which ended a part of the section.
    faults: NotRequired[list[str]]


def joined(reports: list[Report]) -> Report:
    """For reports without plots."""
    return Report(
        targets=[each for report in reports for each in report["targets"]],
        tables=[each for report in reports for each in report["tables"]],
        losses=[each for report in reports for each in report.get("losses", [])],
        skipped=[each for report in reports for each in report.get("skipped", [])],
        faults=[each for report in reports for each in report.get("faults", [])],
    )


def target(
    claim: str,
    measured: float | None,
    relation: Literal["at least", "at most"],
    bound: float,
    unit: str = "",
) -> Target:
    """A measurement of None stands for a query that did not finish, and misses the target."""
    wanted = f"{relation} {figure(bound)}{unit}"
    if measured is None:
        return Target(claim=claim, measured="unfinished", wanted=wanted, met=False)
    met = measured >= bound if relation == "at least" else measured <= bound
    return Target(claim=claim, measured=f"{figure(measured)}{unit}", wanted=wanted, met=met)


def time_ratio(one: Outcome | float, other: Outcome | float) -> float | None:
    """None unless both finished."""
    above, below = (side.seconds if isinstance(side, Answer) else side for side in (one, other))
    return above / below if isinstance(above, float) and isinstance(below, float) else None


def worst(ratios: list[float | None]) -> float | None:
    return None if None in ratios else max(ratio for ratio in ratios if ratio is not None)


def span(outcomes: list[Outcome]) -> str:
    """From the quickest to the slowest."""
    ordered = sorted(outcomes, key=lambda each: time_ratio(each, 1.0) or math.inf)
    return " to ".join(dict.fromkeys(map(duration, ordered[:1] + ordered[-1:])))


def worst_losses(losses: list[Loss]) -> list[list[str]]:
    """A row for each case and peer: the lengths lost, and the times at the worst of them."""
    rows = []
    for case, peer in dict.fromkeys(loss[:2] for loss in losses):
        own = [loss[2:] for loss in losses if loss[:2] == (case, peer)]
        l, _, times = min(own, key=lambda loss: loss[1])
        rows.append([case, peer, ", ".join(str(loss[0]) for loss in own), str(l), *times])
    return rows


def figure(number: float | None) -> str:
    """Three significant digits, and every digit of a larger whole part."""
    if number is None:
        return "-"
    return f"{number:,.0f}" if abs(number) >= 100 else f"{number:.3g}"


def duration(time: Outcome | float) -> str:
    if isinstance(time, Answer):
        return duration(time.seconds)
    if isinstance(time, float | int):
        return f"{figure(time)} s" if time >= 1 else f"{figure(time * 1000)} ms"
    return "out of memory" if time.out_of_memory else f"over {duration(time.limit)}"


def targets_table(targets: list[Target], caption: str = "") -> Table:
    return Table(
        caption=caption,
        header=["Target", "Measured", "Wanted", "Result"],
        rows=[
            [
                each["claim"],
                each["measured"],
                each["wanted"],
                "met" if each["met"] else "undecided" if each.get("undecided") else "**missed**",
            ]
            for each in targets
        ],
    )


def table_markdown(table: Table, padded: bool = True) -> str:
    """Padding makes it read well in a terminal too."""
    columns = zip(table["header"], *table["rows"], strict=True)
    widths = [max(map(len, column)) if padded else 1 for column in columns]
    lines = [table["header"], ["-" * width for width in widths], *table["rows"]]
    body = "\n".join(f"| {' | '.join(map(str.ljust, line, widths))} |" for line in lines)
    return f"{table['caption']}\n\n{body}".lstrip()


def report_markdown(report: Report) -> str:
    tables = [targets_table(report["targets"]), *report["tables"]]
    return "\n\n".join(
        [
            *(table_markdown(table) for table in tables if table["rows"]),
            *(f"Skipped: {what}." for what in report.get("skipped", [])),
            *(f"FAILED: {what}" for what in report.get("faults", [])),
        ]
    )
