"""The type of a column of text, and its cells as PostgreSQL reads them."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from itertools import islice

from harness.client import Connection

WHOLE = re.compile(r"(0|-?[1-9]\d{0,17})(?:\.0+)?", re.ASCII)
NUMBER_OR_DATE = re.compile(r"[-+\u2212$€£¥]*[.,]?\d[\d\s.,:/+'eETZ€-]*")
NO_VALUE = re.compile(r"(?i)#?n/?a|<na>|null|nan|none|\\N|-")
NUMBERS = {
    "point": re.compile(r"([-+]?)(\d*|[1-9]\d{0,2}(?:[, ']\d{3})+)(?:\.(\d*))?([eE][-+]?\d{1,3})?"),
    "comma": re.compile(r"([-+]?)(\d*|[1-9]\d{0,2}(?:[. ']\d{3})+)(?:,(\d*))?([eE][-+]?\d{1,3})?"),
}
DATE_ORDERS = ("dmy", "mdy", "ymd")
CLOCK = r"\d{1,3}:\d\d(?::\d\d(?:[.,]\d+)?)?(?: ?[ap]m)?"
MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
MOMENT = re.compile(
    rf"(?:(?P<digits>\d{{1,4}}[-/.]\d\d?[-/.]\d{{1,4}})"
    rf"|(?:[a-z]+,? )?(?:\d\d?[- ]{MONTH}[- ]|{MONTH} \d\d?,? )\d\d(?:\d\d)?)"
    rf"(?:(?:,? +|T)(?P<clock>{CLOCK}) ?(?P<zone>[a-z]{{0,5}}(?:[-+][\d:]+)?))?",
    re.IGNORECASE | re.ASCII,
)
# Each turns a spelling of times into one that MOMENT knows.
RESPELLINGS = {
    r"\s+": " ",
    r"(?<=:\d\d),(?=\d)": ".",
    r"(?:UTC|GMT)(?=[-+])": "",  # To PostgreSQL, as to POSIX, UTC+2 is west of Greenwich.
    r"(?<=\d) ?([ap])\. ?m\b\.?": r" \1m",
    r"(?<=[a-z]{3})\.|(?<=\d)(?:st|nd|rd|th|\.)(?=,? )| at(?= \d)": "",
    # The year comes last in Twitter's and in date(1)'s.
    rf"^([a-z]+ {MONTH} \d\d?) ({CLOCK}(?: \S+)?) (\d{{4}})$": r"\1 \3 \2",
}
# The cell as a value of the second argument's type, or NULL.
ATTEMPT = """CREATE FUNCTION pg_temp.attempt(cell text, INOUT value anyelement) LANGUAGE plpgsql
    AS 'BEGIN value := cell; EXCEPTION WHEN data_exception THEN NULL; END'"""
Cells = list[str | None]


@dataclass
class Column:
    name: str
    cells: list[str]
    type: str = "text"
    values: Mapping[str, str] = field(default_factory=dict)  # For each cell; none if it is text.
    # A cell that keeps the column from being of its type, and why. It matters if hpp reads it.
    flaw: tuple[str, str] | None = None

    @property
    def is_time(self) -> bool:
        return self.type.startswith(("date", "time", "interval"))

    def as_text(self) -> "Column":
        return Column(self.name, self.cells)


def is_value(cell: str) -> bool:
    """Whether it looks like a number or a time, and so like no column's name."""
    return bool(NUMBER_OR_DATE.fullmatch(cell) or _moment(cell) or _clock(cell))


def mostly(test: Callable[[str], object], cells: Iterable[str]) -> bool:
    """Whether half of the first cells with a value pass."""
    sample = list(islice((cell for cell in cells if cell and not NO_VALUE.fullmatch(cell)), 200))
    return 2 * sum(1 for cell in sample if test(cell)) >= len(sample) > 0


def typed(db: Connection, name: str, cells: list[str], options: Mapping[str, str]) -> Column:
    """The column as the type that most of it is of. DECIMAL and DATES settle doubts."""
    distinct = [cell for cell in dict.fromkeys(cells) if cell]
    if distinct and all(WHOLE.fullmatch(cell) and cell[-4:] != ".000" for cell in distinct):
        return Column(name, cells, "bigint", {cell: cell.split(".")[0] for cell in distinct})
    if mostly(_moment, distinct):
        moments = list(map(_moment, distinct))
        has = {part for m in moments if m for part, text in m.groupdict().items() if text}
        type_ = "timestamptz" if "zone" in has else "timestamp" if "clock" in has else "date"
        plain = [m[0] if m and bool(m["zone"]) == ("zone" in has) else None for m in moments]
        orders = DATE_ORDERS if "digits" in has else ["dmy"]
        results = {f"DATES={order}": _times(db, plain, type_, order) for order in orders}
        what = "a time with a zone" if "zone" in has else "a date"
        return _read(Column(name, cells, type_), results, what, options)
    if mostly(_clock, distinct):
        # Timetables count on past midnight, as in 24:05.
        is_late = any(re.match(r"(2[4-9]|[3-9]\d|\d{3}):", cell) for cell in distinct)
        column = Column(name, cells, "interval" if is_late else "time")
        return _read(column, {"": _times(db, [*map(_clock, distinct)], column.type)}, "a time", {})
    # A sign of currency means nothing if it is the only one.
    sign = min(re.findall("[$€£¥]", "".join(distinct)), default="")
    if mostly(lambda cell: any(_number(mark, sign, cell) for mark in NUMBERS), distinct):
        results = {f"DECIMAL={m}": [_number(m, sign, c) for c in distinct] for m in NUMBERS}
        return _read(Column(name, cells, "numeric"), results, "a number", options)
    return Column(name, cells)


def _read(
    column: Column, results: dict[str, Cells], what: str, options: Mapping[str, str]
) -> Column:
    """Takes the one reading that fits all the cells."""
    distinct = [cell for cell in dict.fromkeys(column.cells) if cell]
    chosen = next((f"{o}={v}" for o, v in options.items() if f"{o}={v}" in results), "")
    fitting = {way: values for way, values in results.items() if None not in values}
    if not fitting:
        best = results.get(chosen) or min(results.values(), key=lambda values: values.count(None))
        return replace(column, flaw=(distinct[best.index(None)], f"is not {what} like the others"))
    fitting = {chosen: fitting[chosen]} if chosen in fitting else fitting
    for cell, *values in zip(distinct, *fitting.values(), strict=True):
        if len(set(values)) > 1:
            ways = map("{} with {}".format, values, fitting)
            return replace(column, flaw=(cell, f"is ambiguous: it is {', or '.join(ways)}"))
    return replace(column, values=dict(zip(distinct, map(str, fitting.popitem()[1]), strict=True)))


def _number(mark: str, currency: str, cell: str) -> str | None:
    plain = unicodedata.normalize("NFKC", cell).replace("\u2212", "-").replace(currency, "").strip()
    found = NUMBERS[mark].fullmatch(plain) if plain.isascii() else None
    if not found or not (found[2] or found[3]):
        return None
    sign, whole, fraction, exponent = found.groups("")
    return sign + re.sub(r"\D", "", whole) + (fraction and f".{fraction}") + exponent


def _respell(cell: str) -> str:
    for pattern, plain in RESPELLINGS.items():
        cell = re.sub(pattern, plain, cell, flags=re.IGNORECASE)
    return cell


def _moment(cell: str) -> re.Match[str] | None:
    return MOMENT.fullmatch(_respell(cell))


def _clock(cell: str) -> str | None:
    return plain if re.fullmatch(CLOCK, plain := _respell(cell), re.IGNORECASE) else None


def _times(db: Connection, cells: Cells, type_: str, order: str = "dmy") -> Cells:
    with db.transaction(force_rollback=True):
        db.execute(f"SET DateStyle = ISO, {order}; {ATTEMPT}")
        query = f"SELECT pg_temp.attempt(cell, NULL::{type_})::text FROM unnest(%s::text[]) cell"
        return db.column(query, [cells])
