"""Fails if sibling modules of a Rust crate use each other, directly or through others.

Usage: python -m scripts.check_imports SOURCE_DIRECTORY...
"""

import re
import sys
from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

Module = tuple[str, ...]

COMMENT_OR_STRING = re.compile(r'//[^\n]*|\'"\'|"(?:\\.|[^"\\])*"', re.DOTALL)
INNERMOST_GROUP = re.compile(r"((?:\w+::)+)\{([^{}]*)\}")
PATH = re.compile(r"(?<![\w:])\w+(?:::\w+)+")
USE = re.compile(r"\buse\s+([^;]+);")


def _paths(code: str) -> Iterator[Module]:
    """Every path in the code, with `a::{b, c}` spelled out."""

    def spell_out(group: re.Match[str]) -> str:
        return ", ".join(group[1] + item.strip() for item in group[2].split(",") if item.strip())

    while INNERMOST_GROUP.search(code):
        code = INNERMOST_GROUP.sub(spell_out, code)
    return (tuple(path.split("::")) for path in PATH.findall(code))


def _read_modules(source: Path) -> dict[Module, str]:
    modules = {}
    for file in sorted(source.rglob("*.rs")):
        parts = file.relative_to(source).with_suffix("").parts
        module = parts[:-1] if parts[-1] in ("mod", "lib") else parts
        modules[module] = COMMENT_OR_STRING.sub("", file.read_text())
    return modules


def _defining_module(modules: dict[Module, str], at: Module, path: Module) -> Module | None:
    """Follows the imports of the modules on the way. None for a path into another crate."""
    if path[0] not in ("crate", "super", "self") and (*at, path[0]) not in modules:
        return None
    for name in path:
        if name in ("crate", "super", "self"):
            at = {"crate": (), "super": at[:-1], "self": at}[name]
        elif (*at, name) in modules:
            at = (*at, name)
        else:
            imports = (path for use in USE.findall(modules[at]) for path in _paths(use))
            origin = next((path for path in imports if path[-1] == name), None)
            return _defining_module(modules, at, origin) if origin else at
    return at


def find_circle(source: Path) -> list[str] | None:
    """Modules of which each is used by the next, and the last is the first."""
    modules = _read_modules(source)
    order: TopologicalSorter[Module] = TopologicalSorter()
    for user, code in modules.items():
        for path in _paths(code):
            used = _defining_module(modules, user, path) or ()
            shared = range(min(len(user), len(used)))
            fork = next((depth for depth in shared if user[depth] != used[depth]), None)
            if fork is not None:
                order.add(user[: fork + 1], used[: fork + 1])
    try:
        order.prepare()
    except CycleError as error:
        return ["::".join(module) for module in error.args[1]]
    return None


def main() -> None:
    for source in sys.argv[1:]:
        if circle := find_circle(Path(source)):
            sys.exit(f"{source}: imports run in a circle: {' uses '.join(reversed(circle))}")


if __name__ == "__main__":
    main()
