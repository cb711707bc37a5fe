"""Loads a file into the table `edges`. hpp itself says which columns are the edge."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import psycopg
from psycopg import sql

from harness.client import Connection
from harness.own_file import Unreadable, places
from harness.own_file.columns import WHOLE, Column, typed
from harness.own_file.sheet import Sheet, read_sheet

EDGE = ("source_column", "target_column", "weight_column")
TIME_NAME = re.compile(
    r"(?i)(date|time|stamp|ts|epoch|unix|day|[ _])+|.+[ _](at|on|date|timestamp)"
)
LONGEST_NAME = 56  # In bytes, with room for a number.


@dataclass
class Loaded:
    roles: dict[str, str]  # From an argument of heavy_routes to a column.
    notes: list[str]


def load(db: Connection, path: Path, options: Mapping[str, str]) -> Loaded:
    """`options` are make's variables, such as WEIGHT_COLUMN."""
    sheet = read_sheet(path)
    if not sheet.lines:
        raise Unreadable("It has a header, but no rows.")
    columns = _typed_columns(sheet, options)
    roles = {role: options[role.upper()] for role in EDGE if role.upper() in options}
    if time := _find_time(columns, options.get("TIME_COLUMN"), set(roles.values()), sheet.notes):
        roles["time_column"] = time
    if len(columns) - bool(time) == 2 and "weight" not in columns:
        columns["weight"] = typed("weight", ["1"] * len(sheet.lines), None, None)
        sheet.notes.append("It has no weights, so each edge weighs 1.")
    roles = _ask_hpp(db, columns, roles, sheet.notes)

    ends = [columns[roles[role]] for role in EDGE[:2]]
    # 007 and 7 are two nodes, and 1.10 is not 1.1.
    if not all(end.type == "bigint" for end in ends):
        columns |= {end.name: end.as_text() for end in ends}
    for column in list(columns.values()):
        if column.is_time and not column.flaw:
            column.flaw = _find_impossible_time(db, column)
        if column.name == time and column.type == "text":
            column.flaw = (
                max(column.cells, key=bool),
                "is no time; TIME_COLUMN=none ignores the column",
            )
        if column.flaw and column.name in roles.values():
            raise Unreadable(_explain(sheet, column, *column.flaw))
        is_id = column.name.lower() == "id" and column.name not in roles.values()
        if column.flaw or (is_id and not all(map(WHOLE.fullmatch, column.values))):
            columns[column.name] = column.as_text()

    _create(db, list(columns.values()))
    cells = ([c.values.get(cell, cell) or None for cell in c.cells] for c in columns.values())
    db.copy_in("edges", zip(*cells, strict=True))
    db.execute("ANALYZE edges")
    return Loaded(roles, sheet.notes + _describe(sheet, columns, roles))


def _typed_columns(sheet: Sheet, options: Mapping[str, str]) -> dict[str, Column]:
    columns: dict[str, Column] = {}
    for place, (name, cells) in enumerate(zip(sheet.names, sheet.columns, strict=True)):
        name = " ".join("".join(c if c.isprintable() else " " for c in name).split())
        name = name.encode()[:LONGEST_NAME].decode(errors="ignore") or f"column{place + 1}"
        # The others are PostgreSQL's own columns.
        while name in columns or name in ("tableoid", "ctid", "xmin", "xmax", "cmin", "cmax"):
            name = f"{name}_{place + 1}"
        decimal = "point" if place in sheet.typed else options.get("DECIMAL")
        columns[name] = typed(name, cells, decimal, options.get("DATES"))
        if broken := next((cell for cell in cells if "\0" in cell), None):
            raise Unreadable(_explain(sheet, columns[name], broken, "has a NUL character"))
    return columns


def _find_time(
    columns: Mapping[str, Column], named: str | None, taken: set[str], notes: list[str]
) -> str | None:
    if named:
        return None if named == "none" else named
    free = [column for column in columns.values() if column.name not in taken and any(column.cells)]
    found = [column.name for column in free if column.is_time]
    # Of three columns, a number called "time" is the weight.
    if not found and len(columns) > 3:
        found = [column.name for column in free if TIME_NAME.fullmatch(column.name)]
    if len(found) > 1:
        notes.append(f"Several columns hold times. TIME_COLUMN picks one of {found}.")
    return found[0] if found else None


def _ask_hpp(
    db: Connection, columns: Mapping[str, Column], roles: dict[str, str], notes: list[str]
) -> dict[str, str]:
    """All the roles, from a search of an empty table with these columns."""
    for role, name in roles.items():
        if name not in columns:
            raise Unreadable(f"{role.upper()} is {name!r}, but the columns are {list(columns)}.")
    # hpp needs only their names and types, and a time is no part of the edge.
    candidates = [column for column in columns.values() if column.name != roles.get("time_column")]
    named = {role: name for role, name in roles.items() if role in EDGE}
    search = sql.SQL("SELECT FROM heavy_routes('edges', 1, 1{})").format(arguments(named))
    # One end may be all numbers while the other is not.
    numbers = [column for column in candidates if column.type != "text"]
    errors = []
    for as_text in [None, *numbers]:
        try:
            with db.transaction(force_rollback=True):
                _create(db, [c.as_text() if c is as_text else c for c in candidates])
                db.notices.clear()
                db.execute(search)
                taken = db.value("SELECT heavy_paths_stats()")
        except psycopg.Error as error:
            errors.append(error.diag)
            if errors[0].sqlstate != "42804":
                break
        else:
            notes += [f"Warning: {n.message}." for n in db.notices if n.severity == "WARNING"]
            return {role: taken[role] for role in EDGE} | roles
    first_row = {column.name: column.cells[0] for column in columns.values()}
    raise Unreadable(
        f"hpp says: {errors[0].message_primary}.\n{' '.join(notes)}\n"
        f"The first row is {first_row}.\n"
        "SOURCE_COLUMN, TARGET_COLUMN and WEIGHT_COLUMN name the columns to take."
    )


def arguments(roles: Mapping[str, str]) -> sql.Composed:
    """Named arguments of a call, each after a comma."""
    return sql.Composed([sql.SQL(f", {role} => {{}}").format(name) for role, name in roles.items()])


def _create(db: Connection, columns: list[Column]) -> None:
    parts = [sql.SQL(f"{{}} {c.type}").format(sql.Identifier(c.name)) for c in columns]
    db.execute(sql.SQL("CREATE TABLE edges ({})").format(sql.SQL(", ").join(parts)))


def _find_impossible_time(db: Connection, column: Column) -> tuple[str, str] | None:
    """Such as 25:00, which has a time's shape."""
    try:
        db.execute(f"SELECT FROM unnest(%s::{column.type}[])", [list(column.values.values())])
    except psycopg.DataError as error:
        message = error.diag.message_primary or ""
        blamed = (cell for cell, value in column.values.items() if f'"{value}"' in message)
        return next(blamed, next(iter(column.values))), f"is no time: {message}"
    return None


def _explain(sheet: Sheet, column: Column, cell: str, flaw: str) -> str:
    line = sheet.lines[column.cells.index(cell)]
    return f"{sheet.unit.title()} {line}: {cell[:80]!r} in the column {column.name!r} {flaw}."


def _describe(sheet: Sheet, columns: Mapping[str, Column], roles: Mapping[str, str]) -> list[str]:
    notes = [f"The table edges has its {len(sheet.lines):,} rows."]
    for role, name in roles.items():
        column, word = columns[name], role.removesuffix("_column")
        changed = [f", with {a!r} as {b}" for a, b in column.values.items() if a != b][:1]
        notes.append(f"The {word} is {name!r} ({column.type}{''.join(changed)}).")
        if empty := [n for n, cell in zip(sheet.lines, column.cells, strict=True) if not cell]:
            where = "route in time order" if word == "time" else "path"
            notes.append(f"Without a {word}, and so in no {where}: {places(sheet.unit, empty)}.")
    sources, targets = (columns[roles[role]].cells for role in EDGE[:2])
    if loops := [n for n, a, b in zip(sheet.lines, sources, targets, strict=True) if a and a == b]:
        notes.append(f"From a node to itself, and so in no path: {places(sheet.unit, loops)}.")
    spellings: dict[str, str] = {}
    for node in dict.fromkeys(sources + targets):
        other = spellings.setdefault(unicodedata.normalize("NFKC", node).lower().rstrip("."), node)
        if other != node:
            return [*notes, f"Warning: {other!r} and {node!r} look alike, but are two nodes."]
    return notes
