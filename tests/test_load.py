"""pgbench on mixed queries, amid cancels, terminations and writes.

HPP_LOAD_SECONDS sets the length; `make test-load` runs it for a minute.
"""

import os
import random
import re
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest
from support.backends import MEGABYTE, in_background, private_memory, wait_until
from support.paths import (
    ALGORITHMS,
    LONG_TAILED,
    call,
    create_complete_graph,
    create_indexes,
    create_random_edges,
)

from harness import ROOT, client
from harness.cluster import Cluster

SECONDS = int(os.environ.get("HPP_LOAD_SECONDS", "10"))
CLIENTS = 16
THREADS = 2
SCRIPTS = ROOT / "tests" / "load"
SETTINGS = {"hpp.threads": str(THREADS), "hpp.max_memory": "256MB", "jit": "off"}


def disrupt_searches(cluster, stop, seed):
    """Starts endless searches, and ends each at a random moment. Counts their SQLSTATEs."""
    rng, outcomes = random.Random(seed), Counter()
    with client.connect(cluster) as admin:
        while not stop.is_set():
            search = call(150, 10, table="large_dense", algorithm=rng.choice(ALGORITHMS))
            signal = rng.choice(["pg_cancel_backend", "pg_terminate_backend"])
            with client.connect(cluster) as victim:
                pid = victim.info.backend_pid
                with in_background(victim, f"SELECT * FROM {search}") as running:
                    while not running.done():
                        time.sleep(rng.uniform(0, 0.5))
                        admin.execute(f"SELECT {signal}({pid})")
                    outcomes[running.exception().sqlstate] += 1
    return outcomes


def change_edges(cluster, stop):
    commits = 0
    with client.connect(cluster) as writer:
        while not stop.wait(0.05):
            factor = 0.5 if commits % 2 else 2
            writer.execute(f"""
                UPDATE changing SET weight = weight * {factor} WHERE weight IS NOT NULL;
                DELETE FROM changing WHERE source = {-commits};
                INSERT INTO changing VALUES ({-commits - 1}, 1, 1000)
            """)
            commits += 1
    return commits


def sample(backends, stop):
    """Each backend's (private bytes, threads), ten times a second."""
    samples = {process.pid: [] for process in backends}
    while not stop.wait(0.1):
        for process in backends:
            try:
                reading = (private_memory(process), process.num_threads())
            except psutil.NoSuchProcess:
                continue
            if reading[0] > 0:
                samples[process.pid].append(reading)
    return samples.values()


@pytest.mark.timeout(SECONDS + 120)
def test_answers_stay_right_and_resources_flat(installation):
    with Cluster(installation, SETTINGS) as cluster, client.connect(cluster) as db:
        db.execute("CREATE EXTENSION hpp")
        for table in ("plain", "indexed", "changing"):
            create_random_edges(db, 2000, table=table, weight=LONG_TAILED)
        create_indexes(db, "indexed")
        create_indexes(db, "changing")
        create_complete_graph(db, 40, table="small_dense")
        create_complete_graph(db, 300, table="large_dense")
        db.execute((SCRIPTS / "setup.sql").read_text())

        stop = threading.Event()
        with ThreadPoolExecutor(5) as pool:
            try:
                pgbench = pool.submit(
                    cluster.run,
                    *["pgbench", "--no-vacuum", f"--client={CLIENTS}", f"--time={SECONDS}"],
                    f"--define=answers={db.value('SELECT count(*) FROM answers')}",
                    f"--file={SCRIPTS / 'options.sql'}@30",
                    f"--file={SCRIPTS / 'changing.sql'}@10",
                    f"--file={SCRIPTS / 'long.sql'}@1",
                )
                pids = "SELECT pid FROM pg_stat_activity WHERE application_name = 'pgbench'"
                wait_until(lambda: pgbench.done() or len(db.column(pids)) == CLIENTS)
                samples = pool.submit(sample, list(map(psutil.Process, db.column(pids))), stop)
                disrupters = [pool.submit(disrupt_searches, cluster, stop, n) for n in range(2)]
                writer = pool.submit(change_edges, cluster, stop)
                summary = pgbench.result().stdout
            finally:
                stop.set()

        outcomes = sum((disrupter.result() for disrupter in disrupters), Counter())
        print(summary, outcomes, f"{writer.result()} commits")
        assert min(map(int, re.findall(r" - (\d+) transactions", summary))) > 0
        assert {"57014", "57P01"} <= set(outcomes) <= {"57014", "57P01", "53400"}
        assert writer.result() > 1
        assert db.value("SELECT true"), "a restart would have closed this connection"
        assert "terminated by signal" not in cluster.log()

    assert len(samples.result()) == CLIENTS
    for readings in samples.result():
        memory, threads = zip(*readings, strict=True)
        third = len(memory) // 3
        assert min(memory[-third:]) - min(memory[third:-third]) < 4 * MEGABYTE
        assert min(threads) == 1
        assert max(threads) <= 1 + THREADS
