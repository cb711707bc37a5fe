"""hpp against CP-SAT, for the single best path where l is a large part of the graph."""

from functools import partial

from bench.graphs import DENSE, REAL
from bench.peers.embedded import embedded_peer
from bench.question import Answer, Outcome, Question
from bench.report import Report, Table, duration, target
from bench.run import Run

# CP-SAT is stopped once it has plainly lost, but never before it could have answered an easy case.
PLAINLY_LOST = 3
SHORTEST_LIMIT_SECONDS = 1.0


def limit_against(ours: Outcome, limit: float) -> float:
    if isinstance(ours, Answer):
        return min(limit, max(PLAINLY_LOST * ours.seconds, SHORTEST_LIMIT_SECONDS))
    return limit


def _race(run: Run, question: Question) -> tuple[Outcome, Outcome]:
    ours = run.hpp(question, 2 * run.peer_limit)
    limit = limit_against(ours, 2 * run.peer_limit)
    with embedded_peer("cpsat_circuit", run.arcs(question.graph)) as ask:
        return ours, run.measure("CP-SAT", question, partial(ask, question, limit))


def is_won(ours: Outcome, theirs: Outcome) -> bool:
    return isinstance(ours, Answer) and (
        not isinstance(theirs, Answer) or ours.seconds <= theirs.seconds
    )


def measure(run: Run) -> Report:
    left_out = {subject.graph for subject in REAL if subject not in run.costly_subjects}
    questions = [
        each for each in run.referee.expected if each.k == 1 and each.graph not in left_out
    ]
    if not run.real_graphs:
        questions = [Question(DENSE.graph, l, k=1) for l in (DENSE.milestone, DENSE.goal)]
    header = ["Query", "hpp", "CP-SAT"]
    rows, lost = [], []
    for question in questions:
        ours, theirs = _race(run, question)
        rows.append([str(question), duration(ours), duration(theirs)])
        if not is_won(ours, theirs):
            lost.append(rows[-1])
    claim = "Queries at k = 1 solved no slower than by CP-SAT"
    return Report(
        targets=[target(claim, len(rows) - len(lost), "at least", len(rows))],
        tables=[Table(caption="", header=header, rows=rows)],
        losses=[Table(caption="Queries not won against CP-SAT.", header=header, rows=lost)],
    )
