"""How long a path `auto` finds, exactly, within the time limit."""

import math

from bench.graphs import Subject
from bench.question import LONGEST_L, Answer, Outcome, Question
from bench.report import Report, Table, duration, target
from bench.run import Run

GROWTH = 1.25
# Past the goal, l is raised only while the search is this short.
SHORT_SECONDS = 1.0


def ladder(run: Run, subject: Subject) -> dict[int, Outcome]:
    """The outcomes for a rising l, up to and with the first that is unfinished."""
    graph = subject.graph
    known = {each.l for each in run.referee.expected if (each.graph, each.k) == (graph, 10)}
    halfway = (subject.milestone + subject.goal) // 2
    pending = sorted(known | {1, 2, 3, 4, 6, 8, 12, subject.milestone, halfway, subject.goal})
    outcomes: dict[int, Outcome] = {}
    while pending:
        l = pending.pop(0)
        outcome = outcomes[l] = run.hpp(Question(graph, l))
        if not isinstance(outcome, Answer) or not outcome.paths:
            break
        if not pending and outcome.seconds < SHORT_SECONDS and l < LONGEST_L:
            pending.append(min(math.ceil(l * GROWTH), LONGEST_L))
    return outcomes


def solved_lengths(run: Run, subject: Subject) -> dict[int, Answer]:
    outcomes = ladder(run, subject).items()
    return {l: each for l, each in outcomes if isinstance(each, Answer) and each.paths}


def measure(run: Run) -> Report:
    ladders = {subject: solved_lengths(run, subject) for subject in run.subjects}

    def solved(subject: Subject, l: int) -> str:
        answer = ladders[subject].get(l)
        return f"{l} in {duration(answer)}" if answer else f"{l}: not reached"

    milestones = sum(subject.milestone in answers for subject, answers in ladders.items())
    goals = sum(subject.goal in answers for subject, answers in ladders.items())
    return Report(
        targets=[
            target("Graphs solved at their milestone", milestones, "at least", len(ladders)),
            target("Graphs solved at their goal", goals, "at least", len(ladders)),
        ],
        tables=[
            Table(
                caption=f"Lengths at k = 10, with a limit of {duration(run.search_limit)}.",
                header=["Graph", "Milestone", "Goal", "Longest solved, of those tried"],
                rows=[
                    [
                        subject.graph.table,
                        solved(subject, subject.milestone),
                        solved(subject, subject.goal),
                        solved(subject, max(answers, default=1)),
                    ]
                    for subject, answers in ladders.items()
                ],
            )
        ],
    )
