"""The browser that shows hpp's pages."""

import shutil


def chromium_path() -> str | None:
    """The headless shell if it is there: it opens a page in half the time."""
    return shutil.which("chromium-headless-shell") or shutil.which("chromium")
