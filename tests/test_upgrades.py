"""The SQL surface is pinned, every release upgrades to it, and dumps restore."""

import json
import shutil
import tomllib

import pytest
from support.paths import PAPER_EDGES, create_edges
from support.surface import installed_objects, promised_surface

from harness import ROOT

RELEASED_SCRIPTS = sorted((ROOT / "tests" / "released").glob("hpp--*.sql"))


def test_the_surface_is_as_pinned(db, tmp_path):
    installed = tmp_path / "surface.txt"
    installed.write_text(promised_surface(db))
    pinned = ROOT / "tests" / "surface.txt"
    assert installed.read_text() == pinned.read_text(), f"if this is meant: cp {installed} {pinned}"


def test_every_object_has_a_comment(db):
    assert [member.name for member in installed_objects(db) if not member.comment] == []


def test_one_version_is_named_everywhere(db):
    version = db.value("SELECT extversion FROM pg_extension WHERE extname = 'hpp'")
    cargo = tomllib.loads((ROOT / "Cargo.toml").read_text())
    meta = json.loads((ROOT / "META.json").read_text())
    assert cargo["workspace"]["package"]["version"] == version
    assert meta["version"] == meta["provides"]["hpp"]["version"] == version
    assert RELEASED_SCRIPTS


def install_release(db, installation, script, tmp_path):
    db.execute("DROP EXTENSION hpp")
    # The released script stands in for today's, which may have the same name.
    scripts = installation.sharedir / "extension"
    in_use, set_aside = scripts / script.name, tmp_path / script.name
    if in_use.exists():
        shutil.move(in_use, set_aside)
    try:
        shutil.copy(script, in_use)
        in_use.chmod(0o644)
        db.execute(f"CREATE EXTENSION hpp VERSION '{script.stem.removeprefix('hpp--')}'")
    finally:
        in_use.unlink()
        if set_aside.exists():
            shutil.move(set_aside, in_use)


@pytest.mark.parametrize("script", RELEASED_SCRIPTS, ids=lambda script: script.stem)
def test_a_release_once_updated_equals_a_fresh_install(db, installation, script, tmp_path):
    fresh = installed_objects(db)
    install_release(db, installation, script, tmp_path)
    db.execute("ALTER EXTENSION hpp UPDATE")
    assert installed_objects(db) == fresh, "see 'Changing the SQL' in CONTRIBUTING.md"


@pytest.mark.parametrize(
    "change",
    [
        "ALTER FUNCTION heavy_paths VOLATILE",
        "ALTER FUNCTION heavy_paths COST 1234",
        "ALTER TYPE heavy_path ADD ATTRIBUTE extra integer",
        "COMMENT ON FUNCTION path_steps IS 'other words'",
        "REVOKE EXECUTE ON FUNCTION heavy_paths_stats FROM PUBLIC",
        "ALTER EXTENSION hpp DROP FUNCTION heavy_paths_query",
    ],
)
def test_the_comparison_notices_a_difference(db, change):
    before = installed_objects(db)
    db.execute(change)
    assert installed_objects(db) != before


def create_users_objects(db):
    """Returns the rows of each relation."""
    create_edges(db, PAPER_EDGES)
    create_edges(db, [("it's", "b,c", 1), ("b,c", "NULL", 2)], table="named", ids="text")
    db.execute("""
        CREATE SCHEMA tools;
        ALTER EXTENSION hpp SET SCHEMA tools;
        SET search_path = public, tools;
        CREATE TABLE kept AS
            SELECT p AS path, ARRAY[p, p] AS paths FROM heavy_paths('named', 2, 1) p;
        CREATE VIEW plain AS SELECT * FROM heavy_paths('edges', 3, 5);
        CREATE VIEW steps AS SELECT s.* FROM kept, path_steps(path) AS s;
        CREATE VIEW from_a_number AS
            SELECT * FROM heavy_paths('edges', 2, 5, start_node => 4, time_limit => '1 hour');
        CREATE VIEW from_a_word AS SELECT * FROM heavy_paths('named', 2, 5, end_node => 'it''s');
        CREATE MATERIALIZED VIEW stored AS
            SELECT p.rank, s.* FROM heavy_paths('edges', 4, 3, lightest => true) p, path_steps(p) s;
        CREATE MATERIALIZED VIEW queried AS
            SELECT * FROM heavy_paths_query('SELECT * FROM public.edges WHERE source > 1', 2, 5);
        CREATE MATERIALIZED VIEW communities AS SELECT * FROM heavy_communities('edges', 3, 20, 3);
        CREATE MATERIALIZED VIEW picture AS SELECT paths_dot(p) FROM heavy_paths('edges', 3, 2) p;
        CREATE MATERIALIZED VIEW pairs AS
            SELECT * FROM cooccurrence_edges('SELECT source, target FROM public.edges');
        CREATE MATERIALIZED VIEW page AS SELECT md5(heavy_paths_html('edges', 3, 5, 1))
    """)
    return contents(db)


def contents(db):
    relations = db.column("""SELECT oid::regclass::text FROM pg_class
                             WHERE relnamespace = 'public'::regnamespace AND relkind <> 'c'""")
    rows = {name: db.column(f"SELECT r::text FROM {name} AS r ORDER BY 1") for name in relations}
    assert all(rows.values())
    return rows


def restore(cluster, database, dump_format, tmp_path):
    """Dumps the database, and returns the name of its restored copy."""
    dump, copy = tmp_path / "dump", f"{database}_restored"
    cluster.run("pg_dump", f"--format={dump_format}", f"--file={dump}", database=database)
    cluster.psql(f"CREATE DATABASE {copy}")
    if dump_format == "plain":
        cluster.psql(dump.read_text(), database=copy)
    else:
        cluster.run("pg_restore", "--exit-on-error", f"--dbname={copy}", dump)
    return copy


@pytest.mark.parametrize("dump_format", ["plain", "custom"])
def test_dump_and_restore_lose_nothing(cluster, connect, database, db, dump_format, tmp_path):
    before = create_users_objects(db)
    assert contents(connect(database=restore(cluster, database, dump_format, tmp_path))) == before


@pytest.mark.parametrize("script", RELEASED_SCRIPTS, ids=lambda script: script.stem)
def test_what_was_built_on_a_release_survives_an_update_and_a_restore(
    cluster, connect, database, db, installation, script, tmp_path
):
    version = "SELECT extversion FROM pg_extension WHERE extname = 'hpp'"
    current = db.value(version)
    install_release(db, installation, script, tmp_path)
    before = create_users_objects(db)
    db.execute("""
        REVOKE EXECUTE ON FUNCTION heavy_paths FROM PUBLIC;
        GRANT EXECUTE ON FUNCTION heavy_paths TO pg_monitor
    """)
    grants = "SELECT proacl::text FROM pg_proc WHERE proname = 'heavy_paths'"
    granted = db.value(grants)

    restored = connect(database=restore(cluster, database, "plain", tmp_path))
    db.execute("ALTER EXTENSION hpp UPDATE")
    for after in (db, restored):
        assert (after.value(version), after.value(grants)) == (current, granted)
        assert contents(after) == before


def test_a_view_as_edge_table_puts_a_restores_refreshes_in_order(
    cluster, connect, database, db, tmp_path
):
    create_edges(db, PAPER_EDGES)
    db.execute("""
        CREATE MATERIALIZED VIEW z_summed AS TABLE edges;
        CREATE VIEW chosen AS SELECT * FROM z_summed WHERE source > 1;
        CREATE MATERIALIZED VIEW a_paths AS SELECT * FROM heavy_paths('chosen', 2, 5)
    """)
    assert contents(connect(database=restore(cluster, database, "plain", tmp_path))) == contents(db)


@pytest.mark.parametrize("script", [None, *RELEASED_SCRIPTS], ids=lambda it: it and it.stem)
def test_a_users_functions_of_the_same_names_are_not_in_the_way(db, installation, script, tmp_path):
    fresh = installed_objects(db)
    names = {member.name.split("(")[0] for member in fresh if member.name.startswith("function")}
    if script:
        install_release(db, installation, script, tmp_path)
    else:
        db.execute("DROP EXTENSION hpp")
    for name in names:
        db.execute(f"CREATE {name}(point) RETURNS integer LANGUAGE sql RETURN 0")
    db.execute("ALTER EXTENSION hpp UPDATE" if script else "CREATE EXTENSION hpp")
    for name in names:
        db.execute(f"DROP {name}(point)")
    assert installed_objects(db) == fresh
