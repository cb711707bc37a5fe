"""Private copies of a PostgreSQL installation.

PostgreSQL finds its libraries and scripts relative to its binary, so a copy can be given a new
hpp while the system's stays as it is.
"""

import os
import re
import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from harness import ROOT

PROGRAMS = (
    "initdb",
    "pg_basebackup",
    "pg_config",
    "pg_dump",
    "pg_isready",
    "pg_restore",
    "pgbench",
    "postgres",
    "psql",
)


@dataclass(frozen=True)
class Installation:
    pg_config: Path
    root: Path = Path("/")  # Of a copy: the directory that stands for the original's "/".

    @classmethod
    def from_environment(cls) -> "Installation":
        """The one that PG_CONFIG names, or else the one on the path."""
        name = os.environ.get("PG_CONFIG", "pg_config")
        found = shutil.which(name)
        if found is None:
            raise FileNotFoundError(f"{name} is not a program; `make build` installs PostgreSQL")
        return cls(Path(found).absolute())

    @cached_property
    def version(self) -> str:
        return self._ask("--version")

    @cached_property
    def major(self) -> int:
        return int(re.findall(r"\d+", self.version)[0])

    @cached_property
    def bindir(self) -> Path:
        return Path(self._ask("--bindir"))

    @cached_property
    def pkglibdir(self) -> Path:
        return Path(self._ask("--pkglibdir"))

    @cached_property
    def sharedir(self) -> Path:
        return Path(self._ask("--sharedir"))

    def has_extension(self, name: str) -> bool:
        return (self.sharedir / "extension" / f"{name}.control").exists()

    def run_script(self, name: str) -> None:
        """Runs one of scripts/ for this installation."""
        subprocess.run(
            [ROOT / "scripts" / name],
            env=os.environ | {"PG_CONFIG": str(self.pg_config), "DESTDIR": ""},
            stdout=subprocess.DEVNULL,
            check=True,
        )

    def _ask(self, option: str) -> str:
        return subprocess.check_output([self.pg_config, option], text=True).strip()


@contextmanager
def private_installation() -> Iterator[Installation]:
    """A temporary copy of the environment's PostgreSQL, with a fresh release build of hpp."""
    original = Installation.from_environment()
    original.run_script("build.sh")
    with copy_without_hpp(original) as copy:
        copy.run_script("install.sh")
        yield copy


@contextmanager
def copy_without_hpp(original: Installation) -> Iterator[Installation]:
    with tempfile.TemporaryDirectory(prefix="hpp-postgres-") as directory:
        root = Path(directory).resolve()
        if (original.bindir.parent / "conda-meta").is_dir():
            _clone_conda_environment(original.bindir.parent, root)
        else:
            _copy_files(original, root)
        # Under root the server runs as another user.
        subprocess.run(["chmod", "-R", "a+rX", root], check=True)

        copy = Installation(_mirrored(original.bindir, root) / "pg_config", root)
        if not (copy.pkglibdir.is_relative_to(root) and copy.sharedir.is_relative_to(root)):
            raise RuntimeError(f"a copy of {original.bindir} still uses the original's files")
        yield copy


def _copy_files(original: Installation, root: Path) -> None:
    bindir = _mirrored(original.bindir, root)
    bindir.mkdir(parents=True)
    for name in PROGRAMS:
        shutil.copy(original.bindir / name, bindir)
    for tree in (original.pkglibdir, original.sharedir):
        shutil.copytree(
            tree,
            _mirrored(tree, root),
            ignore=shutil.ignore_patterns("hpp.*", "hpp--*"),
            ignore_dangling_symlinks=True,
            dirs_exist_ok=True,
        )


def _clone_conda_environment(prefix: Path, root: Path) -> None:
    """conda writes its prefix into the programs, so a plain copy would use the original's files."""
    clone = ["--clone", str(prefix), "--prefix", str(_mirrored(prefix, root))]
    subprocess.run(["micromamba", "create", "--yes", "--quiet", "--offline", *clone], check=True)


def _mirrored(path: Path, root: Path) -> Path:
    return root / os.path.normpath(path).lstrip("/")
