"""Redraws the screenshots of hpp's pages, from the demo's data and the README's.

After `make test`, run `.venv/bin/python -m docs.images.pages` in the repository's root.
"""

from pathlib import Path

from playwright.sync_api import sync_playwright

from harness import ROOT, client
from harness.chromium import chromium_path
from harness.cluster import Cluster
from harness.demo import EXAMPLES
from harness.installation import private_installation

COLLABORATIONS = """
    CREATE TABLE collaborations AS
    SELECT * FROM cooccurrence_edges(
        'SELECT paper, name FROM authorships JOIN authors ON id = author')
"""


def readme_trail(cluster: Cluster) -> str:
    """The page of the routes in the README's first example."""
    example = (ROOT / "README.md").read_text().split("```sql")[1].split("```")[0]
    cluster.psql(example)
    search = example.rpartition("FROM")[2].strip("; \n")
    with client.connect(cluster) as db:
        return str(db.value(f"SELECT routes_html(r) FROM {search} AS r"))


def save_screenshot(html: str, name: str, width: int, height: int) -> None:
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium_path())
        page = browser.new_page(
            viewport={"width": width, "height": height}, device_scale_factor=1.5
        )
        page.set_content(html)
        page.screenshot(path=Path(__file__).with_name(f"{name}.png"))


def main() -> None:
    with private_installation() as installation, Cluster(installation) as cluster:
        save_screenshot(readme_trail(cluster), "trail", 1180, 620)
        database = cluster.create_database("demo")
        cluster.psql((EXAMPLES / "data.sql").read_text(), database=database)
        with client.connect(cluster, database) as db:
            db.execute(COLLABORATIONS)
            communities = db.value("SELECT heavy_paths_html('collaborations', 5, 80)")
            save_screenshot(communities, "communities", 1280, 780)
            save_screenshot(
                db.value((EXAMPLES / "routes_page.sql").read_text()), "routes", 1360, 860
            )


if __name__ == "__main__":
    main()
