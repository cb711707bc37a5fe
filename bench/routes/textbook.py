"""The best weights by the textbook's methods, for questions that no peer answers."""

import heapq
import math
from collections import defaultdict

from harness.client import Connection


def heaviest_chain(db: Connection, table: str) -> float:
    """Every row must lead to a node of higher number."""
    best: dict[int, float] = defaultdict(float)
    for source, target, weight in db.execute(
        f"SELECT source, target, weight FROM {table} ORDER BY source"
    ).fetchall():
        best[target] = max(best[target], best[source] + weight)
    return max(best.values())


def best_journeys(db: Connection, table: str, start: str, end: str) -> dict[str, float]:
    """The least `duration` and `arrival`, by a connection scan. A change takes no time."""
    hops = db.execute(f"""
        SELECT extract(epoch FROM time)::int, extract(epoch FROM arrival)::int,
               source::text, target::text FROM {table} ORDER BY 1, 2
    """).fetchall()
    # For each station reached so far, the latest start that leads there.
    started: dict[str, int] = {}
    under_way: list[tuple[int, str, int]] = []
    duration = earliest = math.inf
    for time, arrival, source, target in hops:
        while under_way and under_way[0][0] <= time:
            _, station, since = heapq.heappop(under_way)
            started[station] = max(since, started.get(station, since))
        started[start] = time
        if source in started:
            heapq.heappush(under_way, (arrival, target, started[source]))
            if target == end:
                duration = min(duration, arrival - started[source])
                earliest = min(earliest, arrival)
    return {"duration": duration, "arrival": earliest}
