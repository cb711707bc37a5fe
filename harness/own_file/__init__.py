"""`make demo EDGES=file`: reads a file as people save them, and shows its paths.

`sheet` finds the rows, `header` their names, `columns` their types, `roles` the edge among them,
and `table` loads them. What they leave out they report, and what could be read in two ways they
refuse.
"""

from collections.abc import Sequence


class Unreadable(Exception):
    """Its text gives the cause, and the line where there is one."""


def places(unit: str, numbers: Sequence[int]) -> str:
    """Such as "lines 1, 2"."""
    return f"{unit}{'s' * (len(numbers) > 1)} {some(numbers)}"


def some(items: Sequence[object]) -> str:
    more = f" and {len(items) - 5:,} more" if len(items) > 5 else ""
    return ", ".join(map(str, items[:5])) + more
