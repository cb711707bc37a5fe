"""Making tables whose rows have ids, times and costs, and asking for their routes."""

from psycopg import sql

from support.paths import UNIFORM

IN_TIME = {"directed": True, "time_column": "at"}


class Sql(str):
    """An argument that is written into the call as it is."""


def call(l, k, *, table="legs", query=None, **options):
    """The text of a call of heavy_routes, or with `query` of heavy_routes_query."""
    function, edges = ("heavy_routes", table) if query is None else ("heavy_routes_query", query)
    return _call(function, (edges, l, k), options)


def best_call(k, *, table="legs", query=None, **options):
    function, edges = ("best_routes", table) if query is None else ("best_routes_query", query)
    return _call(function, (edges, k), options)


def _call(function, leading, options):
    arguments = [sql.quote(argument) for argument in leading]
    for name, value in options.items():
        arguments.append(f"{name} => {value if isinstance(value, Sql) else sql.quote(value)}")
    return f"{function}({', '.join(arguments)})"


def best_routes(db, k, condition=None, **options):
    return db.rows(f"SELECT * FROM {best_call(k, condition=condition, **options)}")


def heavy_routes(db, l, k, **options):
    return db.rows(f"SELECT * FROM {call(l, k, **options)}")


def create_legs(db, columns, rows):
    """`columns` follow source, target and weight."""
    db.execute(f"CREATE TABLE legs (source text, target text, weight float8, {columns})")
    db.copy_in("legs", rows)


def create_random_legs(db, count, nodes, *, table="legs"):
    db.execute(f"""
        CREATE TABLE {table} AS
        SELECT i AS id,
               abs(hashint8extended(i, 11) % {nodes}) AS source,
               abs(hashint8extended(i, 13) % {nodes}) AS target,
               {UNIFORM} AS weight,
               abs(hashint8extended(i, 17) % {count}) AS at,
               abs(hashint8extended(i, 19) % 100) AS toll
        FROM generate_series(1::bigint, {count}) AS i
    """)
