"""Throwaway PostgreSQL servers with hpp in them, for the tests, the demo and the benchmark.

    with private_installation() as installation, Cluster(installation) as cluster:
        db = connect(cluster, cluster.create_database("scratch"))

`client`, `graphs` and `own_file` need psycopg; the rest needs only the standard library.
"""

from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
