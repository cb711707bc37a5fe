"""The graphs to measure on: the real ones if they are at hand, else generated ones."""

from dataclasses import dataclass, replace

from bench.question import Graph
from harness.client import Connection

WEIGHT_FROM_UNIFORM = {
    "pareto": "power(u, -1 / 1.5::float8)",
    "exponential": "-ln(u)",
    "uniform": "u",
}


@dataclass(frozen=True)
class Subject:
    """A graph, and the lengths to solve within a yardstick: the milestone, then the goal."""

    graph: Graph
    milestone: int
    goal: int
    plotted: bool = False


# The first subject's self-join is the yardstick. The plotted ones are like the paper's graphs.
REAL = [
    Subject(Graph("hospital"), 20, 40, plotted=True),
    Subject(Graph("vis_coauthors"), 14, 20, plotted=True),
    Subject(Graph("lastfm_dice"), 10, 16, plotted=True),
    Subject(Graph("road_bay", lightest=True), 40, 100, plotted=True),
    Subject(Graph("road_ny", lightest=True), 40, 100),
    Subject(Graph("usairports", directed=True), 30, 40),
    Subject(Graph("yeast", lightest=True), 30, 40),
    Subject(Graph("condmat"), 18, 24),
    Subject(Graph("openflights", directed=True), 25, 30),
    Subject(Graph("bitcoin_otc", directed=True), 30, 40),
    Subject(Graph("eat", directed=True), 35, 45),
    Subject(Graph("tsp_gr120", lightest=True), 22, 40),
]
GRAPHS = {subject.graph.table: subject.graph for subject in REAL}

DENSE = Subject(Graph("generated_dense"), 20, 40, plotted=True)
SPARSE = Subject(Graph("generated_sparse", directed=True), 20, 40, plotted=True)
GENERATED = [DENSE, SPARSE]


def draw(seed: int, bits: int = 63) -> str:
    """Hashes of the row number `i` stand in for random(), so the rows are the same everywhere."""
    return f"(hashint8extended(i, {seed}) & {2**bits - 1})"


def _random_edges(rows: int, nodes: int, shape: str) -> str:
    return f"""
        SELECT source, target, {WEIGHT_FROM_UNIFORM[shape]} AS weight FROM (
            SELECT {draw(1, 63)} % {nodes} AS source, {draw(2, 63)} % {nodes} AS target,
                   ({draw(3, 53)} + 1) / {2**53}::float8 AS u
            FROM generate_series(1::bigint, {rows}) AS i
        ) AS draws
    """


def create_table(db: Connection, name: str, query: str, indexed: tuple[str, ...] = ()) -> None:
    """Does nothing if the table is there."""
    if db.value("SELECT to_regclass(%s) IS NULL", [name]):
        db.execute(f"CREATE UNLOGGED TABLE {name} AS {query}")
        with db.transaction():
            db.execute("SET LOCAL maintenance_work_mem = '1GB'")
            for column in indexed:
                db.execute(f"CREATE INDEX ON {name} ({column})")
        db.execute(f"VACUUM ANALYZE {name}")


def create_generated_subjects(db: Connection) -> None:
    for subject, rows, nodes in ((DENSE, 1_500, 75), (SPARSE, 50_000, 10_000)):
        edges = _random_edges(rows, nodes, "pareto")
        # Whole weights, for CP-SAT.
        query = f"SELECT source, target, ceil(10 * weight) AS weight FROM ({edges}) AS edges"
        create_table(db, subject.graph.table, query)


def create_indexes(db: Connection, graph: Graph) -> None:
    for column in ("weight", "source", "target"):
        db.execute(f"CREATE INDEX IF NOT EXISTS {graph.table}_{column} ON {graph.table} ({column})")


def indexed_copy(db: Connection, graph: Graph) -> Graph:
    copy = replace(graph, table=f"{graph.table}_indexed")
    create_table(db, copy.table, f"TABLE {graph.table}")
    create_indexes(db, copy)
    return copy


def large_graph(db: Connection, shape: str, rows: int) -> Graph:
    """A random graph of mean degree 10."""
    graph = Graph(f"{shape}_{rows}")
    create_table(db, graph.table, _random_edges(rows, rows // 5, shape))
    return graph


def complete_graph(db: Connection, name: str, nodes: int, weight: str) -> Graph:
    """`weight` is an SQL expression over `source` and `target`."""
    query = f"""
        SELECT source, target, ({weight})::float8 AS weight
        FROM generate_series(1, {nodes}) AS source, generate_series(source + 1, {nodes}) AS target
    """
    create_table(db, name, query)
    return Graph(name)


def equal_weights(db: Connection) -> Graph:
    return complete_graph(db, "equal_weights", 300, "1")
