"""Has PostgreSQL evaluate a condition on given routes, without hpp's reading of it."""

import re
from collections.abc import Iterator

from psycopg.types.json import Jsonb

from harness.client import Connection

AGGREGATE = re.compile(r"\b(sum|count|min|max|bool_or|bool_and|every|max_repeats)\(")


def _parts(condition: str) -> list[str]:
    """What AND joins at the top. No bracket or AND may be within quotes."""
    parts: list[str] = []
    is_open = False
    for piece in condition.split(" AND "):
        parts.append(f"{parts.pop()} AND {piece}" if is_open else piece)
        is_open = parts[-1].count("(") > parts[-1].count(")") or " BETWEEN " in piece
    return parts


def _of_whole_route(part: str) -> str:
    if not AGGREGATE.search(part):
        part = f"bool_and({'step = 1 OR ' if 'prev.' in part else ''}({part}) IS TRUE)"
    return re.sub(r"\b(prev|first|last)\.", r"(\1).", part).replace("%", "%%")


def breaking(
    db: Connection, table: str, condition: str, routes: list[list[dict[str, object]]]
) -> Iterator[tuple[int, str]]:
    """The position of each route that breaks a part, and that part."""
    parts = _parts(condition)
    verdicts = db.execute(
        f"""SELECT route - 1, {", ".join(map(_of_whole_route, parts))} FROM (
                SELECT route, step, (leg).*, lag(leg) OVER whole AS prev,
                       first_value(leg) OVER whole AS first, last_value(leg) OVER whole AS last
                FROM jsonb_array_elements(%s) WITH ORDINALITY AS routes(legs, route),
                     jsonb_array_elements(legs) WITH ORDINALITY AS steps(fields, step),
                     LATERAL (SELECT jsonb_populate_record(NULL::{table}, fields) OFFSET 0) t(leg)
                WINDOW whole AS (PARTITION BY route ORDER BY step
                                 ROWS BETWEEN UNBOUNDED PRECEDING AND UNBOUNDED FOLLOWING)
            ) AS this GROUP BY route, first, last""",
        [Jsonb(routes)],
    )
    for position, *holds in verdicts:
        yield from ((position, part) for part, ok in zip(parts, holds, strict=True) if not ok)
