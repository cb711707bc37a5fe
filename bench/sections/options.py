"""Options must prune the search, so they may cost little more than the plain query."""

from dataclasses import replace

from bench.question import Graph, Question
from bench.report import Report, Table, duration, target, time_ratio, worst
from bench.run import Run

L = 6


def hub_and_ordinary_node(run: Run, graph: Graph) -> tuple[str, str]:
    """The sources with the most edges, and with the median number."""
    sources = run.db.column(
        f"SELECT source::text FROM {graph.table} GROUP BY source ORDER BY count(*) DESC, source"
    )
    return sources[0], sources[len(sources) // 2]


def measure(run: Run) -> Report:
    rows, start_ratios, bottleneck_ratios = [], [], []
    for subject in run.subjects:
        question = Question(subject.graph, L)
        plain = run.hpp(question)
        started = [
            run.hpp(replace(question, start_node=node))
            for node in hub_and_ordinary_node(run, subject.graph)
        ]
        bottleneck = run.hpp(replace(question, aggregate="bottleneck"))
        start_ratios += [time_ratio(outcome, plain) for outcome in started]
        bottleneck_ratios.append(time_ratio(bottleneck, plain))
        rows.append([subject.graph.table, *map(duration, (plain, *started, bottleneck))])

    return Report(
        targets=[
            target(f"Time with {option} over without, at the worst", worst(ratios), "at most", 2)
            for option, ratios in (
                ("`start_node`", start_ratios),
                ("`bottleneck`", bottleneck_ratios),
            )
        ],
        tables=[
            Table(
                caption=f"At l = {L}, k = 10.",
                header=["Graph", "Plain", "From a hub", "From a median node", "`bottleneck`"],
                rows=rows,
            )
        ],
    )
