"""A condition on the first or the last row narrows the reading to the period around those rows."""

import pytest
from support.paths import stats
from support.routes import Sql, best_routes, create_random_legs

ROWS = 4000
# The time of the number `at`, and a gap of that many of its steps.
CLOCKS = {
    "bigint": ("{}", "{}"),
    "numeric": ("({}) / 8.0", "{} / 8.0"),
    "float8": ("({}) / 8::float8", "{} / 8::float8"),
    "date": ("date '2000-01-01' + ({})::integer", "{}"),
    "timestamp": ("timestamp '2000-01-01' + ({}) * interval '1 hour'", "interval '{} hours'"),
    "timestamptz": ("timestamptz '2000-01-01' + ({}) * interval '1 ms'", "interval '{} ms'"),
}


def create_history(db, time):
    """`legs` has no index, and so is read whole."""
    create_random_legs(db, ROWS, 12, table="drawn")
    db.execute(f"""
        CREATE TABLE legs AS
        SELECT id, source, target, weight, {time.format("at")} AS at FROM drawn;
        CREATE TABLE indexed AS TABLE legs;
        CREATE INDEX ON indexed (at);
        ANALYZE indexed;
        SET enable_seqscan = off
    """)


def rows_read_for_the_same_routes(db, condition, **options):
    options |= {"time_column": "at", "min_gap": "0"}
    expected = best_routes(db, None, condition, **options)
    assert best_routes(db, None, condition, table="indexed", **options) == expected != []
    return stats(db)["rows_read"]


@pytest.mark.parametrize("end", ["first", "last"])
@pytest.mark.parametrize("clock", CLOCKS)
def test_only_the_period_is_read(db, clock, end):
    time, gap = CLOCKS[clock]
    create_history(db, time)
    condition = f"{end}.at BETWEEN {time.format(2000)} AND {time.format(2020)}"
    for limits in ({"max_span": Sql(gap.format(20))}, {"max_gap": Sql(gap.format(8)), "max_l": 4}):
        assert rows_read_for_the_same_routes(db, condition, **limits) < ROWS / 20


def test_without_a_limit_on_the_duration_all_is_read(db):
    create_history(db, "{}")
    assert rows_read_for_the_same_routes(db, "last.at > 3990", max_gap=4) == ROWS


def test_a_route_may_take_all_of_its_gaps(db):
    db.execute("""
        CREATE TABLE legs AS
        SELECT i AS source, i + 1 AS target, 1 AS weight, 5 * i AS at
        FROM generate_series(1, 99) AS i;
        CREATE INDEX ON legs (at);
        SET enable_seqscan = off
    """)
    (route,) = best_routes(db, 1, "last.at = 250", max_l=4, time_column="at", max_gap=5)
    assert route.edge_times == ["235", "240", "245", "250"]
    assert stats(db)["rows_read"] == 4


def test_a_span_is_in_real_time_when_the_clocks_change(db):
    db.execute("""
        SET timezone = 'America/New_York'; SET enable_seqscan = off;
        CREATE TABLE legs (id integer PRIMARY KEY, source integer, target integer, weight float8,
                           leaves timestamp, arrives timestamptz);
        INSERT INTO legs VALUES (1, 1, 2, 1, '2024-03-10 01:50', '2024-03-10 01:55'),
                                (2, 2, 3, 1, '2024-03-10 03:05', '2024-03-10 03:10')
    """)
    times = {"time_column": "leaves", "arrival_column": "arrives", "max_span": "30 minutes"}
    assert best_routes(db, 1, "last.id = 2", **times)[0].edge_ids == ["1", "2"]
