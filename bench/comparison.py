"""A target that several calls must meet, each as a ratio to another time of the same run."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

from bench.question import Answer, Outcome, Unfinished
from bench.report import Report, Table, Target, duration, figure
from bench.run import Run

# A call is stopped at this many times what it is allowed, or the form's search limit beyond that.
CUTOFF = 3
LEAST_LIMIT_SECONDS = 0.05


def _seconds(time: Outcome | float) -> float:
    """For a call that was stopped, the least that it would take."""
    if isinstance(time, Unfinished):
        return time.limit
    return time.seconds if isinstance(time, Answer) else time


class Case(NamedTuple):
    label: str
    ours: Outcome | None  # Not run, as there was nothing to compare it with.
    base: Outcome | float
    is_whole: bool = True  # Else it lacks rows, and misses however quick it is.

    @property
    def ratio(self) -> str:
        is_over, is_under = (isinstance(side, Unfinished) for side in (self.ours, self.base))
        if self.ours is None or (is_over and is_under):
            return "unknown"
        if isinstance(self.ours, Unfinished) and self.ours.out_of_memory:
            return "unknown"
        side = "over " if is_over else "under " if is_under else ""
        return f"{side}{figure(_seconds(self.ours) / _seconds(self.base))}"

    @property
    def times(self) -> list[str]:
        return ["not run" if self.ours is None else duration(self.ours), duration(self.base)]


@dataclass
class Comparison:
    """Each call may take `most` times its base, and `spare` yardsticks more."""

    run: Run
    claim: str
    most: float
    unit: str = "yardstick"
    spare: float = 0
    cases: list[Case] = field(default_factory=list)

    def _allowed(self, base: Outcome | float) -> float:
        return self.most * _seconds(base) + self.spare * self.run.yardstick

    def limit(self, base: Outcome | float) -> float:
        allowed = self._allowed(base)
        latest = min(allowed, self.run.yardstick) + self.run.search_limit
        return max(min(CUTOFF * allowed, latest), LEAST_LIMIT_SECONDS)

    def add(
        self, label: str, ours: Outcome | None, base: Outcome | float, is_whole: bool = True
    ) -> None:
        self.cases.append(Case(label, ours, base, is_whole))

    def time(
        self, label: str, ask: Callable[[float], Outcome], base: Outcome | float | None = None
    ) -> Outcome | None:
        """Makes a call within its limit, unless the base, by default a yardstick, is unfinished."""
        base = self.run.yardstick if base is None else base
        ours = None if isinstance(base, Unfinished) else ask(self.limit(base))
        self.add(label, ours, base)
        return ours

    def _result(self, case: Case) -> str:
        if case.ours is None:
            return "undecided"
        if not case.is_whole or (isinstance(case.ours, Unfinished) and case.ours.out_of_memory):
            return "missed"
        if _seconds(case.ours) <= self._allowed(case.base):
            return "met" if isinstance(case.ours, Answer) else "undecided"
        return "undecided" if isinstance(case.base, Unfinished) else "missed"

    def _badness(self, case: Case) -> tuple[int, float]:
        share = _seconds(case.ours) / self._allowed(case.base) if case.ours else 0
        return ["undecided", "met", "missed"].index(self._result(case)), share

    def report(self) -> Report:
        """The target gives the worst case, and is met only if every case is known to be."""
        if not self.cases:
            return Report(targets=[], tables=[], skipped=[f"{self.claim}, for want of a case"])
        results = [self._result(case) for case in self.cases]
        worst = max(self.cases, key=self._badness)
        times = worst.times[0] if self.unit == "yardstick" else " against ".join(worst.times)
        measured = f"{worst.ratio} ({worst.label}: {times})"
        for result in ("missed", "undecided"):
            if len(results) > 1 and result in results:
                measured += f"; {results.count(result)} of {len(results)} {result}"
        wanted, met = f"at most {figure(self.most)} {self.unit}", set(results) == {"met"}
        undecided = not met and "missed" not in results
        target = Target(
            claim=self.claim, measured=measured, wanted=wanted, met=met, undecided=undecided
        )
        target["worst"] = f"{worst.label}: {times}, or {worst.ratio} {self.unit}"
        rows = [
            [case.label, *case.times, case.ratio, result]
            for case, result in zip(self.cases, results, strict=True)
        ]
        header = ["Case", "hpp", "Against", "Ratio", "Result"]
        return Report(
            targets=[target],
            tables=[Table(caption=f"{self.claim}.", header=header, rows=rows)],
        )
