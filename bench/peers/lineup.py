"""Takes each peer up the lengths of one graph until it fails."""

from functools import partial

from bench.peers.embedded import MEMORY_BYTES, Ask, embedded_peer
from bench.peers.postgres import ask_postgres, tune_for_joins
from bench.peers.queries import recursive_cte, self_join
from bench.question import LONGEST_L, Answer, Graph, Question
from bench.run import Run

POSTGRES_QUERIES = {"PostgreSQL join": self_join, "PostgreSQL CTE": recursive_cte}
EMBEDDED_MODULES = {"DuckDB": "duckdb_join", "Kuzu": "kuzu_paths"}
QUERY_PEERS = [*POSTGRES_QUERIES, *EMBEDDED_MODULES]
# No target rests on saa or dp, so they get a share of the limit.
ALGORITHM_SHARES = {"rsa": 1.0, "saa": 0.25, "dp": 0.25}
# A length is not started when it is predicted to take this many times the limit.
HOPELESS = 1.5
# A shorter time is too much start-up, such as that of parallel workers, to predict from.
TELLING_SECONDS = 0.1

Climb = dict[int, Answer]


def predicted_seconds(seconds: list[float], walks: list[float]) -> float:
    """The next length's time, if its further walks cost what the last length's did.

    Taking differences leaves out the fixed costs, which would predict too much.
    """
    if len(seconds) < 2 or seconds[-1] < TELLING_SECONDS or walks[-2] <= walks[-3]:
        return 0.0
    per_walk = (seconds[-1] - seconds[-2]) / (walks[-2] - walks[-3])
    return seconds[-1] + per_walk * (walks[-1] - walks[-2])


def _climb_query_peer(run: Run, name: str, graph: Graph, ask: Ask) -> Climb:
    answers: Climb = {}
    walks: list[float] = []
    for l, walk_count in enumerate(run.arcs(graph).walk_counts(), start=1):
        walks.append(walk_count)
        seconds = [answer.seconds for answer in answers.values()]
        if predicted_seconds(seconds, walks) > HOPELESS * run.peer_limit:
            break
        question = Question(graph, l)
        outcome = run.measure(name, question, partial(ask, question, run.peer_limit))
        if not isinstance(outcome, Answer) or not outcome.paths:
            break
        answers[l] = outcome
    return answers


def _climb_algorithm(run: Run, algorithm: str, graph: Graph) -> Climb:
    answers: Climb = {}
    limit = ALGORITHM_SHARES[algorithm] * run.peer_limit
    for l in range(1, LONGEST_L + 1):
        outcome = run.hpp(Question(graph, l), limit, algorithm)
        if not isinstance(outcome, Answer) or not outcome.paths:
            break
        answers[l] = outcome
    return answers


def climb_all(run: Run, graph: Graph) -> dict[str, Climb]:
    """For each peer, its answers for l = 1, 2, ... at k = 10."""
    arcs = run.arcs(graph)
    climbs = {}
    with run.connect() as db:
        tune_for_joins(db, MEMORY_BYTES)
        for name, query in POSTGRES_QUERIES.items():
            climbs[name] = _climb_query_peer(
                run, name, graph, partial(ask_postgres, db, query, arcs)
            )
    for name, module in EMBEDDED_MODULES.items():
        with embedded_peer(module, arcs) as ask:
            climbs[name] = _climb_query_peer(run, name, graph, ask)
    return climbs | {name: _climb_algorithm(run, name, graph) for name in ALGORITHM_SHARES}
