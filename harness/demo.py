"""`make demo`: a tour of hpp on a throwaway server, which ends in psql at a terminal."""

import signal
import subprocess
import sys
from pathlib import Path

from harness import ROOT
from harness.cluster import Cluster
from harness.installation import private_installation

EXAMPLES = ROOT / "examples" / "demo"
PAGE = ROOT / "target" / "demo.html"
ROUTES_PAGE = ROOT / "target" / "routes.html"


def main() -> None:
    with private_installation() as installation, Cluster(installation) as cluster:
        database = cluster.create_database("demo")
        for script in ("data.sql", "tour.sql"):
            print(cluster.psql((EXAMPLES / script).read_text(), database=database), end="")
        write_page(cluster, database, (EXAMPLES / "page.sql").read_text(), PAGE)
        write_page(cluster, database, (EXAMPLES / "routes_page.sql").read_text(), ROUTES_PAGE)
        offer_psql(cluster, database)


def write_page(cluster: Cluster, database: str, query: str, path: Path, advice: str = "") -> None:
    page = cluster.psql(query, "--no-align", "--tuples-only", database=database)
    if not page.strip():
        print(f"There is nothing to draw. {advice}\n")
        return
    path.parent.mkdir(exist_ok=True)
    path.write_text(page, encoding="utf-8")
    print(f"{query}\nOpen {path.as_uri()} in a browser.\n")


def offer_psql(cluster: Cluster, database: str) -> None:
    if not (sys.stdin.isatty() and sys.stdout.isatty()):
        return
    print("Your turn: try \\dt and \\sf best_routes. \\q removes the server and its data.\n")
    # Ctrl-C is for psql, where it cancels a query.
    signal.signal(signal.SIGINT, lambda *_: None)
    psql = cluster.installation.bindir / "psql"
    subprocess.run([psql, "--no-psqlrc", cluster.conninfo(database)], check=False)


if __name__ == "__main__":
    main()
