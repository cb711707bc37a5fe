"""Each way to install gives the same working extension, away from the checkout."""

import filecmp
import json
import os
import shutil
import subprocess
import tarfile

import pytest
from support.manual import runnable_examples, significant_lines
from support.paths import PAPER_EDGES, create_edges, heavy_paths
from support.surface import installed_objects

from harness import ROOT, client
from harness.cluster import Cluster
from harness.installation import Installation, copy_without_hpp

pytestmark = pytest.mark.timeout(900)
in_a_checkout = pytest.mark.skipif(not (ROOT / ".git").exists(), reason="not a git checkout")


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


@pytest.fixture(scope="module")
def packages(tmp_path_factory):
    """The folder that `make package` fills."""
    folder = tmp_path_factory.mktemp("packages")
    run("make", "package", PACKAGE_DIR=folder)
    return folder


@pytest.fixture
def unpacked_tarball(packages, original, tmp_path):
    (tarball,) = packages.glob(f"hpp-*-pg{original.major}-linux-*.tar.gz")
    with tarfile.open(tarball) as archive:
        assert {(member.uid, member.mode & 0o026) for member in archive} == {(0, 0o004)}
    run("tar", "--extract", "--file", tarball, cwd=tmp_path)
    return tmp_path / tarball.name.removesuffix(".tar.gz")


def try_out(installation):
    """Runs the README's first example, and returns the extension's objects."""
    example = runnable_examples(ROOT / "README.md")[0]
    with Cluster(installation) as cluster, client.connect(cluster) as db:
        assert significant_lines(cluster.psql(example["sql"])) == significant_lines(
            example["output"]
        )
        return installed_objects(db)


def install_from(sources, bare):
    """Builds and installs as PGXN's client does, and then removes the sources."""
    # The compiler is not what is tested. Cargo still builds anew if a file differs or is missing.
    for file in sources.rglob("*"):
        ours = ROOT / file.relative_to(sources)
        if file.is_file() and ours.is_file() and filecmp.cmp(ours, file, shallow=False):
            shutil.copystat(ours, file)
    # Nor are the dependencies, which take minutes to compile.
    built = ROOT / os.environ.get("CARGO_TARGET_DIR", "target") / "release"
    (sources / "target").mkdir()
    run("cp", "--archive", built, sources / "target")

    for target in ("all", "install"):
        run("make", target, cwd=sources, DESTDIR=bare.root, CARGO_TARGET_DIR="target")
    shutil.rmtree(sources)


def test_from_the_debian_package(db, bare, packages):
    (package,) = packages.glob(f"postgresql-{bare.major}-hpp_*.deb")

    depends = run("dpkg-deb", "--field", package, "Depends").strip().split(", ")
    assert f"postgresql-{bare.major}" in depends
    assert any(name.startswith("libc6 (>= ") for name in depends)
    listing = run("dpkg-deb", "--contents", package).splitlines()
    assert {line.split()[1] for line in listing} == {"root/root"}

    run("dpkg-deb", "--extract", package, bare.root)
    assert try_out(bare) == installed_objects(db)


def test_from_the_tarball(db, bare, unpacked_tarball):
    # This server keeps its files elsewhere than the one that the tarball was made with.
    run(unpacked_tarball / "install.sh", cwd="/", PG_CONFIG=bare.pg_config)
    shutil.rmtree(unpacked_tarball)
    assert try_out(bare) == installed_objects(db)


def test_the_tarball_refuses_a_server_of_another_version(unpacked_tarball, tmp_path, capfd):
    pg_config = tmp_path / "pg_config"
    pg_config.write_text("#!/bin/sh\necho PostgreSQL 14.9\n")
    pg_config.chmod(0o755)
    with pytest.raises(subprocess.CalledProcessError):
        run(unpacked_tarball / "install.sh", PG_CONFIG=pg_config, DESTDIR=tmp_path / "staged")
    assert "not for PostgreSQL 14.9" in capfd.readouterr().err
    assert not (tmp_path / "staged").exists()


@in_a_checkout
def test_from_the_source_archive(bare, packages, tmp_path):
    (archive,) = packages.glob("hpp-*.zip")
    run("unzip", "-q", archive, cwd=tmp_path)
    (sources,) = tmp_path.iterdir()
    meta = json.loads((sources / "META.json").read_text())
    assert sources.name == archive.stem == f"{meta['name']}-{meta['version']}"
    assert all((sources / meta["provides"]["hpp"][key]).is_file() for key in ("file", "docfile"))
    install_from(sources, bare)
    try_out(bare)


@in_a_checkout
def test_from_a_fresh_clone(bare, tmp_path):
    run("git", "clone", "--quiet", ROOT.as_uri(), tmp_path / "clone")
    install_from(tmp_path / "clone", bare)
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
