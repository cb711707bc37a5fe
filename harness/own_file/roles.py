"""Which columns are the edge. hpp itself says so, from a search of an empty table."""

import re
from collections.abc import Iterable, Mapping

import psycopg
from psycopg import sql

from harness.client import Connection
from harness.own_file import Unreadable
from harness.own_file.columns import Column, mostly

EDGE = ("source_column", "target_column", "weight_column")
LONGEST_NAME = 56  # In bytes, with room for a number.
SYSTEM_COLUMNS = ("tableoid", "ctid", "xmin", "xmax", "cmin", "cmax")
AMBIGUOUS_COLUMN, DATATYPE_MISMATCH = "42702", "42804"


def column_names(cells: Iterable[str]) -> list[str]:
    """Distinct names that a table can have."""
    names: list[str] = []
    for place, cell in enumerate(cells, 1):
        name = " ".join("".join(c if c.isprintable() else " " for c in cell).split())
        name = name.encode()[:LONGEST_NAME].decode(errors="ignore") or f"column{place}"
        while name in names or name in SYSTEM_COLUMNS:
            name = f"{name}_{place}"
        names.append(name)
    return names


def named_ends(db: Connection, cells: list[str]) -> list[str]:
    """The two that hpp takes for the ends by their names alone; all, if several pairs tie."""
    cells = list(filter(None, cells))
    # With more than three columns, hpp takes none by its place.
    *names, weight, _, _ = padded = column_names([*cells, "#", "##", "###"])
    columns = [Column(name, [], "bigint" if name == weight else "text") for name in padded]
    taken = _search(db, columns, {"weight_column": weight})
    if isinstance(taken, psycopg.Error):
        return cells if taken.sqlstate == AMBIGUOUS_COLUMN else []
    return [cell for cell, name in zip(cells, names, strict=True) if name in taken.values()]


def likely_ends(db: Connection, columns: list[Column], named: Mapping[str, str]) -> list[str]:
    """The ends, where they are plain before the weight is."""
    given = [named[role] for role in EDGE[:2] if role in named]
    names = [column.name for column in columns]
    for ends in (given, names, named_ends(db, names)):
        if len(ends) == 2 and set(given) <= set(ends):
            return ends
    if len(columns) == 3 and not given:
        a, b, last = columns
        are_alike = "text" not in (a.type, b.type) or set(a.cells) & set(b.cells) - {""}
        if are_alike and last.type == "text":
            return names[:2]
    return []


def lacks_weights(db: Connection, columns: list[Column], ends: list[str]) -> bool:
    """Whether no other column could be the weight, by its cells or by its name."""
    others = [c for c in columns if c.name not in ends and c.name.lower() != "id" and not c.is_time]
    # Weights such as 5% are to be refused, not passed over.
    if not ends or "weight" in ends or any(mostly(_begins_as_number, c.cells) for c in others):
        return False
    names = column_names([*ends, *(column.name for column in others), "#", "##"])
    numbers = [Column(name, [], "bigint") for name in names]
    taken = _search(db, numbers, dict(zip(EDGE, ends, strict=False)))
    return isinstance(taken, psycopg.Error) and taken.sqlstate != AMBIGUOUS_COLUMN


def _begins_as_number(cell: str) -> object:
    return re.match(r"\W*\d", cell)


def ask_hpp(
    db: Connection, columns: list[Column], named: dict[str, str], ends: list[str], notes: list[str]
) -> dict[str, str]:
    """The column for each role of EDGE."""
    taken = _search(db, columns, named)
    if isinstance(taken, psycopg.Error) and taken.sqlstate == DATATYPE_MISMATCH:
        # One end may be all numbers while the other is not.
        for number in (column for column in columns if column.type != "text"):
            again = _search(db, [c.as_text() if c is number else c for c in columns], named)
            if isinstance(again, dict) and again["weight_column"] not in ends:
                taken = again
                break
    if isinstance(taken, psycopg.Error):
        first_row = {column.name: column.cells[0] for column in columns}
        raise Unreadable(
            f"hpp says: {taken.diag.message_primary}.\n{' '.join(notes)}\n"
            f"The first row is {first_row}.\n"
            "SOURCE_COLUMN, TARGET_COLUMN and WEIGHT_COLUMN name the columns to take. "
            "With WEIGHT_COLUMN=none each edge weighs 1."
        )
    notes += [f"Warning: {n.message}." for n in db.notices if n.severity == "WARNING"]
    return taken


def _search(
    db: Connection, columns: list[Column], named: Mapping[str, str]
) -> dict[str, str] | psycopg.Error:
    try:
        with db.transaction(force_rollback=True):
            create_edges(db, columns)
            db.notices.clear()
            search = sql.SQL("SELECT FROM heavy_routes('edges', 1, 1{})")
            db.execute(search.format(arguments(named)))
            taken = db.value("SELECT heavy_paths_stats()")
    except psycopg.Error as error:
        return error
    return {role: taken[role] for role in EDGE}


def arguments(roles: Mapping[str, str]) -> sql.Composed:
    """Named arguments of a call, each after a comma."""
    return sql.Composed([sql.SQL(f", {role} => {{}}").format(name) for role, name in roles.items()])


def create_edges(db: Connection, columns: Iterable[Column]) -> None:
    parts = [sql.SQL(f"{{}} {c.type}").format(sql.Identifier(c.name)) for c in columns]
    db.execute(sql.SQL("CREATE TABLE edges ({})").format(sql.SQL(", ").join(parts)))
