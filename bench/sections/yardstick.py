"""hpp against the self-join that sets the unit of time."""

from bench.graphs import equal_weights
from bench.question import Question
from bench.report import Report, Table, duration, figure, target, time_ratio, worst
from bench.run import YARDSTICK_L, Run


def measure(run: Run) -> Report:
    same_as_join = Question(run.yardstick_graph, YARDSTICK_L)
    eight_edges = [Question(subject.graph, 8) for subject in run.subjects]
    all_tied = Question(equal_weights(run.db), 40, k=100)

    def in_yardsticks(question: Question) -> float | None:
        return time_ratio(run.hpp(question), run.yardstick)

    speedup = time_ratio(run.yardstick, run.hpp(same_as_join))
    slowest = worst([in_yardsticks(question) for question in eight_edges])
    return Report(
        targets=[
            target(f"Times as fast as the self-join on {same_as_join}", speedup, "at least", 1000),
            target("Yardsticks for l = 8, on the slowest graph", slowest, "at most", 0.1),
            target(
                "Yardsticks for a complete graph of 300 nodes with equal weights, l = 40, k = 100",
                in_yardsticks(all_tied),
                "at most",
                0.1,
            ),
        ],
        tables=[
            Table(
                caption=f"The yardstick is {duration(run.yardstick)}.",
                header=["Query", "hpp", "Yardsticks"],
                rows=[
                    [str(question), duration(run.hpp(question)), figure(in_yardsticks(question))]
                    for question in (same_as_join, *eight_edges, all_tied)
                ],
            )
        ],
    )
