"""A file's cells, as text."""

import codecs
import csv
import gzip
import io
import re
import tempfile
import unicodedata
import zlib
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import chain, islice
from pathlib import Path

from harness.own_file import Unreadable, places

# In the order in which they are believed: commas and spaces also occur within cells.
SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}
COMMENT = re.compile(r"\s*(?:#|%|//|```)+\s?")
NUMBER_OR_DATE = re.compile(r"[-+$€£]*[.,]?\d[\d\s.,:/+'eETZ€-]*")
NO_VALUE = re.compile(r"(?i)#?n/?a|null|nan|none|-")
SAMPLE_LINES = 500

Record = tuple[int, list[str]]


@dataclass
class Sheet:
    names: list[str]
    columns: list[list[str]]
    lines: list[int]  # Where each row begins.
    notes: list[str]
    unit: str = "line"
    typed: set[int] = field(default_factory=set)  # Columns whose numbers no person has spelled.


def read_sheet(path: Path) -> Sheet:
    try:
        content = path.read_bytes()
        if content.startswith(b"\x1f\x8b"):
            content = gzip.decompress(content)
    except (OSError, EOFError, zlib.error) as error:
        raise Unreadable(str(error)) from error
    if content.startswith((b"PK\3\4", b"\xd0\xcf\x11\xe0")):
        raise Unreadable("This is a workbook or a zip archive. Save the table as CSV.")
    if content.startswith(b"PAR1"):
        return _read_parquet(content)
    return _read_text(*_decode(content))


def _read_parquet(content: bytes) -> Sheet:
    import duckdb  # Slow to import, and needed only here.

    # DuckDB would take the file's own name for a pattern.
    with tempfile.NamedTemporaryFile() as copy, duckdb.connect() as duck:
        Path(copy.name).write_bytes(content)
        try:
            table = duck.read_parquet(copy.name)
            rows = table.select("coalesce(COLUMNS(*)::varchar, '')").fetchall()
        except duckdb.Error as error:
            raise Unreadable(f"This Parquet file is damaged: {error}") from error
        names = table.columns
        typed = {place for place, type_ in enumerate(table.types) if str(type_) != "VARCHAR"}
    columns = [[_tidy(row[place]) for row in rows] for place in range(len(names))]
    return Sheet(names, columns, list(range(1, len(rows) + 1)), ["It is Parquet."], "row", typed)


def _decode(content: bytes) -> tuple[str, str]:
    """The text, and its encoding's name."""
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "UTF-16"
    elif content[:200].count(0) > len(content[:200]) / 4:
        encoding = "UTF-16-LE" if content[1::2].count(0) > content[::2].count(0) else "UTF-16-BE"
    elif content.isascii() or not content.decode(errors="ignore").isascii():
        encoding = "UTF-8"
    else:
        encoding = "Windows-1252"
    try:
        return content.decode(encoding).removeprefix("\ufeff"), encoding
    except UnicodeDecodeError as error:
        line = content[: error.start].decode(encoding).count("\n") + 1
        raise Unreadable(f"Line {line} is not {encoding}. Save the file as UTF-8.") from error


def _read_text(text: str, encoding: str) -> Sheet:
    lines = io.StringIO(text, newline=None).readlines()
    separator, width = _find_separator(lines)
    notes = [f"It is {encoding} text, separated by {SEPARATORS[separator]}."]
    comments: list[Record] = []
    records = list(_split(lines, separator, width, comments))
    start, header = _find_header(records, width)
    if not header and separator != " ":
        above = [comment for comment in comments if comment[0] < records[start][0]]
        header = above[-1] if above and len(above[-1][1]) == width else None
    titles, records = records[:start], records[start:]
    notes.append(f"Line {header[0]} names the columns." if header else "It has no header.")
    for kind, skipped in (("Titles", titles), ("Comments", comments)):
        if numbers := [line for line, _ in skipped if not header or line != header[0]]:
            first = lines[numbers[0] - 1].strip()[:40]
            notes.append(f"{kind}, left out: {places('line', numbers)}, as in {first!r}.")
    if marked := [number for number, _ in records if COMMENT.match(lines[number - 1])]:
        notes.append(f"Read as rows, not as comments: {places('line', marked)}.")

    names = header[1] if header else [""] * width
    for number, cells in records:
        if len(cells) < width or any(cells[width:]):
            raise Unreadable(
                f"Line {number} has {len(cells)} cells where others have {width}. "
                f"A cell with {SEPARATORS[separator]} in it needs quotes: {cells}"
            )
    columns = [[cells[place] for _, cells in records] for place in range(width)]
    kept = [place for place in range(width) if names[place] or any(columns[place])]
    numbers = [number for number, _ in records]
    return Sheet([names[p] for p in kept], [columns[p] for p in kept], numbers, notes)


def _find_separator(lines: list[str]) -> tuple[str, int]:
    """And the number of cells that it gives most lines."""
    filled = (line for line in lines if line.strip() and not re.match(r"\s*[#%]+\s", line))
    sample = [re.sub(r'"[^"]*"', "_", line) for line in islice(filled, SAMPLE_LINES)]
    found = []
    for separator in SEPARATORS:
        widths = Counter(len(_cut(line, separator)) for line in sample)
        if shapes := [(count, width) for width, count in widths.items() if width > 1]:
            found.append((separator, *max(shapes)))
    if not found:
        raise Unreadable("It has no rows of two cells or more.")
    most = max(count for _, count, _ in found)
    likely = [(separator, width) for separator, count, width in found if count > most / 2]
    return max(likely, key=lambda shape: min(shape[1], 3))


def _cut(line: str, separator: str) -> list[str]:
    return line.split(None if separator == " " else separator)


def _split(
    lines: list[str], separator: str, width: int, comments: list[Record]
) -> Iterator[Record]:
    """The rows that are not blank. Comments go to `comments`."""
    numbered = enumerate(lines, 1)
    for number, line in numbered:
        if mark := COMMENT.match(line):
            cells = [_tidy(cell) for cell in _cut(line[mark.end() :], separator)]
            # A hashtag may be a node.
            is_row = len(cells) == width and any(map(NUMBER_OR_DATE.fullmatch, cells))
            if mark[0][-1].isspace() or not is_row:
                comments.append((number, cells))
                continue
        if '"' in line:
            trimmed = re.sub(rf'" +(?=[{separator}\n]|$)', '"', line.lstrip(" "))
            trimmed = re.sub(r" +$", "", trimmed)
            rest = chain([trimmed], (line for _, line in numbered))
            reader = csv.reader(rest, delimiter=separator, skipinitialspace=True, strict=True)
            try:
                cells = next(reader)
            except csv.Error as error:
                raise Unreadable(f"Line {number} has a stray quote: {error}.") from error
        else:
            cells = _cut(line, separator)
        if any(cells := [_tidy(cell) for cell in cells]):
            yield number, cells


def _tidy(cell: str) -> str:
    return unicodedata.normalize("NFC", cell.strip())


def _find_header(records: list[Record], width: int) -> tuple[int, Record | None]:
    """Where the rows begin, and the header before them."""
    sample = [cells for _, cells in records[:SAMPLE_LINES]]
    # A title fills fewer cells than a row does.
    counts = sorted(sum(map(bool, cells)) for cells in sample)
    least = min(3, counts[len(counts) // 2]) if counts else 0
    for place, cells in enumerate(sample):
        if len(cells) < width - 1 or sum(map(bool, cells)) < least:
            continue
        below = sample[place + 1 :]
        is_words = not any(NUMBER_OR_DATE.fullmatch(c) or NO_VALUE.fullmatch(c) for c in cells)
        has_numbers = any(NUMBER_OR_DATE.fullmatch(cell) for row in below for cell in row)
        recurs = any(cell and cell in cells for row in below for cell in row)
        if is_words and (has_numbers or not recurs):
            # Exports end rows with a separator that the header lacks.
            if any(cells[width:]) or (len(cells) < width and any(row[-1] for row in below)):
                continue
            return place + 1, (records[place][0], [*cells, ""][:width])
        return place, None
    raise Unreadable("It has no rows of two cells or more.")
