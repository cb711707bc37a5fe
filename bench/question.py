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
    aggregate: Literal["sum", "bottleneck"] = "sum"
    start_node: str | None = None

    def __str__(self) -> str:
        return f"{self.graph.table}, l = {self.l}, k = {self.k}"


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
