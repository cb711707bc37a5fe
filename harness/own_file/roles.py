"""Which columns are the edge. But for its times, hpp says so, from a search of an empty table."""

import re
from collections.abc import Iterable, Mapping

import psycopg
from psycopg import sql

from harness.client import Connection
from harness.own_file import Unreadable
from harness.own_file.columns import Column, mostly
from harness.own_file.sheet import Sheet

EDGE = ("source_column", "target_column", "weight_column")
TIMES = ("time_column", "arrival_column")
# Variables that only best_routes can answer.
QUESTION = ("CONDITION", "START", "END")
# Only the second reads a reverse weight.
ONE_WEIGHT, BOTH_WEIGHTS = "heavy_routes('edges', 1, 1{})", "best_routes('edges', 1{})"
NUMBER_FIRST = re.compile(r"\W*\d")
LONGEST_NAME = 56  # In bytes, with room for a number.
SYSTEM_COLUMNS = ("tableoid", "ctid", "xmin", "xmax", "cmin", "cmax")
AMBIGUOUS_COLUMN, DATATYPE_MISMATCH = "42702", "42804"
INDEX_NAME = re.compile(r"Unnamed: 0|__index_level_\d+__")
TIME_WORD = r"(date|time|stamp|ts|epoch|unix|day|[ _])"
TIME_NAME = re.compile(rf"(?i){TIME_WORD}+|.+[ _](at|on|date|timestamp)")
STARTS = r"(?i:dep|d[eé]part(s|ed|ure)?|start(s|ed)?|begins?|leaves?|pick.?up|abfahrt|salida)"
ENDS = r"(?i:arr|arriv[aeé][lsde]?|end(s|ed)?|finish(ed)?|until|drop.?off|eta|ankunft|llegada)"
ARRIVAL = re.compile(rf"(?i:(?<![a-z])({ENDS}|receiv|(stop|to).?(time|date))|_to$)|Arr|End")
LEG_NAME = rf"((sched[a-z]*|actual|t|time)[ _]?)?({STARTS}|{ENDS})({TIME_WORD}|sec|min|s)*"


def find_roles(
    db: Connection, sheet: Sheet, columns: dict[str, Column], options: Mapping[str, str]
) -> dict[str, str]:
    """Adds a column of weights if there is none."""
    named = {role: options[role.upper()] for role in EDGE + TIMES if role.upper() in options}
    for role, name in named.items():
        if name not in columns and (name != "none" or role in EDGE[:2]):
            raise Unreadable(f"{role.upper()} is {name!r}, but the columns are {list(columns)}.")
    free = dict(columns)
    for place, (name, spelled) in enumerate(zip(columns, sheet.names, strict=True)):
        is_corner = place == 0 and not spelled and all(sheet.names[1:])
        is_index = is_corner or INDEX_NAME.fullmatch(name)
        if is_index and len(free) > 2 and name not in named.values() and not free[name].is_time:
            del free[name]
            sheet.notes.append(f"The column {name!r} is an index, and no part of the edge.")
    times = _find_times(db, list(free.values()), named)
    candidates = [column for column in free.values() if column.name not in times.values()]
    ends = _likely_ends(db, candidates, named)
    weight = named.get("weight_column")
    if weight == "none" or (not weight and _lacks_weights(db, candidates, ends)):
        weight = named["weight_column"] = column_names([*columns, "weight"])[-1]
        columns[weight] = Column(weight, ["1"] * len(sheet.lines), "bigint")
        candidates = [columns[end].as_text() for end in ends] or candidates
        candidates.append(columns[weight])
        sheet.notes.append("It has no weights, so each edge weighs 1.")
    call = BOTH_WEIGHTS if any(name in options for name in QUESTION) else ONE_WEIGHT
    return _ask_hpp(db, call, candidates, named, ends, sheet.notes) | times


def _find_times(db: Connection, columns: list[Column], named: dict[str, str]) -> dict[str, str]:
    """Takes the roles of TIMES out of `named`."""
    free = [column for column in columns if column.name not in named.values() and any(column.cells)]
    found = [column for column in free if column.is_time]
    # Of three columns, a number called "time" is the weight.
    if not found and len(columns) > 3:
        others = [c.name for c in columns if not re.fullmatch("(?i)departure|arrival", c.name)]
        ends = named_ends(db, others) or named_ends(db, [column.name for column in columns])
        numbers = [c for c in free if c.values and (c.name not in ends or len(ends) > 2)]
        found = [c for c in free if TIME_NAME.fullmatch(c.name)]
        found += [c for c in numbers if re.fullmatch(LEG_NAME, c.name, re.IGNORECASE)]
    arrivals = [c.name for c in found if ARRIVAL.search(c.name)]
    clocks = {column.name: column.type in ("time", "interval") for column in columns}
    # A time of day gives no order to the rows of several dates.
    dates = [c for c in found if not clocks[c.name] and len(c.values) > 1]
    found.sort(key=lambda c: (c.name in arrivals, c not in dates, not re.search(STARTS, c.name)))
    start = named.pop("time_column", found[0].name if found else "none")
    fitting = (name for name in arrivals if name != start and clocks[name] == clocks.get(start))
    times = zip(TIMES, [start, named.pop("arrival_column", next(fitting, "none"))], strict=True)
    return {role: name for role, name in times if name != "none"}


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


def _likely_ends(db: Connection, columns: list[Column], named: Mapping[str, str]) -> list[str]:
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


def _lacks_weights(db: Connection, columns: list[Column], ends: list[str]) -> bool:
    """Whether no other column could be the weight, by its cells or by its name."""
    others = [c for c in columns if c.name not in ends and c.name.lower() != "id" and not c.is_time]
    # Weights such as 5% are to be refused, not passed over.
    if not ends or "weight" in ends or any(mostly(NUMBER_FIRST.match, c.cells) for c in others):
        return False
    names = column_names([*ends, *(column.name for column in others), "#", "##"])
    numbers = [Column(name, [], "bigint") for name in names]
    taken = _search(db, numbers, dict(zip(EDGE, ends, strict=False)))
    return isinstance(taken, psycopg.Error) and taken.sqlstate != AMBIGUOUS_COLUMN


def _ask_hpp(
    db: Connection,
    call: str,
    columns: list[Column],
    named: dict[str, str],
    ends: list[str],
    notes: list[str],
) -> dict[str, str]:
    """The column for each role of EDGE."""
    taken = _search(db, columns, named, call)
    if isinstance(taken, psycopg.Error) and taken.sqlstate == DATATYPE_MISMATCH:
        # One end may be all numbers while the other is not.
        for number in (column for column in columns if column.type != "text"):
            again = _search(db, [c.as_text() if c is number else c for c in columns], named, call)
            if isinstance(again, dict) and again["weight_column"] not in ends:
                taken = again
                break
    if isinstance(taken, psycopg.Error):
        raise Unreadable(
            f"{' '.join(notes)}\nThe first row is { {c.name: c.cells[0] for c in columns} }.\n"
            f"hpp says: {taken}\n"
            "SOURCE_COLUMN, TARGET_COLUMN and WEIGHT_COLUMN name the columns to take. "
            "With WEIGHT_COLUMN=none each edge weighs 1."
        )
    notes += [f"Warning: {n.message}. {n.hint}" for n in db.notices if n.severity == "WARNING"]
    return taken


def _search(
    db: Connection, columns: list[Column], named: Mapping[str, str], call: str = ONE_WEIGHT
) -> dict[str, str] | psycopg.Error:
    try:
        with db.transaction(force_rollback=True):
            create_edges(db, columns)
            db.notices.clear()
            db.execute(f"SELECT FROM {call.format(arguments(named))}")
            taken = db.value("SELECT heavy_paths_stats()")
    except psycopg.Error as error:
        return error
    return {role: taken[role] for role in EDGE}


def arguments(roles: Mapping[str, str]) -> str:
    """Named arguments of a call, each after a comma."""
    return "".join(f", {role} => {sql.quote(name)}" for role, name in roles.items())


def create_edges(db: Connection, columns: Iterable[Column]) -> None:
    parts = [sql.SQL(f"{{}} {c.type}").format(sql.Identifier(c.name)) for c in columns]
    db.execute(sql.SQL("CREATE TABLE edges ({})").format(sql.SQL(", ").join(parts)))
