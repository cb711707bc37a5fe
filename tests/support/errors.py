from contextlib import contextmanager

import psycopg
import pytest


@contextmanager
def refused(db, sqlstate, *, says=(), hints=(), has_hint=True):
    """The block must fail with this SQLSTATE, and leave the connection usable.

    The message and its detail must hold each of `says`, and the hint each of `hints`.
    PostgreSQL's own errors have no hint.
    """
    with pytest.raises(psycopg.Error) as caught:
        yield caught
    report = caught.value.diag
    assert report.sqlstate == sqlstate, str(caught.value)
    for text in says:
        assert text in f"{report.message_primary}\n{report.message_detail or ''}"
    assert report.message_hint or not has_hint, f"no hint for: {report.message_primary}"
    for text in hints:
        assert text in report.message_hint
    assert db.value("SELECT 1") == 1


def whole_report(error):
    """Everything that an error tells the client."""
    report = error.diag
    parts = (report.message_primary, report.message_detail, report.message_hint, report.context)
    return "\n".join(part for part in parts if part)
