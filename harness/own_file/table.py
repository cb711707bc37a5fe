"""Loads a file into the table `edges`."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import psycopg

from harness.client import Connection
from harness.own_file import Unreadable, places
from harness.own_file.columns import NO_VALUE, WHOLE, Column, mostly, typed
from harness.own_file.roles import (
    EDGE,
    ask_hpp,
    column_names,
    create_edges,
    lacks_weights,
    likely_ends,
    named_ends,
)
from harness.own_file.sheet import Sheet, read_sheet

TIME_NAME = re.compile(
    r"(?i)(date|time|stamp|ts|epoch|unix|day|[ _])+|.+[ _](at|on|date|timestamp)"
)
TIME_PART = re.compile(r"\d:\d\d|\b(?:19|20)\d\d(?!\d)")
INDEX_NAME = re.compile(r"Unnamed: 0|__index_level_\d+__")


@dataclass
class Loaded:
    roles: dict[str, str]  # From an argument of heavy_routes to a column.
    notes: list[str]


def load(db: Connection, path: Path, options: Mapping[str, str]) -> Loaded:
    """`options` are make's variables, such as WEIGHT_COLUMN."""
    sheet = read_sheet(path, partial(named_ends, db), options.get("HEADER"))
    if not sheet.lines:
        raise Unreadable("It has a header, but no rows.")
    columns = _typed_columns(sheet, options)
    roles = _find_roles(db, sheet, columns, options)
    time = roles.get("time_column")

    ends = _without_missing([columns[roles[role]] for role in EDGE[:2]], sheet)
    columns |= {end.name: end for end in ends}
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

    create_edges(db, columns.values())
    cells = ([c.values.get(cell, cell) or None for cell in c.cells] for c in columns.values())
    db.copy_in("edges", zip(*cells, strict=True))
    db.execute("ANALYZE edges")
    return Loaded(roles, sheet.notes + _describe(sheet, columns, roles))


def _typed_columns(sheet: Sheet, options: Mapping[str, str]) -> dict[str, Column]:
    columns: dict[str, Column] = {}
    names = column_names(sheet.names)
    for place, (name, cells) in enumerate(zip(names, sheet.columns, strict=True)):
        decimal = "point" if place in sheet.typed else options.get("DECIMAL")
        columns[name] = typed(name, cells, decimal, options.get("DATES"))
        if broken := next((cell for cell in cells if "\0" in cell), None):
            raise Unreadable(_explain(sheet, columns[name], broken, "has a NUL character"))
    return columns


def _find_roles(
    db: Connection, sheet: Sheet, columns: dict[str, Column], options: Mapping[str, str]
) -> dict[str, str]:
    """Adds a column of weights if there is none."""
    named = {role: options[role.upper()] for role in EDGE if role.upper() in options}
    for option in (*map(str.upper, EDGE), "TIME_COLUMN"):
        may_be_none = option in ("WEIGHT_COLUMN", "TIME_COLUMN")
        if (
            (name := options.get(option))
            and name not in columns
            and not (may_be_none and name == "none")
        ):
            raise Unreadable(f"{option} is {name!r}, but the columns are {list(columns)}.")
    free = dict(columns)
    for place, (name, spelled) in enumerate(zip(columns, sheet.names, strict=True)):
        is_corner = place == 0 and not spelled and all(sheet.names[1:])
        is_index = is_corner or INDEX_NAME.fullmatch(name)
        if is_index and len(free) > 2 and name not in named.values() and not free[name].is_time:
            del free[name]
            sheet.notes.append(f"The column {name!r} is an index, and no part of the edge.")
    time = _find_time(free, options.get("TIME_COLUMN"), set(named.values()), sheet.notes)
    candidates = [column for column in free.values() if column.name != time]
    ends = likely_ends(db, candidates, named)
    weight = named.get("weight_column")
    if weight == "none" or (not weight and lacks_weights(db, candidates, ends)):
        weight = named["weight_column"] = column_names([*columns, "weight"])[-1]
        columns[weight] = typed(weight, ["1"] * len(sheet.lines), None, None)
        candidates = [columns[end].as_text() for end in ends] or candidates
        candidates.append(columns[weight])
        sheet.notes.append("It has no weights, so each edge weighs 1.")
    roles = ask_hpp(db, candidates, named, ends, sheet.notes)
    return roles | ({"time_column": time} if time else {})


def _without_missing(ends: list[Column], sheet: Sheet) -> list[Column]:
    """Empties cells such as NULL among numbers. Among words, NA may be Namibia."""
    nodes = {cell for end in ends for cell in end.cells if cell}
    missing = set(filter(NO_VALUE.fullmatch, nodes))
    if not missing:
        return ends
    rows = zip(sheet.lines, *(end.cells for end in ends), strict=True)
    where = places(sheet.unit, [line for line, *cells in rows if missing.intersection(cells)])
    words = " and ".join(sorted(missing))
    if nodes == missing or not all(map(WHOLE.fullmatch, nodes - missing)):
        sheet.notes.append(f"Warning: {words} read as a node, not as an empty cell: {where}.")
        return ends
    sheet.notes.append(f"{words} read as an empty cell: {where}.")
    return [typed(e.name, ["" if c in missing else c for c in e.cells], None, None) for e in ends]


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
    if "time_column" not in roles:
        for column in columns.values():
            is_spare = column.type == "text" and column.name not in roles.values()
            if is_spare and mostly(TIME_PART.search, column.cells):
                cell = next(filter(TIME_PART.search, column.cells))
                notes.append(
                    _explain(sheet, column, cell, "is not read as a time, so rows have no order")
                )
    ends = (columns[roles[role]] for role in EDGE[:2])
    sources, targets = ([end.values.get(cell, cell) for cell in end.cells] for end in ends)
    if loops := [n for n, a, b in zip(sheet.lines, sources, targets, strict=True) if a and a == b]:
        notes.append(f"From a node to itself, and so in no path: {places(sheet.unit, loops)}.")
    spellings: dict[str, str] = {}
    for node in dict.fromkeys(sources + targets):
        plain = re.sub(r"\.0*$", "", unicodedata.normalize("NFKC", node).lower())
        other = spellings.setdefault(plain, node)
        if other != node:
            return [*notes, f"Warning: {other!r} and {node!r} look alike, but are two nodes."]
    return notes
