"""What a large k costs, with the paper's plot against k."""

from bench.extension import heavy_paths_call
from bench.peers.lineup import ALGORITHM_SHARES
from bench.question import Answer, Graph, Question
from bench.report import Plot, Report, Table, duration, figure, target, time_ratio, worst
from bench.run import Run
from bench.timing import statement_seconds

L = 5
FEW, MANY = 10, 10_000
PLOTTED_L = 4
PLOTTED_K = (1, 10, 100, 1_000, 10_000)
PLOTTED_LIMIT_SHARE = 0.2


def _emitting_seconds(run: Run, question: Question) -> float:
    """The time to send the same rows from a table."""
    run.db.execute(f"CREATE TEMP TABLE stored AS SELECT * FROM {heavy_paths_call(question)}")
    seconds = statement_seconds(run.db, "SELECT * FROM stored")
    run.db.execute("DROP TABLE stored")
    return seconds


def _curve(run: Run, graph: Graph, algorithm: str) -> list[tuple[float, float]]:
    points: list[tuple[float, float]] = []
    limit = PLOTTED_LIMIT_SHARE * run.peer_limit
    for k in PLOTTED_K:
        outcome = run.hpp(Question(graph, PLOTTED_L, k), limit, algorithm)
        if not isinstance(outcome, Answer):
            break
        points.append((k, outcome.seconds))
    return points


def measure(run: Run) -> Report:
    rows, shares = [], []
    for subject in run.subjects:
        question = Question(subject.graph, L, MANY)
        few, many = run.hpp(Question(subject.graph, L, FEW)), run.hpp(question)
        emitted, share = "-", None
        if isinstance(few, Answer) and isinstance(many, Answer):
            emitting = _emitting_seconds(run, question)
            emitted, share = duration(emitting), time_ratio(many, max(10 * few.seconds, emitting))
        shares.append(share)
        rows.append([subject.graph.table, duration(few), duration(many), emitted, figure(share)])

    panels = {
        subject.graph.table: {
            algorithm: _curve(run, subject.graph, algorithm)
            for algorithm in ("auto", *ALGORITHM_SHARES)
        }
        for subject in run.plotted_subjects
    }
    claim = f"Time for k = {MANY:,} over its allowance, on the worst graph"
    return Report(
        targets=[target(claim, worst(shares), "at most", 1)],
        tables=[
            Table(
                caption=f"At l = {L}. The allowance is ten times k = {FEW},"
                " or the time to send the rows from a table if that is more.",
                header=["Graph", f"k = {FEW}", f"k = {MANY:,}", "Sending", "Over the allowance"],
                rows=rows,
            )
        ],
        plots=[
            Plot(
                name="time-against-k",
                x_label=f"k, at l = {PLOTTED_L}",
                y_label="seconds",
                panels=panels,
            )
        ],
    )
