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
from functools import partial
from itertools import chain, islice
from pathlib import Path

from harness.own_file import Unreadable, places, some
from harness.own_file.columns import NUMBER_OR_DATE, is_value, mostly
from harness.own_file.header import FindEnds, Record, find_header

# In the order in which they are believed: commas and spaces also occur within cells.
SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}
COMMENT = re.compile(r"\s*(?:#|%|//|```)+\s?")
SAMPLE_LINES = 500


@dataclass
class Sheet:
    names: list[str]
    columns: list[list[str]]
    lines: list[int]  # Where each row begins.
    notes: list[str]
    unit: str = "line"
    typed: set[int] = field(default_factory=set)  # Columns whose numbers no person has spelled.


def read_sheet(path: Path, ends: FindEnds, has_header: str | None) -> Sheet:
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
    return _read_text(*_decode(content), ends, has_header)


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


def _read_text(text: str, encoding: str, ends: FindEnds, has_header: str | None) -> Sheet:
    lines = io.StringIO(text, newline=None).readlines()
    separator, width = _find_separator(lines)
    notes = [f"It is {encoding} text, separated by {SEPARATORS[separator]}."]
    comments: list[Record] = []
    records = list(_split(lines, separator, width, comments, notes))
    start, header = find_header(records[:SAMPLE_LINES], comments, width, ends, has_header)
    titles, records = records[:start], records[start:]
    if not header and separator != " " and has_header != "no":
        above = [comment for comment in comments if comment[0] < records[0][0]]
        header = above[-1] if above and len(above[-1][1]) == width else None
    repeats = [record for record in records if header and record[1] == header[1]]
    records = [record for record in records if not header or record[1] != header[1]]
    notes.append(f"Line {header[0]} names the columns." if header else "It has no header.")
    for kind, skipped in (("Titles", titles), ("Comments", comments), ("Headers", repeats)):
        if numbers := [line for line, _ in skipped if not header or line != header[0]]:
            first = lines[numbers[0] - 1].strip()[:40]
            notes.append(f"{kind}, left out: {places('line', numbers)}, as in {first!r}.")
    if marked := [number for number, _ in records if COMMENT.match(lines[number - 1])]:
        notes.append(f"Read as rows, not as comments: {places('line', marked)}.")

    names = _align(header, records, lines, width) if header else [""] * width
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


def _align(header: Record, records: list[Record], lines: list[str], width: int) -> list[str]:
    """A name for each column."""
    line, names = header
    # Exports end rows with a separator that the header lacks.
    if len(names) >= width or not any(any(cells[width - 1 :]) for _, cells in records):
        return [*names, ""][:width]
    # R's write.table begins each row with its number, in quotes.
    numbers = {cells[0] for n, cells in records if re.match(r'"\d+"', lines[n - 1])}
    if len(numbers) == len(records):
        return ["", *names]
    raise Unreadable(f"Line {line} names {len(names)} columns of {width}. Add the missing name.")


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

    def merit(shape: tuple[str, int, int]) -> tuple[bool, bool, bool]:
        separator, count, _ = shape
        has_edges = mostly(partial(_is_edge, separator), sample)
        return count > most / 2, has_edges, count == len(sample)

    separator, _, width = max(found, key=merit)
    return separator, width


def _is_edge(separator: str, line: str) -> bool:
    """Whether it begins with two cells that hold no other separator, and a number."""
    if separator == " " and all(map(is_value, line.split())):
        line = " ".join(line.split())
    cells = re.split(" +" if separator == " " else re.escape(separator), line.strip())
    return (
        len(cells) > 2
        and is_value(cells[2].strip())
        and not re.search("[\t;|,]", cells[0] + cells[1])
    )


def _cut(line: str, separator: str) -> list[str]:
    return line.split(None if separator == " " else separator)


def _split(
    lines: list[str], separator: str, width: int, comments: list[Record], notes: list[str]
) -> Iterator[Record]:
    """The rows that are not blank. Comments go to `comments`."""
    numbered = enumerate(lines, 1)
    spans: list[str] = []
    swallowing: list[str] = []
    for number, line in numbered:
        if mark := COMMENT.match(line):
            cells = [_tidy(cell) for cell in _cut(line[mark.end() :], separator)]
            # A hashtag may be a node.
            is_row = len(cells) == width and any(map(NUMBER_OR_DATE.fullmatch, cells))
            if mark[0][-1].isspace() or not is_row:
                comments.append((number, cells))
                continue
        if '"' in line:
            quoted = rf'("(?:[^"]|"")*")(?: +(?=[{separator}\n]|$))?'
            trimmed = re.sub(quoted, r"\1", line.lstrip(" "))
            trimmed = re.sub(r" +$", "", trimmed)
            rest = chain([trimmed], (line for _, line in numbered))
            reader = csv.reader(rest, delimiter=separator, skipinitialspace=True, strict=True)
            try:
                cells = next(reader)
            except csv.Error as error:
                raise Unreadable(f"Line {number} has a stray quote: {error}.") from error
            if joined := lines[number : number + reader.line_num - 1]:
                are_rows = any(len(_cut(other, separator)) == width for other in joined)
                (swallowing if are_rows else spans).append(f"{number} to {number + len(joined)}")
        else:
            cells = _cut(line, separator)
        if any(cells := [_tidy(cell) for cell in cells]):
            yield number, cells
    # Apart, so that many cells of several lines do not hide one stray quote.
    for remark, found in (("Warning: quotes that may be stray", swallowing), ("Quotes", spans)):
        if found:
            notes.append(f"{remark} make one row of lines {some(found)}.")


def _tidy(cell: str) -> str:
    return unicodedata.normalize("NFC", cell.strip())
