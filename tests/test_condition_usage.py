"""How each part of a condition is used: in the scan, in the search, or on whole routes."""

import pytest
from support.paths import stats, weights
from support.routes import best_call, best_routes, create_payments, create_random_legs, passing

TURNS = "SELECT FROM legs t WHERE (t.id, t.fee) = (prev.id, this.id)"
USES = {
    "filter": ["tag <> 'fee'", "id IN (SELECT fee FROM legs)", "(fee = 1 OR amount > 2)"],
    "pruning": [
        "first.fee = 0",
        "last.amount > $1",
        "amount BETWEEN 0.8 * prev.amount AND prev.amount",
        "NOT (tag = first.tag OR fee < prev.fee)",
        f"NOT EXISTS ({TURNS})",
        "(prev.id, id) IN (SELECT fee, id FROM legs)",
        "sum(amount) <= 300",
        "2 <= sum(weight)",
        "count(*) FILTER (WHERE tag <> prev.tag) <= 2",
        "bool_or(target = 'c')",
        "bool_and(fee < 3)",
        "every(fee < 3)",
        "min(amount) > $1",
        "max(tag) >= 'y'",
        "count(DISTINCT tag) = count(*)",
        "max_repeats(tag) <= 2",
        "last.amount >= first.amount / 2",
    ],
    "whole_routes": ["avg(fee) < 2", "fee + prev.fee < 4", "amount >= last.amount"],
}


def test_stats_say_how_each_part_was_used(db):
    create_payments(db)
    expected = [(part, use) for use, parts in USES.items() for part in parts]
    passing(db, "\n and ".join(part for part, _ in expected), "1")
    report = stats(db)["condition"]
    assert [(part["part"], part["use"]) for part in report] == expected
    assert [part["in_scan"] for part in report] == [use == "filter" for _, use in expected]

    assert passing(db, "(fee < 9 AND (avg(fee) < 1))") == "abc ab"
    assert stats(db)["condition"] == [
        {"part": "fee < 9", "use": "filter", "in_scan": True, "rejected": 0},
        {"part": "(avg(fee) < 1)", "use": "whole_routes", "in_scan": False, "rejected": 6},
    ]
    passing(db, None)
    assert stats(db)["condition"] is None


def test_a_part_that_turns_down_many_routes_is_quoted_once_for_each_statement(db):
    create_random_legs(db, 900, 60)
    db.execute("UPDATE legs SET toll = id")  # Routes of the same tolls are asked about once.
    options = {"directed": True, "max_l": 2}
    assert best_routes(db, 1, "toll >= 0 AND avg(toll) > 50", **options) != []
    assert best_routes(db, 1, "sum(toll) < 0", **options) == []
    assert db.notices == []
    search = best_call(1, condition="toll >= 0 AND avg(toll) < 0", **options)
    assert db.rows(f"SELECT * FROM {search} UNION ALL SELECT * FROM {search}") == []
    (notice,) = db.notices
    assert (notice.severity, notice.message.split(": ")[-1]) == ("NOTICE", "avg(toll) < 0")
    assert "prev" in notice.hint
    assert stats(db)["condition"][1]["rejected"] >= 10_000


@pytest.mark.parametrize(
    "edges", [{}, {"table": "shown"}, {"query": "TABLE legs"}], ids=["table", "view", "query"]
)
def test_a_part_about_one_row_reaches_the_indexes(db, edges):
    create_random_legs(db, 20_000, 100)
    db.execute("CREATE INDEX ON legs (at); ANALYZE legs; CREATE VIEW shown AS TABLE legs")
    expected = best_routes(db, 5, max_l=3, query="SELECT * FROM legs WHERE at BETWEEN 100 AND 300")
    scans = "SELECT seq_scan FROM pg_stat_xact_user_tables WHERE relname = 'legs'"
    db.execute("BEGIN")
    before = db.value(scans)
    assert best_routes(db, 5, "at BETWEEN $1 AND 300", params="{100}", max_l=3, **edges) == expected
    assert stats(db)["rows_read"] < 300
    assert db.value(scans) == before


def test_partitions_that_it_rules_out_are_not_read(db):
    db.execute("""
        CREATE TABLE legs (source text, target text, weight float8, day date)
            PARTITION BY RANGE (day);
        CREATE TABLE early PARTITION OF legs FOR VALUES FROM (MINVALUE) TO ('2020-01-01');
        CREATE TABLE late PARTITION OF legs FOR VALUES FROM ('2020-01-01') TO (MAXVALUE);
        INSERT INTO legs VALUES ('a', 'b', 1, '2019-01-01'), ('b', 'c', 1, '2021-01-01')
    """)
    db.execute("BEGIN")
    assert passing(db, "day > $1", "2020-06-01") == "bc"
    assert db.value("SELECT seq_scan FROM pg_stat_xact_user_tables WHERE relname = 'early'") == 0


def test_a_part_that_depends_on_the_direction_stays_out_of_the_scan(db):
    create_payments(db)
    assert [route.nodes for route in best_routes(db, 1, "source > target")] == [["d", "c", "a"]]
    assert not stats(db)["condition"][0]["in_scan"]


def test_foreign_tables(db, cluster, database, require_extension):
    require_extension("postgres_fdw")
    create_random_legs(db, 2000, 100)
    db.execute(f"""
        CREATE TABLE turns AS SELECT a.id AS a, b.id AS b
            FROM legs a JOIN legs b ON a.target = b.source WHERE a.weight + b.weight > 1.9;
        CREATE EXTENSION postgres_fdw;
        CREATE SERVER itself FOREIGN DATA WRAPPER postgres_fdw
            OPTIONS (host '{cluster.directory}', port '{cluster.port}', dbname '{database}');
        CREATE USER MAPPING FOR CURRENT_USER SERVER itself OPTIONS (user 'postgres');
        CREATE SCHEMA far
    """)
    db.execute("IMPORT FOREIGN SCHEMA public FROM SERVER itself INTO far")
    options = {"directed": True, "min_l": 2, "max_l": 2}
    for part in [
        "(prev.id, id) NOT IN (TABLE {}turns)",
        "id NOT IN (SELECT a FROM {}turns)",
        "sum(id) NOT IN (SELECT a + b FROM {}turns)",
    ]:
        near, far = (f"toll < 30 AND {part.format(schema)}" for schema in ("", "far."))
        expected = best_routes(db, 5, near, **options)
        assert weights(expected) != weights(best_routes(db, 5, "toll < 30", **options))
        for limit in (None, "1 hour"):
            assert (
                best_routes(db, 5, far, table="far.legs", time_limit=limit, **options) == expected
            )
            assert stats(db)["rows_read"] < 700
