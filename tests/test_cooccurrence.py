"""cooccurrence_edges gives what a self-join gives."""

import random

import pytest
from support.errors import refused
from support.timeouts import assert_times_out

MEMBERS = "SELECT group_id, member FROM members"

SELF_JOIN = """
    WITH rows AS (
        SELECT *, count(*) OVER (PARTITION BY group_id) AS size,
               count(*) OVER (PARTITION BY member) AS groups
        FROM (SELECT DISTINCT * FROM members WHERE members IS NOT NULL) AS distinct_rows
    )
    SELECT a.member::text AS source, b.member::text AS target,
           sum(1 / a.size::float8) AS credit,
           2 * count(*) / (a.groups + b.groups)::float8 AS dice,
           count(*) / (a.groups + b.groups - count(*))::float8 AS jaccard,
           count(*) AS count
    FROM rows AS a JOIN rows AS b ON a.group_id = b.group_id AND a.member < b.member
    GROUP BY a.member, b.member, a.groups, b.groups
    HAVING count(*) >= %s
    ORDER BY a.member, b.member
"""


def edges(db, members_sql=MEMBERS, measure=None, min_shared=None, scaled=None):
    arguments = [members_sql, measure, min_shared, scaled]
    return db.rows("SELECT * FROM cooccurrence_edges(%s, %s, %s, %s)", arguments)


@pytest.mark.parametrize("measure", ["credit", "dice", "jaccard", "count"])
@pytest.mark.parametrize(("min_shared", "scaled"), [(1, False), (3, True)])
def test_equals_the_self_join_in_any_row_order(db, measure, min_shared, scaled):
    rng = random.Random(1)
    groups, members = [None, *"abcdefghijklmnopqrst"], [None, *range(-5, 25)]
    db.execute("CREATE TABLE members (group_id text, member integer)")
    db.copy_in("members", [(rng.choice(groups), rng.choice(members)) for _ in range(300)])
    expected = db.rows(SELF_JOIN, [min_shared])
    unit = max(getattr(row, measure) for row in expected) if scaled else 1

    found = edges(db, MEMBERS, measure, min_shared, scaled)
    assert found == [
        (row.source, row.target, pytest.approx(getattr(row, measure) / unit, rel=1e-12))
        for row in expected
    ]
    assert edges(db, f"{MEMBERS} ORDER BY md5(ctid::text)", measure, min_shared, scaled) == found


def test_defaults(db):
    members = "VALUES (1, 'ann'), (1, 'bo'), (2, 'bo'), (2, 'ann'), (2, 'cy'), (2, 'di'), (3, 'ed')"
    found = db.rows("SELECT * FROM cooccurrence_edges(%s)", [members])
    assert found[:2] == [("ann", "bo", 0.75), ("ann", "cy", 0.25)]
    assert len(found) == 6
    assert found == edges(db, members) == edges(db, members, "CREDIT")


def test_ids_that_are_equal_to_their_type_are_one(db):
    members = "VALUES (1.0, 9.0), (1.00, 10), (1, 9.00), (2, 9.0), (2.0, 10)"
    [(source, target, weight)] = edges(db, members, "count")
    assert (float(source), target, weight) == (9, "10", 2)


@pytest.mark.parametrize("members", [None, "SELECT 1, 1 WHERE false", "VALUES (1, 1), (2, 2)"])
def test_no_pairs_give_no_rows(db, members):
    assert edges(db, members, scaled=True) == []


@pytest.mark.parametrize(
    ("arguments", "sqlstate", "says", "hint"),
    [
        (["SELECT 1, 2", "cosine"], "22023", "cosine", "jaccard"),
        (["SELECT 1, 2", "dice", 0], "22023", "min_shared", "1"),
        (["SELECT 1"], "42804", "members_sql", "(group, member)"),
        (["SELECT 1, 2, 3"], "42804", "members_sql", "(group, member)"),
        (["SELECT 1, '{}'::json"], "42804", "json", ""),
    ],
)
def test_bad_arguments(db, arguments, sqlstate, says, hint):
    with refused(db, sqlstate, says=[says], hints=[hint]):
        edges(db, *arguments)


def test_a_query_that_writes_changes_nothing(db):
    db.execute("CREATE TABLE members AS SELECT 1 AS group_id, 2 AS member")
    with refused(db, "22023"):
        edges(db, "DELETE FROM members RETURNING *")
    assert db.value("SELECT count(*) FROM members") == 1


@pytest.mark.parametrize("min_shared", [1, 2])
def test_a_group_whose_pairs_cannot_fit_is_named(db, min_shared):
    members = """
        SELECT name, generate_series(1, size)
        FROM (VALUES ('few', 3), ('nearly all', 49999), ('everyone', 50000)) AS groups (name, size)
    """
    db.set("hpp.max_memory", "32MB")
    with refused(db, "53400", says=['"everyone"', "50000"], hints=["hpp.max_memory"]):
        edges(db, members, min_shared=min_shared)


def test_too_many_rows_reach_the_memory_limit(db):
    db.set("hpp.max_memory", "1MB")
    with refused(db, "53400", hints=["hpp.max_memory"]):
        edges(db, "SELECT i / 2, i FROM generate_series(1, 500000) AS i")


def test_counting_pairs_can_be_cancelled(db):
    # Billions of pairs share one group, and none shares a second.
    members = "SELECT unnest(ARRAY[0, 1 + i]), i FROM generate_series(1, 200000) AS i"
    assert_times_out(db, f"SELECT cooccurrence_edges('{members}', min_shared => 2)", 700)


@pytest.mark.parametrize(
    ("members", "arguments", "graph"),
    [("vispub", ["credit", 1], "vis_coauthors"), ("lastfm", ["dice", 2], "lastfm_dice")],
)
def test_real_memberships_give_the_real_graphs(real_graphs, members, arguments, graph):
    db = real_graphs(members, graph)

    def by_pair(rows):
        return {frozenset(map(str, row[:2])): row.weight for row in rows}

    found = edges(db, f"TABLE {members}", *arguments)
    expected = by_pair(db.rows(f"TABLE {graph}"))
    assert len(found) == len(expected)
    assert by_pair(found) == pytest.approx(expected, abs=1e-11)
