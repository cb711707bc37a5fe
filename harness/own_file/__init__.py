"""`make demo EDGES=file`: reads a file as people save them, and shows its paths.

`sheet` finds the rows, `columns` their types, and `table` loads them. What they leave out they
report, and what could be read in two ways they refuse.
"""

from collections.abc import Sequence


class Unreadable(Exception):
    """Its text gives the cause, and the line where there is one."""


def places(unit: str, numbers: Sequence[int]) -> str:
    """Such as "lines 1, 2"."""
    more = f" and {len(numbers) - 5:,} more" if len(numbers) > 5 else ""
    return f"{unit}{'s' * (len(numbers) > 1)} {', '.join(map(str, numbers[:5]))}{more}"
