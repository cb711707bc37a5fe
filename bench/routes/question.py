"""What heavy_routes and its peers are asked, and the routes that come back."""

import ast
import re
from dataclasses import dataclass, fields

from psycopg import sql

from bench.question import Graph, Question, WeightedPath
from harness.graphs import KnownRoutes

Gap = str | float | None
ARGUMENT = re.compile(r"(\w+) => (?:ARRAY)?(\[.*?\]|'.*?'|[\w.]+)")


@dataclass(frozen=True)
class RouteQuestion:
    """The fields after `k` are arguments of heavy_routes. The table has a column `weight`."""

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
        options = {
            name: ast.literal_eval(value.title() if value in ("true", "false") else value)
            for name, value in ARGUMENT.findall(known.options)
            if name != "weight_column"
        }
        for name in options.keys() & {"start_nodes", "end_nodes"}:
            options[name] = tuple(map(str, options[name]))
        return cls(known.table, known.l, known.k, **options)

    def arguments(self) -> list[str]:
        """Those that are not the defaults, as SQL."""
        values = ((field, getattr(self, field.name)) for field in fields(self)[3:])
        return [
            f"{field.name} => {sql.quote(list(value) if isinstance(value, tuple) else value)}"
            for field, value in values
            if value != field.default
        ]

    def __str__(self) -> str:
        return ", ".join([self.table, f"l = {self.l}", f"k = {self.k}", *self.arguments()])


@dataclass(frozen=True)
class Route(WeightedPath):
    """Without ids, its rows are known by their weights; without those, they are the best ones."""

    ids: tuple[str, ...]
    edge_weights: tuple[float, ...] = ()
