"""`make demo EDGES=file`: reads a file as people save them, and shows its paths.

`sheet` and `formats` find the rows, `header` their names, `columns` their types, `roles` the edge,
and `table` loads them. They report what they leave out, and refuse what could be read in two ways.
"""

from collections.abc import Sequence


class Unreadable(Exception):
    """Its text gives the cause, and the line where there is one."""


def places(numbers: Sequence[int]) -> str:
    return f"line{'s' * (len(numbers) > 1)} {some(numbers)}"


def some(items: Sequence[object]) -> str:
    more = f" and {len(items) - 5:,} more" if len(items) > 5 else ""
    return ", ".join(map(str, items[:5])) + more
