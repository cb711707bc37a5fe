"""hpp against SQL, Cypher and the paper's algorithms, with the paper's plots against l."""

from collections.abc import Callable
from statistics import geometric_mean

from bench.graphs import indexed_copy
from bench.peers.lineup import ALGORITHM_SHARES, QUERY_PEERS, Climb, climb_all
from bench.question import Answer, Graph, Question
from bench.report import (
    Loss,
    Plot,
    Report,
    Table,
    duration,
    figure,
    target,
    time_ratio,
    worst_losses,
)
from bench.run import Run
from bench.sections.reach import solved_lengths

RIVALS = [*QUERY_PEERS, "rsa"]
Climbs = dict[Graph, dict[str, Climb]]


def furthest(climbs: dict[str, Climb], peers: list[str]) -> tuple[str, int] | None:
    """The peer that solved the longest l, the fastest if several did, and that l."""
    solved = [(-l, answer.seconds, peer) for peer in peers for l, answer in climbs[peer].items()]
    if not solved:
        return None
    minus_l, _, peer = min(solved)
    return peer, -minus_l


def _speedups(run: Run, climbs: Climbs, peers: list[str]) -> tuple[float | None, list[list[str]]]:
    """The geometric mean of hpp's speed-up at the peers' longest l, and a row for each graph."""
    ratios, rows = [], []
    for graph, by_peer in climbs.items():
        if best := furthest(by_peer, peers):
            peer, l = best
            theirs, ours = by_peer[peer][l], run.hpp(Question(graph, l))
            ratios.append(time_ratio(theirs, ours))
            rows.append(
                [graph.table, peer, str(l), duration(theirs), duration(ours), figure(ratios[-1])]
            )
    finished = [ratio for ratio in ratios if ratio is not None]
    return geometric_mean(finished) if ratios and finished == ratios else None, rows


def _lost_queries(run: Run, climbs: Climbs) -> list[Loss]:
    lost = []
    for graph, by_peer in climbs.items():
        for l in sorted({l for peer in RIVALS for l in by_peer[peer]}):
            theirs, peer = min((by_peer[p][l].seconds, p) for p in RIVALS if l in by_peer[p])
            ours = run.hpp(Question(graph, l))
            if not isinstance(ours, Answer) or ours.seconds > max(1.1 * theirs, theirs + 0.001):
                indexed = run.hpp(Question(indexed_copy(run.db, graph), l))
                times = [duration(theirs), duration(ours), duration(indexed)]
                lost.append((graph.table, peer, l, time_ratio(theirs, ours) or 0, times))
    return lost


def _longest_table(run: Run, climbs: Climbs) -> Table:
    def longest(climb: Climb) -> str:
        return f"{max(climb)} in {duration(climb[max(climb)])}" if climb else "none"

    shorter = " and ".join(
        f"`{name}` {duration(share * run.peer_limit)}"
        for name, share in ALGORITHM_SHARES.items()
        if share != 1
    )
    peers = [*QUERY_PEERS, *ALGORITHM_SHARES]
    return Table(
        caption=f"The longest l solved at k = 10 within {duration(run.peer_limit)},"
        f" giving {shorter}.",
        header=["Graph", *peers],
        rows=[
            [graph.table, *(longest(by_peer[peer]) for peer in peers)]
            for graph, by_peer in climbs.items()
        ],
    )


def _summary(run: Run, climbs: Climbs) -> Table:
    ours = {subject.graph: solved_lengths(run, subject) for subject in run.costly_subjects}
    solvers = {"PostgreSQL": "PostgreSQL join", "DuckDB": "DuckDB", "Kuzu": "Kuzu", "`rsa`": "rsa"}
    rows = [
        [name, *(str(max(by_peer[peer], default=0)) for by_peer in climbs.values())]
        for name, peer in solvers.items()
    ]
    return Table(
        caption=f"The longest l solved at k = 10 within {duration(run.peer_limit)},"
        " of those tried.",
        header=["Solver", *(graph.table for graph in climbs)],
        rows=[
            *rows,
            ["hpp", *(str(_longest_within(ours[graph], run.peer_limit)) for graph in climbs)],
        ],
    )


def _longest_within(climb: Climb, limit: float) -> int:
    return max((l for l, answer in climb.items() if answer.seconds <= limit), default=0)


def _plots(run: Run, climbs: Climbs) -> list[Plot]:
    curves = {
        subject.graph.table: {"auto": solved_lengths(run, subject), **climbs[subject.graph]}
        for subject in run.plotted_subjects
    }

    def plot(name: str, y_label: str, solvers: list[str], y: Callable[[Answer], float]) -> Plot:
        return Plot(
            name=name,
            x_label="l, at k = 10",
            y_label=y_label,
            panels={
                graph: {
                    solver: [(l, y(answer)) for l, answer in by_solver[solver].items()]
                    for solver in solvers
                }
                for graph, by_solver in curves.items()
            },
        )

    ours = ["auto", *ALGORITHM_SHARES]
    return [
        plot("time-against-l", "seconds", ours + QUERY_PEERS, lambda answer: answer.seconds),
        plot("edge-reads-against-l", "edge reads", ours, lambda answer: answer.stats["edge_reads"]),
    ]


def measure(run: Run) -> Report:
    climbs = {subject.graph: climb_all(run, subject.graph) for subject in run.costly_subjects}
    over_queries, query_rows = _speedups(run, climbs, QUERY_PEERS)
    over_rsa, rsa_rows = _speedups(run, climbs, ["rsa"])
    lost = _lost_queries(run, climbs)
    mean = "at its longest l, geometric mean"
    slower = "more than 10% and 1 ms slower than an SQL or Cypher peer or `rsa`"
    return Report(
        targets=[
            target(
                f"Times as fast as the best SQL or Cypher peer {mean}",
                over_queries,
                "at least",
                1000,
            ),
            target(f"Times as fast as `rsa` {mean}", over_rsa, "at least", 100),
            target(f"Queries {slower}", len(lost), "at most", 0),
        ],
        tables=[
            _summary(run, climbs),
            _longest_table(run, climbs),
            Table(
                caption="The ratios behind the two means.",
                header=["Graph", "Peer", "l", "Its time", "hpp", "Ratio"],
                rows=query_rows + rsa_rows,
            ),
        ],
        losses=[
            Table(
                caption=f"Queries at k = 10 on which hpp is {slower}.",
                header=["Graph", "Peer", "l", "Worst", "Its time", "hpp", "hpp with indexes"],
                rows=worst_losses(lost),
            )
        ],
        plots=_plots(run, climbs),
    )
