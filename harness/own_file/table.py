"""Loads a file into the table `edges`."""

import re
from collections.abc import Mapping
from functools import partial
from pathlib import Path
from unicodedata import normalize

from harness.client import Connection
from harness.own_file import Unreadable, places, some
from harness.own_file.columns import NO_VALUE, WHOLE, Column, mostly, typed
from harness.own_file.formats import refuse_matrix
from harness.own_file.roles import EDGE, TIMES, column_names, create_edges, find_roles, named_ends
from harness.own_file.sheet import Sheet, read_sheet

# Also a spreadsheet's days since 1900, Unix time, and 20240131.
LIKE_A_TIME = re.compile(r"\d[:h]\d\d|\b(19|20)\d\d(\d{4})?(?!\d)|^([2-5]\d{4}|1\d{9}(\d{3})*)\b")
# What two spellings of one id may differ in, besides letter case.
SLIGHT = re.compile(r"^0+\B|\.0*$|(?<=\D)-|[\s_\u0300-\u036f\u200b-\u200f\ufeff]")
COLUMNS_IN_SQL = """
    SELECT string_agg(format('%I (%s)', attname, atttypid::regtype), ', ' ORDER BY attnum)
    FROM pg_attribute WHERE attrelid = 'edges'::regclass AND attnum > 0
"""


def load(db: Connection, path: Path, options: Mapping[str, str]) -> tuple[dict[str, str], Sheet]:
    """Gives the column for each argument of best_routes. `options` are make's variables."""
    sheet = read_sheet(path, partial(named_ends, db), options.get("HEADER"))
    if not sheet.lines:
        raise Unreadable("It has a header, but no rows.")
    if sheet.directed is None and "SOURCE_COLUMN" not in options:
        refuse_matrix(sheet.names, sheet.columns, len(named_ends(db, sheet.names)) == 2)
    columns: dict[str, Column] = {}
    for name, cells in zip(column_names(sheet.names), sheet.columns, strict=True):
        if broken := next((cell for cell in cells if "\0" in cell), None):
            raise Unreadable(_explain(sheet, Column(name, cells), broken, "has a NUL character"))
        columns[name] = typed(db, name, cells, options)
    roles = find_roles(db, sheet, columns, options)

    ends = _without_missing(db, [columns[roles[role]] for role in EDGE[:2]], sheet)
    columns |= {end.name: end for end in ends}
    # 007 and 7 are two nodes, and 1.10 is not 1.1.
    if not all(end.type == "bigint" for end in ends):
        columns |= {end.name: end.as_text() for end in ends}
    for column in list(columns.values()):
        for role in (r for r in TIMES if roles.get(r) == column.name and column.type == "text"):
            column.flaw = (max(column.cells), f"is no time; {role.upper()}=none ignores it")
        if column.flaw and column.name in roles.values():
            raise Unreadable(_explain(sheet, column, *column.flaw))
        # As text, 9 is more than 10.
        if column.flaw and column.name.lower() in options.get("CONDITION", "").lower():
            flaw = _explain(sheet, column, *column.flaw)
            sheet.notes.append(f"Warning: CONDITION sees {column.name!r} as text. {flaw}")
        is_id = column.name.lower() == "id" and column.name not in roles.values()
        if column.flaw or (is_id and not all(map(WHOLE.fullmatch, column.values))):
            columns[column.name] = column.as_text()

    create_edges(db, columns.values())
    values = ([c.values.get(cell, cell) or None for cell in c.cells] for c in columns.values())
    db.copy_in("edges", zip(*values, strict=True))
    db.execute("ANALYZE edges")
    sheet.notes += _describe(sheet, columns, roles)
    if "CONDITION" in options:
        sheet.notes.append(f"CONDITION can read {db.value(COLUMNS_IN_SQL)}.")
    return roles, sheet


def _without_missing(db: Connection, ends: list[Column], sheet: Sheet) -> list[Column]:
    """Empties cells such as NULL among numbers. Among words, NA may be Namibia."""
    nodes = {cell for end in ends for cell in end.cells if cell}
    missing = set(filter(NO_VALUE.fullmatch, nodes))
    if not missing:
        return ends
    rows = zip(sheet.lines, *(end.cells for end in ends), strict=True)
    where = places([line for line, *cells in rows if missing.intersection(cells)])
    words = " and ".join(sorted(missing))
    if nodes == missing or not all(map(WHOLE.fullmatch, nodes - missing)):
        sheet.notes.append(f"Warning: {words} read as a node, not as an empty cell: {where}.")
        return ends
    sheet.notes.append(f"{words} read as an empty cell: {where}.")
    return [typed(db, e.name, ["" if c in missing else c for c in e.cells], {}) for e in ends]


def _explain(sheet: Sheet, column: Column, cell: str, flaw: str) -> str:
    line = sheet.lines[column.cells.index(cell)]
    return f"Line {line}: {cell[:80]!r} in the column {column.name!r} {flaw}."


def _describe(sheet: Sheet, columns: Mapping[str, Column], roles: Mapping[str, str]) -> list[str]:
    notes = [f"The table edges has its {len(sheet.lines):,} rows."]
    for role, name in roles.items():
        column, word = columns[name], role.removesuffix("_column")
        changed = [f", with {a!r} as {b}" for a, b in column.values.items() if a != b][:1]
        notes.append(f"The {word} is {name!r} ({column.type}{''.join(changed)}).")
        if empty := [n for n, cell in zip(sheet.lines, column.cells, strict=True) if not cell]:
            where = "route in time order" if role in TIMES else "path"
            notes.append(f"With no {word}, and so in no {where}: {places(empty)}.")
    for column in (column for column in columns.values() if column.name not in roles.values()):
        if mostly(LIKE_A_TIME.search, column.cells):
            cell = next(filter(LIKE_A_TIME.search, column.cells))
            remedy = "see TIME_COLUMN and ARRIVAL_COLUMN" if column.values else "use ISO 8601"
            notes.append(_explain(sheet, column, cell, f"could be a time, but is unused: {remedy}"))
    ends = (columns[roles[role]] for role in EDGE[:2])
    sources, targets = ([end.values.get(cell, cell) for cell in end.cells] for end in ends)
    if loops := [n for n, a, b in zip(sheet.lines, sources, targets, strict=True) if a and a == b]:
        notes.append(f"From a node to itself, and so in no path: {places(loops)}.")
    spellings: dict[str, list[str]] = {}
    for node in filter(None, dict.fromkeys(sources + targets)):
        spellings.setdefault(SLIGHT.sub("", normalize("NFKD", node).casefold()), []).append(node)
    if alike := [" and ".join(map(repr, nodes)) for nodes in spellings.values() if len(nodes) > 1]:
        notes.append(f"Warning: {some(alike)} look alike, but are not one node. Pick one spelling.")
    return notes
