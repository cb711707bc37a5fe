import time

from support.errors import refused

# Allows for a busy machine.
MARGIN_SECONDS = 1.0


def assert_times_out(db, statement, milliseconds):
    """The statement is still running after this long, and statement_timeout then ends it."""
    started = time.monotonic()
    with refused(db, "57014", says=["statement timeout"], has_hint=False):
        db.execute(f"SET LOCAL statement_timeout = {milliseconds}; {statement}")
    assert time.monotonic() - started < milliseconds / 1000 + MARGIN_SECONDS
