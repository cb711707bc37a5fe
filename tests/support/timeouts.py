import time

from support.errors import refused

# Allows for a busy machine.
MARGIN_SECONDS = 2.0


def assert_times_out(db, statement, milliseconds):
    """The statement is still running after this long, and statement_timeout then ends it."""
    started = time.monotonic()
    with refused(db, "57014", says=["statement timeout"], has_hint=False):
        db.execute(f"SET LOCAL statement_timeout = {milliseconds}; {statement}")
    assert time.monotonic() - started < milliseconds / 1000 + MARGIN_SECONDS


def fill_in_time(ask, rows, seconds):
    """What `ask(time_limit)` gives within that limit. A busy machine gets longer ones to try."""
    for limit in (seconds, 4 * seconds, 16 * seconds):
        started = time.monotonic()
        found = ask(f"{limit} s")
        assert time.monotonic() - started < limit + 1.5 * MARGIN_SECONDS
        if len(found) == rows:
            break
    return found
