"""What a solver is asked, and what comes back."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

LONGEST_L = 1000

PeerRows = Sequence[Sequence[Any]]


@dataclass(frozen=True)
class Graph:
    """An edge table and the way to read it."""

    table: str
    directed: bool = False
    lightest: bool = False


@dataclass(frozen=True)
class Question:
    graph: Graph
    l: int
    k: int = 10
    aggregate: Literal["sum", "product", "bottleneck"] = "sum"
    start_node: str | None = None
    end_node: str | None = None
    disjoint: bool = False

    def __str__(self) -> str:
        options = {
            "lightest": self.graph.lightest,
            self.aggregate: self.aggregate != "sum",
            f"from {self.start_node}": self.start_node,
            f"to {self.end_node}": self.end_node,
            "disjoint": self.disjoint,
        }
        given = (option for option, value in options.items() if value)
        return ", ".join([self.graph.table, f"l = {self.l}", f"k = {self.k}", *given])


@dataclass(frozen=True)
class WeightedPath:
    weight: float
    nodes: tuple[str, ...]


@dataclass(frozen=True)
class Answer:
    seconds: float
    paths: list[WeightedPath]
    stats: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Unfinished:
    """A solver that was stopped, and the time that it had been allowed."""

    limit: float
    out_of_memory: bool = False


Outcome = Answer | Unfinished
