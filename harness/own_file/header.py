"""Which line of a text file names the columns."""

import re
from collections.abc import Callable
from itertools import zip_longest

from harness.own_file import Unreadable
from harness.own_file.columns import NO_VALUE, is_value

Record = tuple[int, list[str]]  # A line's number, and its cells.
FindEnds = Callable[[list[str]], list[str]]  # Those of the names that hpp knows for an edge's ends.
MOST_TITLES = 10


def find_header(
    records: list[Record], comments: list[Record], width: int, ends: FindEnds, told: str | None
) -> tuple[int, Record | None]:
    """Where the rows begin, and the header before them. `told` is HEADER's value."""
    rows = [cells for _, cells in records]
    first = _first_full_row(rows, width)
    if told != "no":
        for place, cells in enumerate(rows[: first + MOST_TITLES]):
            below = [row for row in rows[place + 1 :] if row != cells]
            fits = len(cells) >= width - 1 and not any(cells[width:])
            if fits and _names_ends(cells, below, ends):
                # Lines above a header are titles, unless they are part of the graph.
                titles = [cell for row in rows[first:place] for cell in row[:2]]
                is_late = place > first and any(map(is_value, cells))
                if not is_late and not _recurs(titles, below):
                    return place + 1, records[place]
    if first == len(rows):
        raise Unreadable("It has no rows of two cells or more.")
    (line, cells), below = records[first], rows[first + 1 :]
    if told == "no":
        return first, None
    is_words = _is_words(cells)
    # pandas numbers the columns that have no name.
    is_count = list(filter(None, cells)) == list(map(str, range(width - (not cells[0]))))
    if (is_words and _tops_values(cells, below)) or (is_count and not cells[0]):
        return first + 1, records[first]
    for number, words in reversed([comment for comment in comments if comment[0] < line]):
        for names in (words, " ".join(words).split()):
            if len(names) == width and not any(map(is_value, names)) and ends(names):
                return first, (number, names)
    if told == "yes":
        return first + 1, records[first]
    has_words = not all(is_value(cell) for row in below for cell in row[:2])
    is_apart = (is_words or (is_count and has_words)) and not _recurs(cells, below)
    if is_apart or (is_words and _differ_in_a_word(ends(cells))):
        raise Unreadable(f"Line {line} is a header with HEADER=yes, or an edge with HEADER=no.")
    return first, None


def _first_full_row(rows: list[list[str]], width: int) -> int:
    """A title fills fewer cells than a row does, or has another number of words."""
    counts = sorted(sum(map(bool, cells)) for cells in rows)
    least = min(3, counts[len(counts) // 2]) if counts else 0
    for place, cells in enumerate(rows):
        # The column of an index has no name.
        filled = sum(map(bool, cells)) + (not cells[0] and all(cells[1:]))
        is_short = len(cells) < width and any(row[-1] for row in rows[place + 1 :])
        is_title = _is_words(cells) and (is_short or any(cells[width:]))
        # An edge may lack its weight.
        ends = cells[:2]
        are_nodes = all(map(is_value, ends)) or _recurs(ends, rows[place + 1 :])
        is_edge = len(cells) == width and all(ends) and are_nodes
        if is_edge or (len(cells) >= width - 1 and filled >= least and not is_title):
            return place
    return len(rows)


def _is_words(cells: list[str]) -> bool:
    return not any(is_value(cell) or NO_VALUE.fullmatch(cell) for cell in cells)


def _names_ends(cells: list[str], below: list[list[str]], ends: FindEnds) -> bool:
    found = ends(cells)
    if not found or any(map(is_value, found)) or _recurs(found, below):
        return False
    if _differ_in_a_word(found) or (_is_words(cells) and _tops_values(cells, below)):
        return True
    stem = re.sub(r"\d+$|.$", "", found[0])
    return len(stem) > 2 and not any(cell.startswith(stem) for row in below for cell in row)


def _differ_in_a_word(names: list[str]) -> bool:
    """Nodes too are called a and b, or node1 and node2."""
    letters = zip_longest(*(re.sub(r"\d", "", name) for name in names))
    return sum(len(set(column)) > 1 for column in letters) > 1


def _recurs(cells: list[str], below: list[list[str]]) -> bool:
    words = {cell for cell in cells if cell and not is_value(cell)}
    return any(words.intersection(row) for row in below)


def _tops_values(cells: list[str], below: list[list[str]]) -> bool:
    """Whether one of the cells stands above a column of numbers or times."""
    for name, *column in zip_longest(cells, *below, fillvalue=""):
        filled = [cell for cell in column if cell and not NO_VALUE.fullmatch(cell)]
        if name and filled and 2 * sum(map(is_value, filled)) >= len(filled):
            return True
    return False
