"""cooccurrence_edges against the self-join that a user would write."""

from dataclasses import dataclass

from bench.graphs import create_table
from bench.peers.embedded import MEMORY_BYTES
from bench.peers.postgres import tune_for_joins
from bench.referee import WrongAnswerError, same_weight
from bench.report import Report, Table, duration, figure, target
from bench.run import Run
from bench.timing import statement_seconds
from harness.client import Connection
from harness.graphs import load_graph

PATIENCE_SECONDS = 1.0


@dataclass(frozen=True)
class Case:
    members: str
    measure: str
    min_shared: int
    known_edges: str | None = None

    def function_call(self) -> str:
        members = f"SELECT group_id, member FROM {self.members}"
        return f"SELECT * FROM cooccurrence_edges('{members}', '{self.measure}', {self.min_shared})"

    def self_join(self) -> str:
        sized_by, weight = {
            "credit": ("group_id", "sum(1 / a.size::float8)"),
            "dice": ("member", "2 * count(*)::float8 / (min(a.size) + min(b.size))"),
        }[self.measure]
        return f"""
            WITH m AS (
                SELECT *, count(*) OVER (PARTITION BY {sized_by}) AS size
                FROM (SELECT DISTINCT group_id, member FROM {self.members}) AS once
            )
            SELECT a.member, b.member, {weight}
            FROM m a JOIN m b ON a.group_id = b.group_id AND a.member < b.member
            GROUP BY 1, 2 HAVING count(*) >= {self.min_shared}
        """


REAL = [Case("vispub", "credit", 1, "vis_coauthors"), Case("lastfm", "dice", 2, "lastfm_dice")]
GENERATED = [Case("generated_members", "credit", 1), Case("generated_members", "dice", 2)]
GENERATED_MEMBERS = """
    SELECT i / 10 AS group_id, hashint4(i) & 2047 AS member FROM generate_series(1, 30000) AS i
"""


def _edges(db: Connection, query: str) -> list[tuple[list[str], float]]:
    rows = db.execute(query)
    return sorted((sorted((str(one), str(other))), weight) for one, other, weight in rows)


def _check(run: Run, tuned: Connection, case: Case) -> None:
    references = {"the self-join": case.self_join()}
    if case.known_edges:
        references[case.known_edges] = f"TABLE {load_graph(run.db, case.known_edges)}"
    ours = _edges(run.db, case.function_call())
    for name, query in references.items():
        theirs = _edges(tuned, query)
        if len(ours) != len(theirs):
            raise WrongAnswerError(f"{case}: {len(ours)} edges, but {name} has {len(theirs)}")
        for one, other in zip(ours, theirs, strict=True):
            if one[0] != other[0] or not same_weight(one[1], other[1]):
                raise WrongAnswerError(f"{case}: {one}, but {name} has {other}")


def measure(run: Run) -> Report:
    if not run.real_graphs:
        create_table(run.db, "generated_members", GENERATED_MEMBERS)
    rows, ratios = [], []
    for case in REAL if run.real_graphs else GENERATED:
        load_graph(run.db, case.members)
        with run.connect() as tuned:
            tune_for_joins(tuned, MEMORY_BYTES)
            _check(run, tuned, case)
            theirs = statement_seconds(tuned, case.self_join(), PATIENCE_SECONDS)
        ours = statement_seconds(run.db, case.function_call(), PATIENCE_SECONDS)
        ratios.append(ours / theirs)
        rows.append(
            [case.members, case.measure, duration(ours), duration(theirs), figure(ratios[-1])]
        )
    header = ["Memberships", "Measure", "`cooccurrence_edges`", "Self-join", "Ratio"]
    claim = "Time of `cooccurrence_edges` over the self-join's, at the worst"
    return Report(
        targets=[target(claim, max(ratios), "at most", 1)],
        tables=[Table(caption="", header=header, rows=rows)],
    )
