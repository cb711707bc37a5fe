"""Making edge tables, and asking for their paths."""

from psycopg import sql

ALGORITHMS = ["auto", "rsa", "saa", "dp", "dfs"]
AGGREGATES = ["sum", "product", "bottleneck"]

# The complete graph on six nodes that the paper works through.
PAPER_EDGES = [
    (1, 2, 0.93), (1, 3, 0.87), (1, 4, 0.73), (1, 5, 0.70), (1, 6, 0.76),
    (2, 3, 0.93), (2, 4, 0.77), (2, 5, 0.73), (2, 6, 0.70),
    (3, 4, 0.73), (3, 5, 0.70), (3, 6, 0.66),
    (4, 5, 0.69), (4, 6, 0.58),
    (5, 6, 0.72),
]  # fmt: skip

# A repeatable draw from (0, 1] for row `i`.
UNIFORM = "((hashint8extended(i, 7) & 4294967295) + 1) / 4294967296::float8"
LONG_TAILED = f"power({UNIFORM}, -0.7)"

# Self-loops are not kept, so this is read for ever in no memory.
ENDLESS_QUERY = "SELECT i, i, 1 FROM (SELECT generate_series(1, 1e12::bigint) AS i) AS loops"


def create_edges(db, rows, *, table="edges", ids="integer", weights="float8"):
    db.execute(f"CREATE TABLE {table} (source {ids}, target {ids}, weight {weights})")
    db.copy_in(table, rows)


def create_random_edges(db, count, *, table="edges", weight=UNIFORM):
    """A sparse graph, in which a node has eight edges on average."""
    db.execute(f"""
        CREATE TABLE {table} AS
        SELECT abs(hashint8extended(i, 11) % {count // 4}) AS source,
               abs(hashint8extended(i, 13) % {count // 4}) AS target,
               {weight} AS weight
        FROM generate_series(1::bigint, {count}) AS i;
        ANALYZE {table}
    """)


def create_complete_graph(db, nodes, *, table="edges", weight=UNIFORM):
    db.execute(f"""
        CREATE TABLE {table} AS
        SELECT source, target, {weight} AS weight
        FROM generate_series(1, {nodes}) AS source,
             generate_series(source + 1, {nodes}) AS target,
             LATERAL (SELECT source::bigint * {nodes} + target) AS pair (i)
    """)


def create_hard_graph(db):
    """Cliques of nearly equal weights. No machine proves a path of 100 edges while a test waits."""
    weight = f"0.9 * (source % 25 = target % 25)::integer + 0.1 * {UNIFORM}"
    create_complete_graph(db, 300, weight=weight)


def create_indexes(db, table="edges", columns=("source", "target", "weight")):
    for column in columns:
        db.execute(f"CREATE INDEX ON {table} ({column})")
    db.execute(f"ANALYZE {table}")


def call(l, k, *, table="edges", query=None, **options):
    """The text of a call of heavy_paths, or with `query` of heavy_paths_query."""
    function, edges = ("heavy_paths", table) if query is None else ("heavy_paths_query", query)
    arguments = [sql.quote(argument) for argument in (edges, l, k)]
    arguments += [f"{name} => {sql.quote(value)}" for name, value in options.items()]
    return f"{function}({', '.join(arguments)})"


def heavy_paths(db, l, k, **options):
    return db.rows(f"SELECT * FROM {call(l, k, **options)}")


def routes(paths):
    """Each path's nodes as one string, such as "6-1-2"."""
    return ["-".join(path.nodes) for path in paths]


def weights(paths):
    return [path.weight for path in paths]


def stats(db):
    return db.value("SELECT heavy_paths_stats()")
