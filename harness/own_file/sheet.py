"""A file's cells, as text."""

import csv
import gzip
import io
import json
import re
import unicodedata
import zlib
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain, islice
from pathlib import Path

from harness.own_file import Unreadable, places, some
from harness.own_file.columns import NUMBER_OR_DATE, is_value, mostly
from harness.own_file.formats import binary_as_text, graph_as_text
from harness.own_file.header import FindEnds, Record, find_header

# In the order in which they are believed: commas and spaces also occur within cells.
SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}
COMMENT = re.compile(r"\s*(?:#|%|//|```)+\s?")
SAMPLE_LINES = 500
csv.field_size_limit(2**30)  # A geometry may fill a cell.


@dataclass
class Sheet:
    names: list[str]
    columns: list[list[str]]
    lines: list[int]  # Where each row begins.
    notes: list[str]
    directed: bool | None = None  # Only the formats of graphs say.


def read_sheet(path: Path, ends: FindEnds, has_header: str | None) -> Sheet:
    try:
        content = path.read_bytes()
        if content.startswith(b"\x1f\x8b"):
            content = gzip.decompress(content)
    except (OSError, EOFError, zlib.error) as error:
        raise Unreadable(str(error)) from error
    notes: list[str] = []
    is_binary = content.startswith((b"PAR1", b"PK\3\4", b"\xd0\xcf\x11\xe0"))
    text = binary_as_text(content, notes) if is_binary else _decode(content, notes)
    text, directed = graph_as_text(re.sub(r"\r\n?", "\n", text), notes)
    has_header = "yes" if content[:4] == b"PAR1" else has_header if directed is None else "no"
    return replace(_read_text(text, notes, ends, has_header), directed=directed)


def _decode(content: bytes, notes: list[str]) -> str:
    encoding = json.detect_encoding(content).upper().removesuffix("-SIG")
    if encoding == "UTF-8" and not content.isascii() and content.decode(errors="ignore").isascii():
        encoding = "Windows-1252"
    notes.append(f"It is {encoding} text.")
    try:
        return content.decode(encoding).removeprefix("\ufeff")
    except UnicodeDecodeError as error:
        line = content[: error.start].decode(encoding).count("\n") + 1
        raise Unreadable(f"Line {line} is not {encoding}. Save the file as UTF-8.") from error


def _read_text(text: str, notes: list[str], ends: FindEnds, has_header: str | None) -> Sheet:
    lines = io.StringIO(text).readlines()
    separator, width = _find_separator(lines)
    notes.append(f"Its cells are separated by {SEPARATORS[separator]}.")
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
            notes.append(f"{kind}, left out: {places(numbers)}, as in {first!r}.")
    if marked := [number for number, _ in records if COMMENT.match(lines[number - 1])]:
        notes.append(f"Read as rows, not as comments: {places(marked)}.")

    names = _align(header, records, lines, width) if header else [""] * width
    for number, cells in records:
        if len(cells) < width or any(cells[width:]):
            raise Unreadable(
                f"Line {number} has {len(cells)} cells where others have {width}. "
                f"A cell with {SEPARATORS[separator]} in it needs quotes: {cells}"
            )
    columns = [[cells[place] for _, cells in records] for place in range(width)]
    kept = [place for place in range(width) if names[place] or any(columns[place])]
    return Sheet([names[p] for p in kept], [columns[p] for p in kept], [*dict(records)], notes)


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
        return count > most / 2, mostly(partial(_is_edge, separator), sample), count == len(sample)

    separator, _, width = max(found, key=merit)
    return separator, width


def _is_edge(separator: str, line: str) -> bool:
    """Whether it begins with two cells that hold no other separator, and a number."""
    if separator == " " and all(map(is_value, line.split())):
        line = " ".join(line.split())
    cells = re.split(" +" if separator == " " else re.escape(separator), line.strip())
    has_weight = len(cells) > 2 and is_value(cells[2].strip())
    return has_weight and not re.search("[\t;|,]", cells[0] + cells[1])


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
            cells = _tidy(_cut(line[mark.end() :], separator))
            # A hashtag may be a node.
            is_row = len(cells) == width and any(map(NUMBER_OR_DATE.fullmatch, cells))
            if mark[0][-1].isspace() or not is_row:
                comments.append((number, cells))
                continue
        if '"' in line:
            quoted = rf'("(?:[^"]|"")*")(?: +(?=[{separator}\n]|$))?'
            trimmed = re.sub(r" +$", "", re.sub(quoted, r"\1", line.lstrip(" ")))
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
        if any(cells := _tidy(cells)):
            yield number, cells
    # Apart, so that many cells of several lines do not hide one stray quote.
    for remark, found in (("Warning: quotes that may be stray", swallowing), ("Quotes", spans)):
        if found:
            notes.append(f"{remark} make one row of lines {some(found)}.")


def _tidy(cells: list[str]) -> list[str]:
    return [unicodedata.normalize("NFC", cell.strip()) for cell in cells]
