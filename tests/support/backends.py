"""Watching a connection's server process from outside."""

import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import psutil

MEGABYTE = 1 << 20
# For a reading inside a statement, at whose end PostgreSQL would free what had piled up.
PRIVATE_MEMORY_SQL = (
    r"substring(pg_read_file('/proc/self/status') FROM 'RssAnon:\s*(\d+)')::bigint * 1024"
)


def wait_until(condition, seconds=30):
    """Returns the condition's first true value."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"still not so after {seconds} s"
        time.sleep(0.01)
    return value


def backend(db):
    return psutil.Process(db.info.backend_pid)


def private_memory(process):
    """Resident bytes, less the shared buffers and program text."""
    memory = process.memory_info()
    return memory.rss - memory.shared


@contextmanager
def in_background(db, statement):
    """Yields the future of a statement's rows. What still runs at the end is cancelled."""
    with ThreadPoolExecutor(1) as pool:
        future = pool.submit(db.rows, statement)
        try:
            yield future
        finally:
            while not future.done():
                db.cancel_safe()
                time.sleep(0.05)


def wait_until_blocked(observer, pid):
    wait_until(lambda: observer.value("SELECT cardinality(pg_blocking_pids(%s)) > 0", [pid]))
