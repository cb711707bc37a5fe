"""The aggregate max_repeats, outside conditions."""

from support.errors import refused
from support.timeouts import assert_times_out


def repeats(db, array, argument="x"):
    return db.value(f"SELECT max_repeats({argument}) FROM unnest({array}) AS x")


def test_it_counts_the_commonest_value_other_than_null(db):
    for array, expected in [
        ("'{}'::integer[]", 0),
        ("'{NULL,NULL}'::integer[]", 0),
        ("'{NULL,NULL,1}'::integer[]", 1),
        ("'{a,b,a,c,b,a}'::text[]", 3),
        ("'{1,1.0,1.00,2}'::numeric[]", 3),
        ("'{0,-0,NaN,NaN,NaN}'::float8[]", 3),
        ("'{1 day,24 hours,1 hour}'::interval[]", 2),
    ]:
        assert repeats(db, array) == expected, array
    assert repeats(db, "'{1,2,3,5}'::integer[]", "(x % 2, 'a'::text)") == 3
    assert repeats(db, "'{1,2,3,5}'::integer[]", "ARRAY[x % 2]") == 3
    assert repeats(db, "'{1,1,2}'::integer[]", "DISTINCT x") == 1


def test_it_goes_by_the_collation(db):
    db.execute("""CREATE COLLATION caseless
                  (provider = icu, locale = 'und-u-ks-level2', deterministic = false)""")
    words = "'{a,B,A,b,á,a}'::text[]"
    assert repeats(db, words, "x COLLATE caseless") == 3
    assert repeats(db, words, 'x COLLATE "en-x-icu"') == 2


def test_groups_and_windows_agree_with_counting(db):
    db.execute("""
        CREATE TABLE plays AS
        SELECT n, n % 7 AS day, repeat(nullif(abs(hashint4(n)) % 6, 0)::text, 3000) AS genre
        FROM generate_series(1, 200) AS n
    """)
    counted = """(SELECT coalesce(max(count), 0)
                  FROM (SELECT count(genre) FROM plays WHERE {} GROUP BY genre) AS genres)"""
    for aggregate, rows, grouping in [
        ("", "day = p.day", "GROUP BY day"),
        ("FILTER (WHERE n > 195)", "day = p.day AND n > 195", "GROUP BY day"),
        ("OVER (ORDER BY n)", "n <= p.n", ""),
        ("OVER (ORDER BY n ROWS 4 PRECEDING)", "n BETWEEN p.n - 4 AND p.n", ""),
        ("OVER (PARTITION BY day)", "day = p.day", ""),
    ]:
        both = f"max_repeats(genre) {aggregate} = {counted.format(rows)}"
        assert set(db.column(f"SELECT {both} FROM plays AS p {grouping}")) == {True}, aggregate


def test_a_type_without_an_order_is_refused(db):
    with refused(db, "42883", says=["json"], hints=["Cast"]):
        repeats(db, "ARRAY['1', '1']::json[]")
    with refused(db, "42883", says=["json"], has_hint=False):
        repeats(db, "ARRAY['1', '1']::json[]", "(1, x)")


def test_a_timeout_stops_it(db):
    long_ties = "array_fill(1, '{3000}') || hashint4(n)"
    statement = f"SELECT max_repeats({long_ties}) OVER (ORDER BY n) FROM generate_series(1, 5000) n"
    assert_times_out(db, statement, 100)
