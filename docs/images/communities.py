"""Redraws communities.png from the demo's data.

After `make test`, run `.venv/bin/python -m docs.images.communities` in the repository's root.
"""

import shutil
from pathlib import Path

from playwright.sync_api import sync_playwright

from harness import ROOT, client
from harness.cluster import Cluster
from harness.installation import private_installation

COLLABORATIONS = """
    CREATE TABLE collaborations AS
    SELECT * FROM cooccurrence_edges(
        'SELECT paper, name FROM authorships JOIN authors ON id = author')
"""


def demo_page() -> str:
    with private_installation() as installation, Cluster(installation) as cluster:
        database = cluster.create_database("demo")
        cluster.psql((ROOT / "examples/demo/data.sql").read_text(), database=database)
        with client.connect(cluster, database) as db:
            db.execute(COLLABORATIONS)
            return str(db.value("SELECT heavy_paths_html('collaborations', 5, 80)"))


def save_screenshot(html: str, path: Path) -> None:
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1280, "height": 780}, device_scale_factor=1.5)
        page.set_content(html)
        page.screenshot(path=path)


if __name__ == "__main__":
    save_screenshot(demo_page(), Path(__file__).with_suffix(".png"))
