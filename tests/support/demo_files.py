"""The fixture `read`, for the tests of `make demo EDGES=file`."""

import pytest

from harness.own_file.table import load


@pytest.fixture
def read(db, tmp_path):
    """Gives the edges of a file with this content, and what was said of it."""

    def read_content(content, **options):
        file = tmp_path / "edges"
        file.write_bytes(content.encode() if isinstance(content, str) else content)
        db.execute("DROP TABLE IF EXISTS edges")
        roles, sheet = load(db, file, options)
        casts = zip(roles.values(), ("text", "text", "float8", "text", "text"), strict=False)
        columns = ", ".join(f'"{name}"::{type_}' for name, type_ in casts)
        return db.execute(f"SELECT {columns} FROM edges").fetchall(), "\n".join(sheet.notes)

    return read_content
