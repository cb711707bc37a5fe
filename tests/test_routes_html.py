"""routes_html as an aggregate. test_page_of_routes looks at what it draws."""

import re
from decimal import Decimal

import pytest
from support.drawings import page_of_times
from support.errors import refused

ROUTE = "ROW(1, 2, '{a,b}', '{2}', true, '{7}', '{2025-01-01}', NULL)::heavy_route"


def test_no_routes_give_null_and_each_group_has_its_page(db):
    assert db.value("SELECT routes_html(NULL::heavy_route)") is None
    pages = db.column(f"""
        SELECT routes_html({ROUTE}, true, jsonb_build_object('a', 'label ' || n))
        FROM generate_series(1, 2) AS n GROUP BY n ORDER BY n
    """)
    assert [("label 1" in page, "label 2" in page) for page in pages] == [(1, 0), (0, 1)]


def test_too_many_routes_or_edges_are_refused(db):
    many = f"SELECT routes_html({ROUTE}) FROM generate_series(1, %s)"
    long = """
        SELECT routes_html(ROW(1, 1, array_fill('a'::text, ARRAY[n + 1]), array_fill(1, ARRAY[n]),
                               true, NULL, NULL, NULL)::heavy_route)
        FROM CAST(%s AS integer) AS n
    """
    for query, most in ((many, 500), (long, 10_000)):
        assert db.value(query, [most]).startswith("<!DOCTYPE html>")
        with refused(db, "54000", says=["500 routes", "10000 edges"]):
            db.execute(query, [most + 1])


def test_malformed_routes_are_refused(db):
    for good, bad, sqlstate in [
        ("'{a,b}', '{2}', true, '{7}', '{2025-01-01}'", "'{a}', '{}', true, NULL, NULL", "22023"),
        ("{a,b}", "{a,NULL}", "22023"),
        ("{7}", "{7,8}", "22023"),
        ("2025-01-01", "NULL", "22023"),
        ("2025-01-01", "soon", "22007"),
        ("2025-01-01", "1e99999", "22007"),
    ]:
        with refused(db, sqlstate, hints=["heavy_routes"]):
            db.execute(f"SELECT routes_html({ROUTE.replace(good, bad)})")


INTERVALS = ["-1 day", "0", "1 day 1 second", "1 year 2 months 3 days"]
# Over the night in which Berlin's clocks go back, and the one in which they skip an hour.
ZONED = ["2024-10-27 00:40Z", "2024-10-27 01:10Z", "2024-10-27 01:20Z", "2024-10-27 04:00Z"]
UNZONED = ["2024-03-31 01:50", "2024-03-31 02:30", "2024-03-31 03:10", "2024-03-31 09:00:00.5"]
TIMES = [
    ("bigint", [2**62, 2**62 + 1, 2**62 + 2, 2**62 + 9], "ISO", "postgres"),
    ("numeric", ["-0.5", "-0.25", "0", "10.125"], "ISO", "postgres"),
    ("float8", ["-1e-300", "0", "1.5e20", "1e21"], "ISO", "postgres"),
    ("time", ["00:00", "09:30", "10:00:00.25", "24:00"], "ISO", "postgres"),
    ("date", ["0044-03-15 BC", "0001-02-01", "0001-03-01", "12024-01-02"], "SQL, DMY", "postgres"),
    *(("timestamptz", ZONED, style, "postgres") for style in ("ISO", "German", "Postgres")),
    *(("timestamp", UNZONED, style, "postgres") for style in ("SQL, MDY", "Postgres, DMY")),
    *(
        ("interval", INTERVALS, "ISO", style)
        for style in ("postgres", "postgres_verbose", "sql_standard", "iso_8601")
    ),
]


def test_times_of_every_type_and_style_keep_their_order(db):
    db.set("TimeZone", "Europe/Berlin")
    for type_, times, date_style, interval_style in TIMES:
        db.set("DateStyle", date_style)
        db.set("IntervalStyle", interval_style)
        moments = re.findall(r'"moment":"(.*?)"', page_of_times(db, type_, times))
        d, c, b, a = map(Decimal, moments)
        assert a < b < c < d, (type_, date_style, interval_style)
        assert d - c > c - b


@pytest.mark.parametrize(
    ("zone", "type_", "times"),
    [
        ("Asia/Makassar", "timestamptz", ["1800-02-01 10:00", "2031-02-01 10:00", "2031-11-25"]),
        # Here CST is not Chicago's, and the clocks go back between the first two.
        ("America/Havana", "timestamptz", ["2023-11-05 04:30Z", "2023-11-05 05:30Z", "2024-01-02"]),
        ("Asia/Kathmandu", "timestamptz", ["0044-03-15 BC", "0031-01-02", "2031-01-02 00:00:00.5"]),
        ("UTC", "timestamp", ["0044-03-15 BC", "0012-01-02 03:04", "20310-12-13"]),
        ("UTC", "date", ["0044-03-15 BC", "2031-01-13", "400000-02-01"]),
    ],
)
def test_times_are_read_as_the_connection_printed_them(db, zone, type_, times):
    def moments():
        return re.findall(r'"moment":"(.*?)"', page_of_times(db, type_, times))

    db.set("TimeZone", zone)
    expected = moments()
    assert len(set(expected)) == len(times)
    for style in ("SQL", "Postgres", "German"):
        for order in ("YMD", "DMY", "MDY"):
            db.set("DateStyle", f"{style}, {order}")
            assert moments() == expected, (style, order)
