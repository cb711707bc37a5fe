"""Each way to install gives the same working extension, away from the checkout."""

import filecmp
import os
import shutil
import subprocess

import pytest
from support.paths import PAPER_EDGES, create_edges, heavy_paths, routes
from support.surface import installed_objects

from harness import ROOT, client
from harness.cluster import Cluster
from harness.installation import Installation, copy_without_hpp

pytestmark = pytest.mark.timeout(900)


@pytest.fixture
def original():
    return Installation.from_environment()


@pytest.fixture
def bare(original):
    """A PostgreSQL that hpp has yet to be installed in."""
    with copy_without_hpp(original) as copy:
        assert not copy.has_extension("hpp")
        yield copy


def run(*command, cwd=ROOT, **variables):
    environment = os.environ | {name: str(value) for name, value in variables.items()}
    return subprocess.check_output(command, cwd=cwd, env=environment, text=True)


def try_out(installation):
    """Does the main job, and returns the extension's objects."""
    with Cluster(installation) as cluster, client.connect(cluster) as db:
        db.execute("CREATE EXTENSION hpp")
        create_edges(db, PAPER_EDGES)
        assert routes(heavy_paths(db, 4, 1)) == ["4-3-2-1-6"]
        return installed_objects(db)


def test_from_the_debian_package(db, bare, tmp_path):
    run("make", "package", PACKAGE_DIR=tmp_path)
    (package,) = tmp_path.glob(f"postgresql-{bare.major}-hpp_*.deb")

    depends = run("dpkg-deb", "--field", package, "Depends").strip().split(", ")
    assert f"postgresql-{bare.major}" in depends
    assert any(name.startswith("libc6 (>= ") for name in depends)
    listing = run("dpkg-deb", "--contents", package).splitlines()
    assert {line.split()[1] for line in listing} == {"root/root"}

    run("dpkg-deb", "--extract", package, bare.root)
    assert try_out(bare) == installed_objects(db)


def test_from_a_fresh_clone(bare, tmp_path):
    if not (ROOT / ".git").exists():
        pytest.skip("this is not a git checkout")
    clone = tmp_path / "clone"
    run("git", "clone", "--quiet", ROOT.as_uri(), clone)
    # The dependencies are not what is tested, and take minutes to compile.
    built = ROOT / os.environ.get("CARGO_TARGET_DIR", "target") / "release"
    (clone / "target").mkdir()
    run("cp", "--archive", built, clone / "target")
    # Nor is the compiler. Cargo still builds anew if a file that it read differs or is missing.
    for name in run("git", "ls-files", "-z", cwd=clone).split("\0")[:-1]:
        if (ROOT / name).exists() and filecmp.cmp(ROOT / name, clone / name, shallow=False):
            shutil.copystat(ROOT / name, clone / name)

    run("make", "install", cwd=clone, DESTDIR=bare.root, CARGO_TARGET_DIR="target")
    shutil.rmtree(clone)
    try_out(bare)


@pytest.mark.parametrize("command", ["install", "package"])
def test_with_cargo_pgrx(db, original, bare, command):
    path = f"{ROOT / 'target/tools/bin'}{os.pathsep}{os.environ['PATH']}"
    if not shutil.which("cargo-pgrx", path=path):
        pytest.skip("there is no cargo-pgrx; `make test-cargo-pgrx` installs it")
    if command == "install":
        options = ["--release", "--pg-config", bare.pg_config]
    else:
        options = ["--pg-config", original.pg_config, "--out-dir", bare.root]
    run(
        *["cargo", "pgrx", command, *options],
        *["--no-default-features", "--features", f"pg{bare.major}"],
        PATH=path,
        PGRX_PG_CONFIG_PATH=original.pg_config,
        # Its extra linker flag would have cargo compile every dependency again.
        CARGO_PGRX_DISABLE_GC_SECTIONS_WORKAROUND=1,
    )
    assert try_out(bare) == installed_objects(db)


def test_installing_again_leaves_running_backends_alone(db, installation):
    create_edges(db, PAPER_EDGES)
    before = heavy_paths(db, 3, 5)
    library = installation.pkglibdir / "hpp.so"
    loaded = library.stat().st_ino
    installation.run_script("install.sh")
    assert library.stat().st_ino != loaded
    assert heavy_paths(db, 3, 5) == before
