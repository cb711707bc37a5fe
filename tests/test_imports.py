"""The lint that keeps imports running one way."""

import pytest

from scripts.check_imports import find_circle


def circle_in(directory, files):
    for name, code in ({"lib.rs": ""} | files).items():
        (directory / name).parent.mkdir(exist_ok=True)
        (directory / name).write_text(code)
    return set(find_circle(directory) or [])


@pytest.mark.parametrize(
    ("files", "circle"),
    [
        ({"a.rs": "use crate::b::B;", "b.rs": "fn f() { super::a::g() }"}, {"a", "b"}),
        (
            {
                "a.rs": "use crate::{b::{self, B}};",
                "b.rs": "use crate::c;",
                "c.rs": "use crate::a;",
            },
            {"a", "b", "c"},
        ),
        (
            {
                "a/mod.rs": "",
                "a/x.rs": "use crate::b::B;",
                "a/y.rs": "",
                "b.rs": "use crate::a::y;",
            },
            {"a", "b"},
        ),
        (
            {
                "a/mod.rs": "pub use x::X; pub use y::{Y, Z};",
                "a/x.rs": "use super::Z;",
                "a/y.rs": "use super::X;",
            },
            {"a::x", "a::y"},
        ),
        (
            {"a.rs": "use crate::b::B;", "b.rs": '// crate::a::A\nconst B: &str = "crate::a";'},
            set(),
        ),
        ({"a/mod.rs": "pub use x::X; struct A;", "a/x.rs": "use super::A;"}, set()),
    ],
)
def test_circles_between_siblings_are_found(tmp_path, files, circle):
    assert circle_in(tmp_path, files) == circle
