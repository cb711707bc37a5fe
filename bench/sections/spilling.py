"""The part of `large-tables` whose rows do not fit in memory."""

from dataclasses import dataclass, field

from bench.graphs import large_graph
from bench.large import (
    Memory,
    check_same_weights,
    scan_seconds,
    search_with_memory,
    time_limit,
)
from bench.question import Answer, Graph, Outcome, Question
from bench.report import Report, Table, duration, figure, target, time_ratio, worst
from bench.run import Run

LENGTHS = (2, 3, 4)
# 64MB for 10 million rows.
BYTES_PER_ROW = 64 * 2**20 / 10_000_000
DEFAULT_MEMORY = 2**30
HUGE_L = 3


@dataclass(frozen=True)
class Spilled:
    shape: str
    rows: int
    l: int
    max_memory: int
    scan: float
    outcome: Outcome
    memory: Memory | None

    @property
    def scans(self) -> float | None:
        return time_ratio(self.outcome, self.scan)

    @property
    def cells(self) -> list[str]:
        stats = self.outcome.stats if isinstance(self.outcome, Answer) else None
        return [
            self.shape,
            f"{self.rows:,}",
            str(self.l),
            figure(self.max_memory / 2**20),
            duration(self.outcome),
            figure(self.scans),
            figure(stats["passes"] if stats else None),
            figure(stats["bytes_spilled"] / 2**20 if stats else None),
            figure(self.memory.gained / 2**20 if self.memory else None),
        ]


@dataclass
class Spilling:
    run: Run
    large: list[Spilled] = field(default_factory=list)
    # Each beside a tenth of the rows in a tenth of the memory.
    huge: list[tuple[Spilled, Spilled]] = field(default_factory=list)

    def measure(self, shape: str, graph: Graph, scan: float, in_memory: dict[int, Outcome]) -> None:
        """For a table of `large_rows` that has no index."""
        rows = self.run.form.large_rows
        for l in LENGTHS:
            self.large.append(self._search(shape, rows, l, int(BYTES_PER_ROW * rows), scan))
            check_same_weights(f"{graph.table}, spilled", self.large[-1].outcome, in_memory[l])
        if huge_rows := self.run.form.huge_rows:
            tenth = self._search(shape, rows, HUGE_L, DEFAULT_MEMORY * rows // huge_rows, scan)
            huge = large_graph(self.run.db, shape, huge_rows)
            huge_scan = scan_seconds(self.run, huge)
            whole = self._search(shape, huge_rows, HUGE_L, DEFAULT_MEMORY, huge_scan)
            self.run.db.execute(f"DROP TABLE {huge.table}")
            self.huge.append((tenth, whole))

    def _search(self, shape: str, rows: int, l: int, max_memory: int, scan: float) -> Spilled:
        question = Question(large_graph(self.run.db, shape, rows), l)
        outcome, memory = search_with_memory(self.run, question, time_limit(scan), max_memory)
        return Spilled(shape, rows, l, max_memory, scan, outcome, memory)

    def report(self) -> Report:
        heading = f"No index, {figure(self.large[0].max_memory / 2**20)} MB, l up to {max(LENGTHS)}"
        scans = worst([each.scans for each in self.large])
        gains = [
            each.memory.gained / each.max_memory if each.memory else None for each in self.large
        ]
        targets = [
            target(f"{heading}: scans, at the worst", scans, "at most", 5),
            target(f"{heading}: memory gained over the limit", worst(gains), "at most", 1.2),
        ]
        if self.huge:
            huge = f"{self.run.form.huge_rows:,} rows, l = {HUGE_L}"
            scans = worst([whole.scans for _, whole in self.huge])
            growth = worst([time_ratio(whole.outcome, tenth.outcome) for tenth, whole in self.huge])
            targets += [
                target(f"{huge}: scans, at the worst", scans, "at most", 5),
                target(
                    f"{huge}: time over a tenth's in a tenth of the memory", growth, "at most", 13
                ),
            ]
        header = ["Weights", "Rows", "l", "Limit", "Time", "Scans", "Passes", "Spilled", "Gained"]
        searches = self.large + [each for pair in self.huge for each in pair]
        table = Table(
            caption="Tables that do not fit, with no index. Sizes are in MB.",
            header=header,
            rows=[each.cells for each in searches],
        )
        return Report(targets=targets, tables=[table])
