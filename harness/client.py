"""Connections to a throwaway cluster."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import psycopg
from psycopg import sql
from psycopg.rows import TupleRow, namedtuple_row

from harness.cluster import SUPERUSER, Cluster

Statement = str | sql.SQL | sql.Composed
Parameters = Sequence[Any] | Mapping[str, Any] | None


@dataclass(frozen=True)
class Notice:
    severity: str
    message: str
    detail: str
    hint: str


class Connection(psycopg.Connection[TupleRow]):
    """psycopg's connection, with short ways to an answer and the notices received so far."""

    notices: list[Notice]

    def rows(self, statement: Statement, parameters: Parameters = None) -> list[Any]:
        """Every row, as a named tuple."""
        with self.cursor(row_factory=namedtuple_row) as cursor:
            cursor.execute(statement, parameters)
            return cursor.fetchall() if cursor.description is not None else []

    def column(self, statement: Statement, parameters: Parameters = None) -> list[Any]:
        """The values of a one-column result."""
        return [value for (value,) in self.execute(statement, parameters)]

    def value(self, statement: Statement, parameters: Parameters = None) -> Any:
        """The value of a one-row, one-column result."""
        (value,) = self.column(statement, parameters)
        return value

    def copy_in(self, table: str, rows: Iterable[Sequence[Any]]) -> None:
        """Adds rows to a table, which is named as in SQL."""
        with self.cursor().copy(f"COPY {table} FROM STDIN") as copy:
            for row in rows:
                copy.write_row(row)

    def set(self, setting: str, value: object) -> None:
        self.execute("SELECT pg_catalog.set_config(%s, %s, false)", [setting, str(value)])


def connect(cluster: Cluster, database: str = "postgres", user: str = SUPERUSER) -> Connection:
    """An autocommit connection that prepares nothing by itself."""
    connection = Connection.connect(
        cluster.conninfo(database, user),
        autocommit=True,
        prepare_threshold=None,
        client_encoding="UTF8",
    )
    notices = connection.notices = []

    def record(notice: psycopg.errors.Diagnostic) -> None:
        parts = (
            notice.severity_nonlocalized,
            notice.message_primary,
            notice.message_detail,
            notice.message_hint,
        )
        notices.append(Notice(*(part or "" for part in parts)))

    connection.add_notice_handler(record)
    return connection
