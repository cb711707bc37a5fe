"""The one rule by which hpp and every peer are timed."""

import math
import time
from collections.abc import Callable
from typing import Any

import psycopg

from bench.question import Answer, Outcome, Unfinished
from harness.client import Connection

MOST_TRIES = 5
PATIENCE_SECONDS = 0.25


def fastest(attempt: Callable[[], Outcome], patience: float = PATIENCE_SECONDS) -> Outcome:
    """The best of several tries, which end once they have taken `patience` seconds together."""
    answers: list[Answer] = []
    while len(answers) < MOST_TRIES and sum(answer.seconds for answer in answers) <= patience:
        outcome = attempt()
        if isinstance(outcome, Unfinished):
            if not answers:
                return outcome
            break
        answers.append(outcome)
    return min(answers, key=lambda answer: answer.seconds)


def timed_rows(db: Connection, statement: str) -> tuple[float, list[tuple[Any, ...]]]:
    """Seconds until the last row has arrived, and the rows; Python's parsing is not counted."""
    started = time.perf_counter()
    cursor = db.execute(statement)
    return time.perf_counter() - started, cursor.fetchall()


def statement_seconds(db: Connection, statement: str, patience: float = PATIENCE_SECONDS) -> float:
    outcome = fastest(lambda: Answer(timed_rows(db, statement)[0], []), patience)
    assert isinstance(outcome, Answer)
    return outcome.seconds


def set_statement_timeout(db: Connection, seconds: float) -> None:
    db.set("statement_timeout", math.ceil(seconds * 1000))


def within_limit(db: Connection, limit: float, attempt: Callable[[], Answer]) -> Outcome:
    """Makes one attempt on the server, which stops it at `limit` seconds or at its memory limit."""
    set_statement_timeout(db, limit)
    try:
        return attempt()
    except psycopg.errors.QueryCanceled:
        return Unfinished(limit)
    except psycopg.errors.ConfigurationLimitExceeded:
        return Unfinished(limit, out_of_memory=True)
    finally:
        set_statement_timeout(db, 0)
