import itertools
import re
from contextlib import ExitStack

import pytest

from harness import client
from harness.cluster import SUPERUSER, Cluster
from harness.graphs import graphs_folder, load_graph
from harness.installation import Installation, private_installation

pytest.register_assert_rewrite("support")
pytest_plugins = ["support.browser"]

CRASH = re.compile(r"terminated by signal|PANIC|reinitializing|leak|panicked at")
database_numbers = itertools.count()


def pytest_report_header():
    graphs = graphs_folder() or "none, as HPP_GRAPHS is not set"
    return [f"server: {Installation.from_environment().version}", f"real graphs: {graphs}"]


@pytest.fixture(scope="session")
def installation():
    with private_installation() as installation:
        yield installation


@pytest.fixture(scope="session")
def shared_cluster(installation):
    settings = {"autovacuum": "off", "full_page_writes": "off"}
    with Cluster(installation, settings, in_memory=True) as cluster:
        cluster.create_database("with_hpp")
        cluster.create_database("graphs")
        yield cluster


@pytest.fixture
def cluster(shared_cluster):
    """The server that most tests share. A crash or a leak in its log fails the test."""
    seen = len(shared_cluster.log())
    yield shared_cluster
    news = shared_cluster.log()[seen:]
    assert not CRASH.search(news), news[-4000:]


@pytest.fixture
def database(cluster):
    """The name of a new database with hpp in it."""
    name = f"test_{next(database_numbers)}"
    with client.connect(cluster) as admin:
        admin.execute(f"CREATE DATABASE {name} TEMPLATE with_hpp STRATEGY file_copy")
        yield name
        admin.execute(f"DROP DATABASE {name} WITH (FORCE)")


@pytest.fixture
def connect(cluster, database):
    """Opens a connection that the test's end closes; by default, to the test's database."""
    with ExitStack() as stack:

        def open_connection(user=SUPERUSER, database=database):
            connection = client.connect(cluster, database, user)
            stack.callback(connection.close)
            return connection

        yield open_connection


@pytest.fixture
def db(connect):
    """A superuser's connection to the test's database."""
    return connect()


@pytest.fixture
def real_graphs(cluster):
    """`real_graphs("hospital", ...)` is a connection to a database that has those tables.

    Tests share the database, so they add only temporary objects. Skips without HPP_GRAPHS.
    """
    if graphs_folder() is None:
        pytest.skip("HPP_GRAPHS is not set")
    with client.connect(cluster, "graphs") as connection:

        def with_tables(*names):
            for name in names:
                load_graph(connection, name)
            return connection

        yield with_tables


@pytest.fixture
def require_extension(installation):
    """`require_extension("citext")` skips the test on a server built without it."""

    def require(name):
        if not installation.has_extension(name):
            pytest.skip(f"this PostgreSQL has no {name}")

    return require
