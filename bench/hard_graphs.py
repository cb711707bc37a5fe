"""Small graphs that are hard for their size."""

from bench.question import Graph
from bench.run import Run
from harness.client import Connection
from harness.graphs import graphs_folder, routes_folder
from harness.shapes import SHAPES, WEIGHTS, generate

FAMILY_NODES = 1500
HUB, CLIQUES, GRID = Graph("hub"), Graph("cliques"), Graph("grid")
UNISWAP, AML = Graph("uniswap", directed=True), Graph("aml", directed=True)


def create_known_shapes(db: Connection) -> bool:
    """Runs the `shapes.sql` of HPP_GRAPHS, which makes HUB, CLIQUES and GRID, if there is one."""
    folder = graphs_folder()
    if folder is None or not (folder / "shapes.sql").exists():
        return False
    if db.value("SELECT to_regclass(%s) IS NULL", [HUB.table]):
        db.execute((folder / "shapes.sql").read_text())
        db.execute(f"VACUUM ANALYZE {HUB.table}, {CLIQUES.table}, {GRID.table}")
    return True


def family(db: Connection, shape: str, weights: str, directed: bool = False) -> Graph:
    table = f"{shape}_{weights}"
    if db.value("SELECT to_regclass(%s) IS NULL", [table]):
        db.execute(f"CREATE TABLE {table} (source bigint, target bigint, weight float8)")
        db.copy_in(table, generate(shape, weights, FAMILY_NODES))
        db.execute(f"VACUUM ANALYZE {table}")
    return Graph(table, directed)


def every_graph(run: Run) -> list[Graph]:
    """The real graphs that the form takes, and each family."""
    graphs = [subject.graph for subject in run.costly_subjects]
    graphs += [family(run.db, shape, weights) for shape in SHAPES for weights in WEIGHTS]
    return graphs + ([UNISWAP, AML] if routes_folder() else [])
