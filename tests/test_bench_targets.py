"""The benchmark's judgement of ratios between calls, some of which were stopped."""

from types import SimpleNamespace

import pytest

from bench.comparison import Comparison
from bench.question import Answer, Graph, Question, Unfinished, WeightedPath
from bench.referee import WrongAnswerError
from bench.report import targets_table
from bench.sections.hard import percent_short

RUN = SimpleNamespace(yardstick=10.0, search_limit=2.5)


def took(seconds):
    return Answer(seconds, [])


@pytest.mark.parametrize(
    ("ours", "base", "ratio", "result"),
    [
        (took(2.05), took(1.0), "2.05", "met"),
        (took(2.2), took(1.0), "2.2", "**missed**"),
        (Unfinished(3.0), took(1.0), "over 3", "**missed**"),
        (Unfinished(1.0), took(1.0), "over 1", "undecided"),
        (Unfinished(1.0, out_of_memory=True), took(1.0), "unknown", "**missed**"),
        (took(1.0), Unfinished(1.0), "under 1", "met"),
        (took(3.0), Unfinished(1.0), "under 3", "undecided"),
        (Unfinished(3.0), Unfinished(1.0), "unknown", "undecided"),
        (None, Unfinished(1.0), "unknown", "undecided"),
    ],
)
def test_a_stopped_call_gives_only_a_bound(ours, base, ratio, result):
    comparison = Comparison(RUN, "claim", 2, "times", spare=0.01)
    comparison.add("case", ours, base)
    ((_, measured, _, judged),) = targets_table(comparison.report()["targets"])["rows"]
    assert (measured.split(" (")[0], judged) == (ratio, result)


def test_one_case_misses_the_target_and_is_the_one_shown():
    comparison = Comparison(RUN, "claim", 0.1)
    comparison.time("quick", lambda _: took(0.5))
    comparison.time("slow", Unfinished)
    comparison.add("lacking rows", took(0.1), RUN.yardstick, is_whole=False)
    (target,) = comparison.report()["targets"]
    assert not target["met"]
    assert target["measured"] == "over 0.3 (slow: over 3 s); 2 of 3 missed"


def test_a_hurried_row_is_held_against_the_best_known_and_its_bound():
    def first(weight, bound=None):
        return Answer(1.0, [WeightedPath(weight, ())], {"upper_bound": bound})

    lightest = Question(Graph("roads", lightest=True), 5)
    assert percent_short(lightest, first(103, 90), first(100), True) == pytest.approx(3)
    assert percent_short(lightest, first(99), first(100), False) == 0
    with pytest.raises(WrongAnswerError, match="beats the exact"):
        percent_short(lightest, first(99), first(100), True)
    with pytest.raises(WrongAnswerError, match="upper_bound"):
        percent_short(lightest, first(103, 101), first(100), False)
