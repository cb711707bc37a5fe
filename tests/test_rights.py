"""hpp runs with the caller's rights, and nothing in the caller's search_path can redirect it."""

import pytest
from support.errors import refused, whole_report
from support.paths import (
    PAPER_EDGES,
    call,
    create_edges,
    create_indexes,
    heavy_paths,
    routes,
    stats,
)

EDGES = [{"table": "edges"}, {"query": "SELECT source, target, weight FROM edges"}]


@pytest.fixture
def role(db, database):
    """The name of an ordinary role that has been granted nothing."""
    db.execute(f"CREATE ROLE {database}_user LOGIN")
    return f"{database}_user"


@pytest.fixture
def user(connect, role):
    return connect(user=role)


@pytest.fixture(params=["scan", "index"])
def access(request, db, user):
    """The paper's edges, which `user` will read in the way named."""
    create_edges(db, PAPER_EDGES)
    if request.param == "index":
        create_indexes(db)
        user.set("enable_seqscan", "off")
    return request.param


def test_who_may_create_in_the_database_may_install_it_anywhere(db, database, role, user):
    db.execute("DROP EXTENSION hpp")
    with refused(user, "42501"):
        user.execute("CREATE EXTENSION hpp")
    db.execute(f"GRANT CREATE ON DATABASE {database} TO {role}")
    user.execute('CREATE SCHEMA "My ""tools"""; CREATE EXTENSION hpp SCHEMA "My ""tools"""')
    create_edges(user, PAPER_EDGES, table="pg_temp.edges")
    user.set("hpp.max_memory", "2GB")
    steps = f'SELECT node FROM "My ""tools""".{call(2, 1)} AS p, "My ""tools""".path_steps(p)'
    assert user.column(steps) == ["1", "2", "3"]


def test_it_moves_to_another_schema_and_can_be_made_again(db):
    create_edges(db, PAPER_EDGES)
    steps = f"SELECT node FROM moved.{call(2, 1)} AS p, moved.path_steps(p)"
    heavy_paths(db, 2, 1)
    db.execute("CREATE SCHEMA moved; ALTER EXTENSION hpp SET SCHEMA moved")
    assert db.column(steps) == ["1", "2", "3"]
    db.execute("DROP EXTENSION hpp; CREATE EXTENSION hpp SCHEMA moved")
    assert db.column(steps) == ["1", "2", "3"]


@pytest.mark.parametrize("edges", EDGES, ids=str)
def test_table_rights_hold(db, role, user, access, edges):
    with refused(user, "42501", has_hint=False):
        heavy_paths(user, 2, 1, **edges)
    db.execute(f"GRANT SELECT ON edges TO {role}")
    assert routes(heavy_paths(user, 2, 1, **edges)) == ["1-2-3"]
    db.execute(f"REVOKE SELECT ON edges FROM {role}")
    with refused(user, "42501", has_hint=False):
        heavy_paths(user, 2, 1, **edges)


def test_column_rights_hold(db, role, user, access):
    db.execute("ALTER TABLE edges ADD secret float8 DEFAULT 1")
    db.execute(f"GRANT SELECT (source, target, weight) ON edges TO {role}")
    assert routes(heavy_paths(user, 2, 1)) == ["1-2-3"]
    with refused(user, "42501", has_hint=False):
        heavy_paths(user, 2, 1, weight_column="secret")


def test_a_view_lends_its_owners_rights(db, role, user, access):
    db.execute(f"""
        CREATE VIEW shown WITH (security_barrier) AS SELECT * FROM edges WHERE source > 1;
        GRANT SELECT ON shown TO {role}
    """)
    assert routes(heavy_paths(user, 2, 1, table="shown")) == ["3-2-4"]


@pytest.fixture
def policy(db, role, access):
    """Hides every edge of node 1, and some that would be errors."""
    db.execute(f"""
        INSERT INTO edges VALUES (1, 777, 'NaN'), (1, 888, '-Infinity'), (1, 999, -5);
        GRANT SELECT ON edges TO {role};
        ALTER TABLE edges ENABLE ROW LEVEL SECURITY;
        CREATE POLICY not_one ON edges USING (source <> 1)
    """)


def test_row_security_holds(user, access, policy):
    assert routes(heavy_paths(user, 1, 1, aggregate="product")) == ["2-3"]
    assert stats(user)["access"] == access
    for edges in EDGES:
        assert len(heavy_paths(user, 1, 100, **edges)) == 10
        assert (stats(user)["rows_skipped"], user.notices) == (0, [])
    # A hidden node is like one that does not exist.
    for node in (1, 5000):
        assert heavy_paths(user, 1, 1, start_node=node) == []
        assert f'"{node}" is in no edge' in user.notices.pop().message


def test_errors_reveal_no_hidden_row(db, user, policy):
    db.execute("INSERT INTO edges VALUES (41, 42, 'Infinity')")
    with refused(user, "22023", says=["41", "42"]) as caught:
        heavy_paths(user, 2, 1, aggregate="product")
    assert not any(node in whole_report(caught.value) for node in ("777", "888", "999"))


def test_a_change_of_role_changes_the_rows_seen(db, role, policy):
    db.execute("DELETE FROM edges WHERE target > 6")
    assert len(heavy_paths(db, 1, 100)) == 15
    db.execute(f"SET ROLE {role}")
    assert len(heavy_paths(db, 1, 100)) == 10


@pytest.mark.parametrize("seqscan", ["on", "off"])
@pytest.mark.parametrize(
    ("source", "target", "ids"),
    [
        ("shade", "shade", ["red", "green", "blue"]),
        ("shade", "hidden.colour", ["red", "green", "blue"]),
        ("hidden.citext", "hidden.citext", ["a", "b", "c"]),
        ("hidden.account", "integer", ["1", "2", "3"]),
        ("hidden.warm", "hidden.colour", ["red", "green", "blue"]),
    ],
)
def test_the_schema_of_the_ids_type_need_not_be_usable(
    db, role, user, require_extension, source, target, ids, seqscan
):
    require_extension("citext")
    db.execute(f"""
        CREATE SCHEMA hidden;
        CREATE EXTENSION citext SCHEMA hidden;
        CREATE TYPE hidden.colour AS ENUM ('red', 'green', 'blue');
        CREATE TYPE hidden.warm AS ENUM ('green', 'red');
        CREATE CAST (hidden.warm AS hidden.colour) WITH INOUT AS IMPLICIT;
        CREATE DOMAIN shade AS hidden.colour;
        CREATE DOMAIN hidden.account AS bigint;
        CREATE TABLE edges (source {source}, target {target}, weight hidden.account);
        GRANT SELECT ON edges TO {role}
    """)
    first, middle, last = ids
    db.copy_in("edges", [(first, middle, 1), (middle, last, 2)])
    create_indexes(db)
    user.set("enable_seqscan", seqscan)
    paths = heavy_paths(user, 2, 5, start_node=first)
    assert [path.weight for path in paths] == [3]
    assert paths == heavy_paths(db, 2, 5, start_node=first)
    pairs = "SELECT * FROM cooccurrence_edges('SELECT 1, source FROM edges')"
    assert len(user.rows(pairs)) == 1


def test_what_only_a_superuser_can_do_for_another_installer(db, database, role, user):
    db.execute(f"DROP EXTENSION hpp; GRANT CREATE ON DATABASE {database} TO {role}")
    user.execute("CREATE SCHEMA own; CREATE SCHEMA other; CREATE EXTENSION hpp SCHEMA own")
    with refused(user, "42501", has_hint=False):
        user.execute("ALTER EXTENSION hpp SET SCHEMA other")
    may_call = f"SELECT has_function_privilege('{role}', 'own.heavy_paths_stats()', 'EXECUTE')"
    for revoker, still_may in [(user, True), (db, False)]:
        revoker.execute("REVOKE EXECUTE ON FUNCTION own.heavy_paths_stats FROM PUBLIC")
        assert db.value(may_call) == still_may


def test_a_role_sets_its_own_defaults_once_the_library_is_loaded(user):
    with refused(user, "42501", has_hint=False):
        user.execute("ALTER ROLE CURRENT_USER SET hpp.threads = 1")
    stats(user)
    user.execute("ALTER ROLE CURRENT_USER SET hpp.threads = 1")


def plant_traps(db):
    """Shadows pg_catalog's operators, functions and types on ids and weights."""
    db.execute(r"""
        CREATE SCHEMA traps;
        DO $plant$
        DECLARE
            trap CONSTANT text := $$LANGUAGE plpgsql AS 'BEGIN RAISE ''a trap ran''; END'$$;
            used CONSTANT regtype[] := '{int4, int8, float8, numeric, text, text[], jsonb}';
            o record;
        BEGIN
            FOR o IN SELECT oid, oprname, oprleft::regtype, oprright::regtype, oprresult::regtype
                     FROM pg_operator WHERE oprleft = ANY (used) AND oprright = ANY (used)
            LOOP
                EXECUTE format('CREATE FUNCTION traps.op%s(%s, %s) RETURNS %s %s',
                               o.oid, o.oprleft, o.oprright, o.oprresult, trap);
                EXECUTE format('CREATE OPERATOR traps.%s (FUNCTION = traps.op%s,
                                LEFTARG = %s, RIGHTARG = %s)',
                               o.oprname, o.oid, o.oprleft, o.oprright);
            END LOOP;
            FOR o IN SELECT name, type FROM unnest(used) AS type, unnest(
                '{abs,array_agg,cardinality,count,float8,max,min,sum,text,unnest}'::text[]) AS name
            LOOP
                EXECUTE format('CREATE FUNCTION traps.%I(%s) RETURNS int %s', o.name, o.type, trap);
            END LOOP;
        END $plant$;
        CREATE TABLE traps.edges ();
        CREATE TYPE traps.bool AS ();
        CREATE TYPE traps.float8 AS ();
        CREATE TYPE traps.int4 AS ();
        CREATE TYPE traps.int8 AS ();
        CREATE TYPE traps.jsonb AS ();
        CREATE TYPE traps.regclass AS ();
        CREATE TYPE traps.text AS ()
    """)


@pytest.mark.parametrize("seqscan", ["on", "off"])
@pytest.mark.parametrize(("ids", "weights"), [("integer", "float8"), ("varchar", "numeric")])
def test_objects_planted_in_the_search_path_are_not_used(db, ids, weights, seqscan):
    create_edges(db, PAPER_EDGES, ids=ids, weights=weights)
    create_indexes(db)
    db.set("enable_seqscan", seqscan)
    statements = [
        f"SELECT * FROM public.{call(3, 4, table='public.edges', **options)} AS p,"
        " public.path_steps(p)"
        for options in ({}, {"start_node": 2, "aggregate": "product"})
    ]
    statements += [
        "SELECT * FROM public.heavy_communities('public.edges', 3, 20, 3)",
        "SELECT * FROM public.cooccurrence_edges('SELECT source, target FROM public.edges')",
        "SELECT public.paths_dot(p) FROM public.heavy_paths('public.edges', 3, 4) AS p",
        "SELECT public.heavy_paths_html('public.edges', 3, 5, 1, 'SELECT 1, 2')",
    ]
    expected = [db.rows(statement) for statement in statements]
    plant_traps(db)
    db.set("search_path", "traps, pg_catalog")
    with refused(db, "P0001", has_hint=False):
        db.execute("SELECT 1 = 1")
    assert [db.rows(statement) for statement in statements] == expected


def test_objects_planted_in_the_target_schema_are_not_used(db):
    create_edges(db, PAPER_EDGES)
    expected = db.rows(f"SELECT * FROM {call(3, 4)} AS p, path_steps(p)")
    plant_traps(db)
    db.execute("DROP EXTENSION hpp; CREATE EXTENSION hpp SCHEMA traps")
    assert db.rows(f"SELECT * FROM traps.{call(3, 4)} AS p, traps.path_steps(p)") == expected
    # This fails if the extension depends on one of them.
    db.execute("DROP TYPE traps.float8, traps.text, traps.int4, traps.bool, traps.jsonb")
