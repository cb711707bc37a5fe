"""Runs a peer that is a library in a child process, which is killed at its limits."""

import importlib
import multiprocessing
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from multiprocessing.connection import Connection as Pipe
from typing import Protocol

from bench.memory import memory_status
from bench.question import Answer, Outcome, PeerRows, Question, Unfinished, WeightedPath
from bench.routes.question import RouteQuestion

MEMORY_BYTES = 4 << 30
POLL_SECONDS = 0.02

# What a peer's module returns from `load(arcs)`: a function of l and k.
Solve = Callable[[int, int], PeerRows]
Ask = Callable[[Question, float], Outcome]


class Prepared(Protocol):
    """What a peer's module loads."""

    def weighted_paths(self, rows: PeerRows) -> list[WeightedPath]: ...


@contextmanager
def embedded_peer(
    module: str, arcs: Prepared
) -> Iterator[Callable[[Question | RouteQuestion, float], Outcome]]:
    """Loads the arcs into the peer. Once it leaves a question unfinished, it answers no more."""
    context = multiprocessing.get_context("spawn")
    pipe, childs_end = context.Pipe()
    child = context.Process(target=_serve, args=(module, arcs, childs_end), daemon=True)
    child.start()
    childs_end.close()

    def ask(question: Question | RouteQuestion, limit: float) -> Outcome:
        assert child.pid is not None
        if not child.is_alive():
            return Unfinished(limit)
        pipe.send((question.l, question.k))
        deadline = time.monotonic() + limit
        while not pipe.poll(POLL_SECONDS):
            out_of_memory = memory_status(child.pid).get("VmRSS", 0) > MEMORY_BYTES
            if out_of_memory or time.monotonic() > deadline:
                child.kill()
                child.join()
                return Unfinished(limit, out_of_memory)
        seconds, rows = pipe.recv()
        return Answer(seconds, arcs.weighted_paths(rows))

    try:
        pipe.recv()
        yield ask
    finally:
        child.kill()
        child.join()
        pipe.close()


def _serve(module: str, arcs: Prepared, pipe: Pipe) -> None:
    # Imported by name, so that no process holds the native libraries of two peers.
    solve: Solve = importlib.import_module(f"bench.peers.{module}").load(arcs)
    pipe.send("loaded")
    while True:
        l, k = pipe.recv()
        started = time.perf_counter()
        rows = solve(l, k)
        pipe.send((time.perf_counter() - started, rows))
