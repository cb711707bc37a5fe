"""The type of a column of text, and its cells as PostgreSQL reads them."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date
from functools import partial
from itertools import islice

WHOLE = re.compile(r"(0|-?[1-9]\d{0,17})(?:\.0+)?", re.ASCII)
NUMBER_OR_DATE = re.compile(r"[-+\u2212$€£¥]*[.,]?\d[\d\s.,:/+'eETZ€-]*")
NO_VALUE = re.compile(r"(?i)#?n/?a|<na>|null|nan|none|\\N|-")
NUMBERS = {
    "point": re.compile(r"([-+]?)(\d*|[1-9]\d{0,2}(?:[, ']\d{3})+)(?:\.(\d*))?([eE][-+]?\d{1,3})?"),
    "comma": re.compile(r"([-+]?)(\d*|[1-9]\d{0,2}(?:[. ']\d{3})+)(?:,(\d*))?([eE][-+]?\d{1,3})?"),
}
DATE_ORDERS = ("dmy", "mdy", "ymd")
CLOCK = r"\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)?(?: ?[ap]m)?"
MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
MOMENT = re.compile(
    rf"(?:(?P<a>\d{{1,4}})[-/.](?P<b>\d\d?)[-/.](?P<c>\d{{1,4}})"
    rf"|(?P<worded>(?:[a-z]+,? )?(?:\d\d?[- ]{MONTH}[- ]|{MONTH} \d\d?,? )\d\d(?:\d\d)?))"
    rf"(?:(?:,? +|T)(?P<clock>{CLOCK}) ?(?P<zone>[a-z]{{0,5}}(?:[-+][\d:]+)?))?",
    re.IGNORECASE | re.ASCII,
)
# Each turns a spelling of times into one that MOMENT knows.
RESPELLINGS = [
    (re.compile(pattern, re.IGNORECASE), plain)
    for pattern, plain in [
        (r"\s+", " "),
        (r"(?<=\d) ?([ap])\. ?m\b\.?", r" \1m"),
        (r"(?<=[a-z]{3})\.|(?<=\d)(?:st|nd|rd|th|\.)(?=,? )| at(?= \d)", ""),
        # The year comes last in Twitter's and in date(1)'s.
        (rf"^([a-z]+ {MONTH} \d\d?) ({CLOCK}(?: \S+)?) (\d{{4}})$", r"\1 \3 \2"),
    ]
]

Reading = Callable[[str], str | None]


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
        return self.type.startswith(("date", "time"))

    def as_text(self) -> "Column":
        return Column(self.name, self.cells)


def is_value(cell: str) -> bool:
    """Whether it looks like a number or a time, and so like no column's name."""
    return bool(NUMBER_OR_DATE.fullmatch(cell) or _match_moment(cell) or _clock(cell))


def mostly(test: Callable[[str], object], cells: Iterable[str]) -> bool:
    """Whether half of the first cells with a value pass."""
    sample = list(islice((cell for cell in cells if cell and not NO_VALUE.fullmatch(cell)), 200))
    return 2 * sum(1 for cell in sample if test(cell)) >= len(sample) > 0


def typed(name: str, cells: list[str], decimal: str | None, dates: str | None) -> Column:
    """The column as the type that most of it is of. `decimal` and `dates` settle doubts."""
    distinct = [cell for cell in dict.fromkeys(cells) if cell]
    if not distinct:
        return Column(name, cells)
    if all(map(WHOLE.fullmatch, distinct)) and not any(cell[-4:] == ".000" for cell in distinct):
        return Column(name, cells, "bigint", {cell: cell.split(".")[0] for cell in distinct})
    if mostly(_match_moment, distinct):
        moments = [moment for cell in distinct if (moment := _match_moment(cell))]
        zoned = any(moment["zone"] for moment in moments)
        has_clock = any(moment["clock"] for moment in moments)
        type_ = "timestamptz" if zoned else "timestamp" if has_clock else "date"
        what = "a time with a zone, as others are" if zoned else "a date like the others"
        readings = {order: partial(_moment, order, zoned) for order in DATE_ORDERS}
        return _read(Column(name, cells, type_), distinct, readings, what, "DATES", dates)
    if mostly(_clock, distinct):
        return _read(Column(name, cells, "time"), distinct, {"": _clock}, "a time of day")
    # A sign of currency means nothing if it is the only one.
    signs = set(re.findall("[$€£¥]", "".join(distinct)))
    sign = signs.pop() if signs else ""
    numbers = {mark: partial(_number, pattern, sign) for mark, pattern in NUMBERS.items()}
    if mostly(lambda cell: any(read(cell) for read in numbers.values()), distinct):
        column = Column(name, cells, "numeric")
        return _read(column, distinct, numbers, "a number like the others", "DECIMAL", decimal)
    return Column(name, cells)


def _read(
    column: Column,
    distinct: list[str],
    readings: Mapping[str, Reading],
    what: str,
    option: str = "",
    chosen: str | None = None,
) -> Column:
    """Takes the one reading that fits all the cells."""
    results = {way: [read(cell) for cell in distinct] for way, read in readings.items()}
    fitting = {way: values for way, values in results.items() if None not in values}
    if not fitting:
        best = results[chosen] if chosen else min(results.values(), key=lambda v: v.count(None))
        column.flaw = (distinct[best.index(None)], f"is not {what}")
        return column
    if chosen in fitting:
        fitting = {chosen: fitting[chosen]}
    for cell, *values in zip(distinct, *fitting.values(), strict=True):
        if len(set(values)) > 1:
            ways = [
                f"{value} with {option}={way}" for way, value in zip(fitting, values, strict=True)
            ]
            column.flaw = (cell, f"is ambiguous: it is {', or '.join(ways)}")
            return column
    column.values = dict(zip(distinct, map(str, next(iter(fitting.values()))), strict=True))
    return column


def _number(pattern: re.Pattern[str], currency: str, cell: str) -> str | None:
    plain = unicodedata.normalize("NFKC", cell).replace("\u2212", "-").replace(currency, "").strip()
    found = pattern.fullmatch(plain) if plain.isascii() else None
    if not found or not (found[2] or found[3]):
        return None
    sign, whole, fraction, exponent = found.groups("")
    return sign + re.sub(r"\D", "", whole) + (fraction and f".{fraction}") + exponent


def _respell(cell: str) -> str:
    for pattern, plain in RESPELLINGS:
        cell = pattern.sub(plain, cell)
    return cell


def _match_moment(cell: str) -> re.Match[str] | None:
    return MOMENT.fullmatch(cell) or MOMENT.fullmatch(_respell(cell))


def _clock(cell: str) -> str | None:
    cell = _respell(cell)
    return cell.replace(",", ".") if re.fullmatch(CLOCK, cell, re.IGNORECASE) else None


def _moment(order: str, zoned: bool, cell: str) -> str | None:
    found = _match_moment(cell)
    if not found or bool(found["zone"]) != zoned:
        return None
    day = found["worded"]
    if not day:
        parts = dict(zip(order, found.group("a", "b", "c"), strict=True))
        if len(parts["y"]) not in (2, 4) or len(parts["d"]) > 2:
            return None
        year = int(parts["y"])
        century = 0 if len(parts["y"]) == 4 else 2000 if year < 70 else 1900
        try:
            day = date(century + year, int(parts["m"]), int(parts["d"])).isoformat()
        except ValueError:
            return None
    # To PostgreSQL, as to POSIX, UTC+2 is west of Greenwich.
    zone = re.sub(r"(?i)^(?:UTC|GMT)(?=[-+])", "", found["zone"] or "")
    return " ".join(filter(None, [day, (found["clock"] or "").replace(",", "."), zone]))
