"""The real graphs in the folder that HPP_GRAPHS names, and their known answers.

The tables for routes, which have ids, times and costs, are in the folder `routes` beside it.
"""

import csv
import gzip
import io
import os
import re
from dataclasses import dataclass
from pathlib import Path

from psycopg import sql

from harness.client import Connection

TIME_TYPES = {
    "timestamp": re.compile(r"\d{4}-\d\d-\d\d \d\d:\d\d:\d\d"),
    "interval": re.compile(r"\d+:\d\d:\d\d"),
}


@dataclass(frozen=True)
class KnownAnswer:
    """A query, with the weight of its first row, of its last, and of all together."""

    graph: str
    directed: bool
    lightest: bool
    aggregate: str
    l: int
    k: int
    first_weight: float
    last_weight: float
    total_weight: float


@dataclass(frozen=True)
class KnownRoutes:
    """A call of heavy_routes, with its options as SQL, and what its rows weigh."""

    table: str
    l: int
    k: int
    options: str
    rows: int
    first_weight: float
    last_weight: float
    total_weight: float


@dataclass(frozen=True)
class KnownBestRoutes:
    """A call of best_routes, with k and the further arguments as SQL, and what its rows weigh."""

    table: str
    k: str
    arguments: str
    rows: int
    first_weight: float
    last_weight: float
    total_weight: float


def graphs_folder() -> Path | None:
    folder = os.environ.get("HPP_GRAPHS")
    return Path(folder) if folder else None


def routes_folder() -> Path | None:
    graphs = graphs_folder()
    folder = graphs and graphs.resolve().parent / "routes"
    return folder if folder and (folder / "expected.csv").exists() else None


def known_routes() -> list[KnownRoutes]:
    """Empty without the folder."""
    folder = routes_folder()
    if folder is None:
        return []
    with (folder / "expected.csv").open(newline="") as file:
        return [
            KnownRoutes(
                table=row["table"],
                l=int(row["l"]),
                k=int(row["k"]),
                options=row["options"],
                rows=int(row["rows"]),
                first_weight=float(row["first"]),
                last_weight=float(row["last"]),
                total_weight=float(row["sum"]),
            )
            for row in csv.DictReader(file)
        ]


def known_best_routes() -> list[KnownBestRoutes]:
    """Empty without the folder, or without its expected_best.csv."""
    folder = routes_folder()
    if folder is None or not (folder / "expected_best.csv").exists():
        return []
    with (folder / "expected_best.csv").open(newline="") as file:
        return [
            KnownBestRoutes(
                table=row["table"],
                k=row["k"],
                arguments=row["arguments"],
                rows=int(row["rows"]),
                first_weight=float(row["first"]),
                last_weight=float(row["last"]),
                total_weight=float(row["sum"]),
            )
            for row in csv.DictReader(file)
        ]


def known_answers() -> list[KnownAnswer]:
    """Empty without HPP_GRAPHS."""
    folder = graphs_folder()
    if folder is None:
        return []
    with (folder / "expected.csv").open(newline="") as file:
        return [
            KnownAnswer(
                graph=row["graph"],
                directed=row["directed"] == "true",
                lightest=row["lightest"] == "true",
                aggregate=row["aggregate"],
                l=int(row["l"]),
                k=int(row["k"]),
                first_weight=float(row["first_weight"]),
                last_weight=float(row["last_weight"]),
                total_weight=float(row["total_weight"]),
            )
            for row in csv.DictReader(file)
        ]


def load_graph(db: Connection, name: str) -> str:
    """Loads a file into a table of its name, unless that exists, and returns the name.

    The columns are the file's: `weight` as float8, a column of whole numbers as bigint, one of
    timestamps or intervals as such, and any other as text.
    """
    if db.value("SELECT to_regclass(%s) IS NOT NULL", [name]):
        return name
    files = [folder / f"{name}.csv.gz" for folder in (graphs_folder(), routes_folder()) if folder]
    file = next(filter(Path.exists, files), None)
    if file is None:
        raise FileNotFoundError(f"set HPP_GRAPHS to the folder that holds {name}.csv.gz")
    text = gzip.decompress(file.read_bytes()).decode()
    header, *rows = csv.reader(io.StringIO(text, newline=""))

    def definition(position: int, column: str) -> sql.Composed:
        if column == "weight":
            return sql.SQL("weight float8").format()
        if all(row[position].isdecimal() for row in rows):
            return sql.SQL("{} bigint").format(sql.Identifier(column))
        for type_, form in TIME_TYPES.items():
            if all(form.fullmatch(row[position]) for row in rows):
                return sql.SQL("{} {}").format(sql.Identifier(column), sql.Identifier(type_))
        return sql.SQL("{} text").format(sql.Identifier(column))

    table = sql.Identifier(name)
    columns = sql.SQL(", ").join(definition(*column) for column in enumerate(header))
    with db.transaction():
        db.execute(sql.SQL("CREATE TABLE {} ({})").format(table, columns))
        # In CSV only an empty field is null: a node called NULL stays a word.
        with db.cursor().copy(sql.SQL("COPY {} FROM STDIN CSV HEADER").format(table)) as copy:
            copy.write(text)
    db.execute(sql.SQL("VACUUM ANALYZE {}").format(table))
    return name
