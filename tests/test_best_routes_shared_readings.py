"""Calls of best_routes in one statement give the rows that each gives alone."""

import pytest
from support.paths import create_indexes, stats
from support.routes import create_grid

CONDITIONS = "(ARRAY['toll > prev.toll', 'toll < prev.toll', 'avg(toll) > 5', 'toll <> 1'])"
NEAR = "lightest => true, start_nodes => 100 + {0}, end_nodes => 300"
# `{0}` is the number of the call.
ARGUMENTS = [
    f"3, {NEAR}",
    f"3, {NEAR}, reverse_weight_column => 'back', directed => {{0}} % 2 = 0",
    f"3, 'sum(toll) <= $1', ARRAY[(45 + {{0}})::text], {NEAR}",
    "3, max_l => 3, time_column => 'toll', start_nodes => ARRAY[130 * {0}, 7 + {0}]",
    "3, 'toll <> $1', ARRAY[{0}::text], max_l => 5",
    "3, 'toll >= prev.toll + $1', ARRAY[({0} - 4)::text], max_l => 5",
    "3, 'first.source % 8 = $1', ARRAY[{0}::text], max_l => 4, directed => {0} % 2 = 0",
    f"3, {CONDITIONS}[{{0}} % 5], max_l => 4",
    "NULL, max_l => 3, threshold => 24 + {0} / 8.0, distinct_on => (ARRAY['nodes'])[{0} % 2]",
    "2, max_l => 4, aggregate => (ARRAY['sum', 'mean', 'duration', 'arrival'])[1 + {0} % 4],"
    " time_column => 'toll', lightest => {0} > 3",
]


def assert_as_alone(db, search):
    alone = [row for n in range(8) for row in db.rows(f"SELECT {n} n, * FROM {search.format(n)}")]
    assert db.rows(f"SELECT * FROM generate_series(0, 7) n, {search.format('n')}") == alone != []


@pytest.mark.parametrize("indexed", [False, True], ids=["scan", "index"])
def test_each_call_gives_the_rows_that_it_gives_alone(db, indexed):
    create_grid(db, 30)
    if indexed:
        create_indexes(db, "legs")
    for arguments in ARGUMENTS:
        assert_as_alone(db, f"best_routes('legs', {arguments})")
    query = "'SELECT * FROM legs WHERE toll <> $1'"
    assert_as_alone(db, f"best_routes_query({query}, 3, NULL, ARRAY[{{0}}::text], max_l => 4)")


def test_a_later_call_with_times_works_as_much_in_a_larger_table(db):
    def last_call(table, side):
        create_grid(db, side, table=table)
        search = f"best_routes('{table}', 1, max_l => 2, time_column => 'id', start_nodes => n)"
        db.execute(f"SELECT * FROM unnest(ARRAY[1, 2, 3, {side * side - 1}, -5]) AS n, {search}")
        return stats(db)["work"]

    assert last_call("large", 200) < 2 * last_call("small", 20)
    assert ['"-5" is in no edge' in notice.message for notice in db.notices] == [True, True]


@pytest.mark.parametrize("option", ["max_overlap => 0.5", "aggregate => 'product'"])
def test_a_condition_keeps_out_a_bad_weight_as_it_does_alone(db, option):
    db.execute("CREATE TABLE legs (source, target, weight) AS VALUES (1, 2, 5), (2, 3, -1)")
    assert_as_alone(db, f"best_routes('legs', 5, 'weight >= $1', ARRAY[{{0}}::text], {option})")


@pytest.mark.parametrize("condition", ["first.toll <> $1", "toll < 9 AND sum(toll) > $1"])
def test_parameters_that_the_scan_does_not_use_leave_one_reading(db, condition):
    create_grid(db, 30)
    db.execute("BEGIN")
    search = f"best_routes('legs', 1, '{condition}', ARRAY[n::text], max_l => 3)"
    assert db.value(f"SELECT count(*) FROM generate_series(0, 7) AS n, {search}") == 8
    assert db.value("SELECT seq_scan FROM pg_stat_xact_user_tables WHERE relname = 'legs'") == 1


@pytest.mark.parametrize("part", ["id NOT IN (TABLE used)", "first.id NOT IN (TABLE used)"])
def test_a_subquery_sees_what_a_loop_has_written(db, part):
    create_grid(db, 5)
    db.execute(f"""
        CREATE TABLE used (id integer);
        DO $$ BEGIN FOR n IN 1..4 LOOP
            INSERT INTO used SELECT edge_ids[1]::integer
                FROM best_routes('legs', 1, '{part}', max_l => 1);
        END LOOP; END $$
    """)
    assert db.column("TABLE used") == db.column("SELECT id FROM legs ORDER BY weight DESC LIMIT 4")


def test_a_condition_may_call_best_routes(db):
    create_grid(db, 4)
    inner = (
        "SELECT max(weight) FROM best_routes('legs', 1, 'toll >= 0', start_nodes => {}, max_l => 1)"
    )
    expected = db.rows(f"SELECT id::text FROM legs WHERE weight = ({inner.format('source')})")
    for row in ("this", "first"):
        condition = f"{row}.weight = ({inner.format(f'{row}.source')})"
        search = "best_routes('legs', NULL, %s, max_l => 1, directed => true)"
        found = db.rows(f"SELECT edge_ids[1] FROM {search}", [condition])
        assert sorted(found) == sorted(expected) != []
