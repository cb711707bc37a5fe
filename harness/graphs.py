"""The real graphs in the folder that HPP_GRAPHS names, and their known answers."""

import csv
import gzip
import io
import os
from dataclasses import dataclass
from pathlib import Path

from psycopg import sql

from harness.client import Connection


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


def graphs_folder() -> Path | None:
    folder = os.environ.get("HPP_GRAPHS")
    return Path(folder) if folder else None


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

    The columns are the file's: `weight` as float8, a column of whole numbers as bigint, and any
    other as text.
    """
    if db.value("SELECT to_regclass(%s) IS NOT NULL", [name]):
        return name
    folder = graphs_folder()
    if folder is None:
        raise FileNotFoundError(f"set HPP_GRAPHS to the folder that holds {name}.csv.gz")
    text = gzip.decompress((folder / f"{name}.csv.gz").read_bytes()).decode()
    header, *rows = csv.reader(io.StringIO(text, newline=""))

    def definition(position: int, column: str) -> sql.Composed:
        if column == "weight":
            return sql.SQL("weight float8").format()
        whole = all(row[position].isdecimal() for row in rows)
        return sql.SQL("{} bigint" if whole else "{} text").format(sql.Identifier(column))

    table = sql.Identifier(name)
    columns = sql.SQL(", ").join(definition(*column) for column in enumerate(header))
    with db.transaction():
        db.execute(sql.SQL("CREATE TABLE {} ({})").format(table, columns))
        # In CSV only an empty field is null: a node called NULL stays a word.
        with db.cursor().copy(sql.SQL("COPY {} FROM STDIN CSV HEADER").format(table)) as copy:
            copy.write(text)
    db.execute(sql.SQL("VACUUM ANALYZE {}").format(table))
    return name
