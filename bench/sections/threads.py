"""Two threads against one, on searches that take one thread over a second."""

import os

from bench.graphs import Subject
from bench.question import Answer, Outcome, Question
from bench.report import Report, Table, duration, figure, target
from bench.run import Run
from bench.sections.reach import ladder

LONG_SECONDS = 1.0
WANTED_SPEEDUP = 1.7
# A search that takes the default threads this long takes one thread about LONG_SECONDS or more.
LIKELY_SECONDS = 0.6
MOST_HALVINGS = 3
MOST_SEARCHES = 6


def _long_search(run: Run, subject: Subject) -> Question | None:
    """The shortest one of the ladder; where the ladder jumps over them all, one from the gap."""
    limit = run.search_limit / 2
    short = too_long = 0
    for l, outcome in ladder(run, subject).items():
        if not isinstance(outcome, Answer) or outcome.seconds > limit:
            too_long = l
            break
        if outcome.seconds >= LIKELY_SECONDS:
            return Question(subject.graph, l)
        short = l
    for _ in range(MOST_HALVINGS):
        if too_long - short < 2:
            break
        question = Question(subject.graph, (short + too_long) // 2)
        outcome = run.hpp(question, limit)
        if not isinstance(outcome, Answer):
            too_long = question.l
        elif outcome.seconds < LIKELY_SECONDS:
            short = question.l
        else:
            return question
    return None


def _two_threads(run: Run, question: Question, limit: float) -> Outcome:
    by_default = run.hpp(question, limit)
    if isinstance(by_default, Answer) and by_default.stats["threads"] == 2:
        return by_default
    return run.hpp(question, limit, threads=2)


def measure(run: Run) -> Report:
    if len(os.sched_getaffinity(0)) < 2:
        return Report(targets=[], tables=[], skipped=["everything, as there is only one core"])
    rows, speedups, without = [], [], []
    for subject in run.costly_subjects:
        question = _long_search(run, subject)
        limit = 2 * run.search_limit
        one = run.hpp(question, limit, threads=1) if question else None
        if question is None or not isinstance(one, Answer) or one.seconds <= LONG_SECONDS:
            without.append(subject.graph.table)
            continue
        two = _two_threads(run, question, limit)
        speedups.append(one.seconds / two.seconds if isinstance(two, Answer) else 0.0)
        rows.append([str(question), duration(one), duration(two), figure(speedups[-1])])
        if len(rows) == MOST_SEARCHES:
            break

    claim = "Times as fast on two threads as on one, at the least"
    return Report(
        targets=[target(claim, min(speedups), "at least", WANTED_SPEEDUP)] if speedups else [],
        tables=[Table(caption="", header=["Query", "One thread", "Two", "Ratio"], rows=rows)],
        skipped=[f"{', '.join(without)}, where no length tried took between a second and the limit"]
        if without
        else [],
    )
