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


def texts(*values):
    """The argument `params`."""
    return Sql(f"ARRAY[{', '.join(map(sql.quote, values))}]::text[]")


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


def create_payments(db):
    """The chain a-b-c-d with a shortcut a-c. No two routes weigh the same."""
    db.execute("""
        CREATE TABLE legs (id integer PRIMARY KEY, source text, target text, weight float8,
                           amount numeric, tag text, fee integer);
        INSERT INTO legs VALUES (1, 'a', 'b', 1, 10, 'x', 0), (2, 'b', 'c', 2, 9, 'y', 1),
                                (3, 'c', 'd', 4, 5, 'x', 2), (4, 'a', 'c', 8, 7, 'it''s', 3)
    """)


def passing(db, condition, *params, **options):
    """All directed routes that meet a condition, best first, as in "acd ac"."""
    found = best_routes(db, None, condition, params=texts(*params), directed=True, **options)
    return " ".join("".join(route.nodes) for route in found)


def create_grid(db, side, *, table="legs"):
    """Each node has a row to its right and one down. A tenth of the ways back are closed."""
    db.execute(f"""
        CREATE TABLE {table} AS
        SELECT i AS id, node AS source, node + step AS target,
               1 + abs(hashint4(i)) % 1000 / 128::float8 AS weight,
               abs(hashint4(-i)) % 1000 / 128::float8 - 0.75 AS back,
               abs(hashint4(i + 7777777)) % 10 AS toll
        FROM generate_series(0, {side * side - 1}) AS node, unnest(ARRAY[1, {side}]) AS step,
             LATERAL (SELECT 2 * node + (step > 1)::integer) AS numbered (i)
        WHERE node + step < {side * side} AND (step > 1 OR (node + 1) % {side} > 0)
    """)
