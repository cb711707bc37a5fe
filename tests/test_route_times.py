"""Times of every type are compared exactly and printed as the table has them."""

import pytest
from support.errors import refused
from support.routes import IN_TIME, Sql, create_legs, heavy_routes

NANOSECONDS = 1_700_000_000_000_000_000


def chain(*times):
    """A query of one edge after another, at times that are written in SQL."""
    rows = ", ".join(f"({step}, {step + 1}, 1, {time})" for step, time in enumerate(times))
    names = "at, until" if isinstance(times[0], Pair) else "at"
    return f"SELECT * FROM (VALUES {rows}) AS legs (source, target, weight, {names})"


class Pair(tuple):
    def __format__(self, _):
        return ", ".join(self)


def connects(db, *times, **options):
    return bool(heavy_routes(db, len(times), 1, query=chain(*times), **IN_TIME, **options))


# Two times, their exact distance, and a little less and a little more than that.
NEIGHBOURS = [
    ("timestamp", "1999-12-31 23:59:59.999999", "2000-01-01", "1 us", "0", "2 us"),
    ("timestamp", "4713-01-01 BC", "294276-12-31", "109203489 days", "290000 years", "310000 y"),
    ("timestamptz", "2025-01-01 10:00+01", "2025-01-01 09:30Z", "30 min", "29 min", "31 min"),
    ("date", "2024-02-28", "2024-03-01", "2 days", "47:59", "48:01"),
    ("date", "2024-02-28", "2024-03-01", 2, 1.999, "2.001"),
    ("date", "1999-12-31", "5874897-12-31", 2145031949, 2145031948, 2145031950),
    ("time", "23:00", "24:00", "1 hour", "59 min", "61 min"),
    ("interval", "-1 day", "1 mon", "31 days", "1 mon 23 hours", "1 mon 25 hours"),
    ("interval", "-170000000 years", "170000000 years", None, "178000000 years", None),
    ("smallint", -32768, 32767, 65535, 65534.9, 65535.1),
    ("integer", 1, 4, "3", "2.5", "3.5"),
    ("bigint", NANOSECONDS, NANOSECONDS + 1, 1, 0.5, 1.5),
    ("bigint", -(2**63), 2**63 - 1, 2**64 - 1, 2**64 - 2, 2**64),
    ("numeric", "0.1", "0.30", 0.2, "0.19999999999999999999", "0.20000000000000000001"),
    ("numeric", "-5", "-0.125", 4.875, 4.87, 4.88),
    ("numeric", "1e30", f"{10**30}.000001", "1e-6", "0.9e-6", "1.1e-6"),
    ("numeric", "0.000", "1e-200", "1e-200", "0.9e-200", "1.1e-200"),
    ("float8", "-0", "1e-300", 1e-300, 0.9e-300, 1.1e-300),
    ("float4", "0.25", "1.5", 1.25, 1.24, 1.26),
    ("moment", "2025-01-01", "2025-01-02", "1 day", "23 hours", "25 hours"),
]


def test_each_type_is_exact_to_its_last_digit(db):
    db.execute("CREATE DOMAIN plain AS timestamp; CREATE DOMAIN moment AS plain")
    for type_, first, second, gap, less, more in NEIGHBOURS:
        db.execute("DROP TABLE IF EXISTS legs")
        create_legs(db, f"at {type_}", [("a", "b", 1, first), ("b", "c", 2, second)])
        printed = db.column("SELECT at::text FROM legs ORDER BY source")
        assert heavy_routes(db, 2, 1, **IN_TIME)[0].edge_times == printed
        assert len(heavy_routes(db, 2, 5, time_column="at")) == 1
        for name, value, is_met in [
            *((name, gap, True) for name in ("min_gap", "max_gap", "max_span")),
            *((name, less, name == "min_gap") for name in ("min_gap", "max_gap", "max_span")),
            *((name, more, name != "min_gap") for name in ("min_gap", "max_gap", "max_span")),
        ]:
            if value is not None:
                routes = heavy_routes(db, 2, 1, **IN_TIME, **{name: value})
                assert bool(routes) == is_met, (type_, first, name, value)


def test_equal_times_follow_each_other_only_with_a_gap_of_zero(db):
    for times in [("date '2025-01-01'",) * 2, ("1.0", "1.00"), ("interval '1 day'", "'24:00'")]:
        assert not connects(db, *times)
        assert connects(db, *times, min_gap="0")


def test_a_real_gap_is_as_long_as_a_real_time(db):
    for name, gap in [("max_gap", "0.1::real"), ("min_gap", "0.7::real")]:
        assert connects(db, "0::real", gap, **{name: Sql(gap)})


def test_daylight_saving_changes_no_day_of_24_hours(db):
    db.set("timezone", "Europe/Berlin")
    spring = ("timestamptz '2025-03-29 12:00'", "'2025-03-30 12:00'")
    assert connects(db, *spring, max_gap="23 hours")
    assert not connects(db, *spring, min_gap="1 day")
    # The clock goes back in between.
    autumn = chain("timestamptz '2025-10-26 02:45+02'", "'2025-10-26 02:15+01'")
    (route,) = heavy_routes(db, 2, 1, query=autumn, **IN_TIME, max_gap="30 minutes")
    assert route.edge_times == ["2025-10-26 02:45:00+02", "2025-10-26 02:15:00+01"]


def test_each_row_keeps_its_own_spelling(db):
    for type_, times in [
        ("numeric", ["-2.50", "-0.05", "0", "1.5", "2.000000001", "30.00", "400"]),
        ("interval", ["1 day", "24:00:00", "1 mon", "30 days", "31 days -01:00:00"]),
        ("float8", ["-0", "0", "0.1", "1e+100"]),
        ("float4", ["0.1", "0.3"]),
    ]:
        query = chain(*(f"'{time}'::{type_}" for time in times))
        (route,) = heavy_routes(db, len(times), 1, query=query, **IN_TIME, min_gap="0")
        assert route.edge_times == times


def test_an_arrival_may_be_of_another_type(db):
    db.set("timezone", "Europe/Berlin")
    for first, second, gap, too_short in [
        (("1", "1.25"), ("2", "2.0001"), 0.75, 0.7499),
        (("1.50", "2"), ("3.25", "4"), 1.25, 1.24),
        (("1", "1.5::float8"), ("2", "2"), 0.5, 0.49),
        (("date '2025-01-01'", "timestamp '2025-01-01 18:00'"), ("'2025-01-02'",) * 2, 0.25, "5 h"),
        (("time '22:00'", "interval '23:00'"), ("'23:30'", "'25:00'"), "30 min", "29 min"),
        # This start is in the hour that the clocks skip.
        (
            ("timestamp '2025-03-30 02:30'", "timestamptz '2025-03-30 02:00Z'"),
            ("'2025-03-30 05:00'", "'2025-03-30 03:00Z'"),
            "1 hour",
            "59 min",
        ),
    ]:
        query = chain(Pair(first), Pair(second))
        options = {"query": query, "arrival_column": "until", **IN_TIME}
        (route,) = heavy_routes(db, 2, 1, min_gap=gap, max_gap=gap, **options)
        assert route.edge_times == db.column(f"SELECT at::text FROM ({query}) AS legs")
        assert heavy_routes(db, 2, 1, max_gap=too_short, **options) == []


def test_gaps_of_any_type_and_size(db):
    for gap in ["3::smallint", "3::float4", "'3'::text", "' 3 '::varchar", "'Infinity'", "1e1000"]:
        assert connects(db, "1.5", "4.5", max_gap=Sql(gap), max_span=Sql(gap))
    assert connects(db, "time '10:00'", "'11:00'", max_gap=Sql("interval '1 hour'"))
    for times in [("1", "2"), ("1::float8", "2"), ("date '2025-01-01'", "'2025-01-02'")]:
        assert connects(db, *times, max_gap="Infinity", max_span="1e131071")
        assert not connects(db, *times, min_gap="Infinity")
    # No whole gap lies between these, which is no mistake in the call.
    assert not connects(db, "1", "2", min_gap=1.2, max_gap=1.8)


@pytest.mark.parametrize(
    ("sqlstate", "cases"),
    [
        (
            "22023",
            [
                (("1", "2"), {"min_gap": 1.8, "max_gap": 1.2}, 'min_gap "1.8" is over max_gap'),
                (("now()",), {"min_gap": "1 mon", "max_gap": "29 days"}, "is over max_gap"),
                (("1",), {"min_gap": -0.5}, "min_gap is negative"),
                (("1",), {"max_span": "-Infinity"}, "max_span is negative"),
                (("now()",), {"max_gap": "-1 s"}, "max_gap is negative"),
                (("current_date",), {"max_gap": -1}, "max_gap is negative"),
                (("1",), {"max_gap": "1 day"}, 'max_gap "1 day" does not suit'),
                (("1",), {"max_gap": Sql("interval '0'")}, "max_gap"),
                (("1.0::float8",), {"max_gap": "NaN"}, "max_gap"),
                (("now()",), {"max_span": 30}, 'max_span "30" does not suit'),
                (("now()",), {"min_gap": "soon"}, "min_gap"),
                (("now()",), {"min_gap": Sql("now()")}, "min_gap"),
                (("current_date",), {"min_gap": True}, "min_gap"),
                *(
                    ((time,), {}, "of the edge from 0 to 1 is not finite")
                    for time in (
                        "timestamptz 'infinity'",
                        "timestamp '-infinity'",
                        "date 'infinity'",
                        "float8 'NaN'",
                        "float4 '-Infinity'",
                        "numeric 'NaN'",
                        "numeric 'Infinity'",
                    )
                ),
                (
                    (Pair(("2", "1.99")),),
                    {"arrival_column": "until"},
                    "arrival 1.99 of the edge from 0 to 1 is before its start, 2",
                ),
            ],
        ),
        ("22003", [(("1e30", "1e-30"), {}, "more than 37 digits"), (("1e37",), {}, "digits")]),
        (
            "42804",
            [
                (("timetz '10:00+01'",), {}, "time with time zone"),
                ((Pair(("now()", "interval '1 h'")),), {"arrival_column": "until"}, "compared"),
                ((Pair(("1", "now()")),), {"arrival_column": "until"}, "compared"),
            ],
        ),
    ],
    ids=["value", "range", "type"],
)
def test_errors(db, sqlstate, cases):
    for times, options, message in cases:
        with refused(db, sqlstate, says=[message]):
            connects(db, *times, **options)


def test_a_time_column_of_text_is_shown_its_cast(db):
    with refused(db, "42804", says=['"at"'], hints=["at::timestamptz", "heavy_routes_query"]):
        connects(db, "'2025-01-01'")


@pytest.mark.parametrize("style", ["postgres", "postgres_verbose", "sql_standard", "iso_8601"])
def test_an_interval_is_one_however_it_prints(db, style):
    db.set("IntervalStyle", style)
    query = "SELECT i, i + 1, 1 AS weight, date '2030-05-05' AS at FROM generate_series(1, 2) i"
    gaps = {gap: Sql("interval '0'") for gap in ("min_gap", "max_gap", "max_span")}
    assert len(heavy_routes(db, 2, 1, query=query, **IN_TIME, **gaps)) == 1


@pytest.mark.parametrize(
    ("times", "gap", "limit", "missed"),
    [
        ("0.7, 0.8", "max_gap", 0.1, 0.0999999),
        ("0.7, 0.8", "max_span", 0.1, 0.0999999),
        ("0.2, 0.3", "min_gap", 0.1, 0.1000001),
    ],
)
def test_float_gaps_allow_for_rounding(db, times, gap, limit, missed):
    query = f"""SELECT n AS source, n + 1 AS target, 1 AS weight, at
                FROM unnest(ARRAY[{times}]::float8[]) WITH ORDINALITY AS times (at, n)"""
    assert len(heavy_routes(db, 2, 1, query=query, **IN_TIME, **{gap: limit})) == 1
    assert heavy_routes(db, 2, 1, query=query, **IN_TIME, **{gap: missed}) == []
