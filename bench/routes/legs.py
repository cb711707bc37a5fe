"""A table's rows with their times and gaps as plain numbers, for the referee and the peers."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from bench.question import PeerRows, WeightedPath
from bench.routes.question import Gap, Route, RouteQuestion
from harness.client import Connection


class Leg(NamedTuple):
    source: str
    target: str
    weight: float
    time: int
    cost: float
    arrival: int
    # The whole row, if there is a condition to read it.
    columns: dict[str, Any] | None


@dataclass(frozen=True)
class Limits:
    """In whole days or seconds, as the times are."""

    min_gap: float
    max_gap: float
    max_span: float


def limits_of(db: Connection, question: RouteQuestion) -> Limits:
    def number(gap: Gap, default: float) -> float:
        if isinstance(gap, str):
            return int(db.value("SELECT extract(epoch FROM %s::interval)", [gap]))
        return default if gap is None else gap

    return Limits(
        number(question.min_gap, 1),
        number(question.max_gap, math.inf),
        number(question.max_span, math.inf),
    )


def time_as_number(db: Connection, table: str, column: str | None) -> str:
    time = column or "0"
    if db.value(f"SELECT pg_typeof({time})::text ~ 'timestamp|interval' FROM {table} LIMIT 1"):
        time = f"extract(epoch FROM {time})"
    return f"{time}::bigint"


def number_columns(db: Connection, question: RouteQuestion) -> str:
    """SQL for the weight, time and cost of a `Leg`."""
    time = time_as_number(db, question.table, question.time_column)
    return f"weight::float8, {time}, {question.budget_column or 0}::float8"


@dataclass(frozen=True)
class Legs:
    """A CSV file of (source, target, id, weight, time, cost), with nodes numbered from 0.

    It has no loops. Making it is not counted in the peers' time.
    """

    question: RouteQuestion
    limits: Limits
    csv: Path
    node_names: list[str]

    def weighted_paths(self, rows: PeerRows) -> list[WeightedPath]:
        """A peer's row is a route's weight, its nodes' numbers and its edges' ids."""
        routes: list[WeightedPath] = []
        for weight, *parts in rows:
            nodes, ids = parts[: len(parts) // 2 + 1], parts[len(parts) // 2 + 1 :]
            names = tuple(self.node_names[node] for node in nodes)
            routes.append(Route(weight, names, tuple(map(str, ids))))
        return routes


def prepare_legs(db: Connection, question: RouteQuestion, directory: Path) -> Legs:
    table = question.table
    names = db.column(f"SELECT source::text FROM {table} UNION SELECT target::text FROM {table}")
    numbers = {name: number for number, name in enumerate(names)}
    rows = db.execute(f"""SELECT source::text, target::text, id, {number_columns(db, question)}
                          FROM {table} WHERE source <> target""")
    csv = directory / f"{table}_legs.csv"
    with csv.open("w") as file:
        for source, target, *rest in rows:
            print(numbers[source], numbers[target], *rest, sep=",", file=file)
    return Legs(question, limits_of(db, question), csv, names)
