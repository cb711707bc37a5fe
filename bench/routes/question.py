"""What hpp and its peers are asked about routes, and the routes that come back."""

import ast
import re
from dataclasses import dataclass, fields
from typing import Any

from psycopg import sql

from bench.question import Graph, Question, WeightedPath
from harness.graphs import KnownBestRoutes, KnownRoutes

Gap = str | float | None
# As `l` or `k`: no limit.
ANY = 2**31 - 1
TIME_RANKINGS = ("duration", "arrival")
ARGUMENT = re.compile(r"(\w+) => (?:ARRAY)?(\[.*?\]|'.*?'|[\w.]+)")


def _parsed(arguments: str) -> dict[str, Any]:
    options = {
        name: ast.literal_eval(value.title() if value in ("true", "false") else value)
        for name, value in ARGUMENT.findall(arguments)
        if name != "weight_column"
    }
    for name in options.keys() & {"start_nodes", "end_nodes"}:
        nodes = options[name]
        options[name] = tuple(map(str, nodes if isinstance(nodes, list) else [nodes]))
    return options


@dataclass(frozen=True)
class RouteQuestion:
    """Routes of `l` edges, or from `min_l` to `l`, in a table that has a column `weight`.

    The fields after `k` are arguments of best_routes.
    """

    table: str
    l: int
    k: int = 10
    directed: bool = False
    lightest: bool = False
    aggregate: str = "sum"
    start_nodes: tuple[str, ...] | None = None
    end_nodes: tuple[str, ...] | None = None
    min_l: int | None = None
    cycle: bool = False
    time_column: str | None = None
    min_gap: Gap = None
    max_gap: Gap = None
    max_span: Gap = None
    per: str | None = None
    max_shared: int | None = None
    budget: float | None = None
    budget_column: str | None = None
    arrival_column: str | None = None
    condition: str | None = None
    threshold: float | None = None
    distinct_on: str | None = None
    max_overlap: float | None = None
    time_limit: str | None = None

    @classmethod
    def on(cls, graph: Graph, l: int, k: int = 10) -> "RouteQuestion":
        return cls(graph.table, l, k, graph.directed, graph.lightest)

    @classmethod
    def of_paths(cls, paths: Question) -> "RouteQuestion":
        graph, starts = paths.graph, None if paths.start_node is None else (paths.start_node,)
        return cls(
            graph.table, paths.l, paths.k, graph.directed, graph.lightest, paths.aggregate, starts
        )

    @classmethod
    def of_known(cls, known: KnownRoutes) -> "RouteQuestion":
        return cls(known.table, known.l, known.k, **_parsed(known.options))

    @classmethod
    def of_known_best(cls, known: KnownBestRoutes) -> "RouteQuestion":
        *quoted, rest = known.arguments.split("$$")
        options = _parsed(rest)
        options.setdefault("directed", "time_column" in options)
        options.setdefault("min_l", 2 if options.get("cycle") else 1)
        l, condition = options.pop("max_l", ANY), "".join(quoted) or None
        return cls(
            known.table,
            l,
            ANY if known.k == "NULL" else int(known.k),
            condition=condition,
            **options,
        )

    def heavy_routes(self) -> str:
        """The call, to be put after FROM."""
        arguments = [*map(sql.quote, (self.table, self.l, self.k)), *self.arguments()]
        return f"heavy_routes({', '.join(arguments)}, weight_column => 'weight')"

    def best_routes(self, algorithm: str = "auto") -> str:
        """The call, to be put after FROM."""
        arguments = [sql.quote(self.table), "NULL" if self.k == ANY else str(self.k)]
        arguments += [f"min_l => {self.l}"] if self.min_l is None else []
        arguments += [f"max_l => {self.l}"] if self.l != ANY else []
        arguments += self.arguments()
        arguments += ["weight_column => 'weight'"] if self.aggregate not in TIME_RANKINGS else []
        arguments += [f"""options => '{{"algorithm": "{algorithm}"}}'"""] * (algorithm != "auto")
        return f"best_routes({', '.join(arguments)})"

    def arguments(self) -> list[str]:
        """Those that are not the defaults, as SQL."""
        values = ((field, getattr(self, field.name)) for field in fields(self)[3:])
        return [
            f"{field.name} => {sql.quote(list(value) if isinstance(value, tuple) else value)}"
            for field, value in values
            if value != field.default
        ]

    def __str__(self) -> str:
        limits = [f"{name} = {n}" for name, n in (("l", self.l), ("k", self.k)) if n != ANY]
        arguments = (each if len(each) < 200 else f"{each[:40]}..." for each in self.arguments())
        return ", ".join([self.table, *limits, *arguments])


@dataclass(frozen=True)
class Route(WeightedPath):
    """Without ids, its rows are known by their weights; without those, they are the best ones."""

    ids: tuple[str, ...]
    edge_weights: tuple[float, ...] = ()
