"""Shows the paths in the file that EDGES names. Its options are make's variables too."""

import os
import re
import sys
from collections.abc import Mapping
from pathlib import Path

from harness import client
from harness.cluster import Cluster
from harness.demo import PAGE, offer_psql, write_page
from harness.installation import private_installation
from harness.own_file import Unreadable
from harness.own_file.columns import DATE_ORDERS, NUMBERS
from harness.own_file.roles import EDGE, TIMES, arguments
from harness.own_file.table import load

# For each, a pattern and what it means.
OPTIONS = {
    **dict.fromkeys("LK", ("[1-9][0-9]{0,6}", "a whole number from 1")),
    "DIRECTED": ("true|false", "true or false"),
    "HEADER": ("yes|no", "yes or no"),
    "DECIMAL": ("|".join(NUMBERS), " or ".join(NUMBERS)),
    "DATES": ("|".join(DATE_ORDERS), " or ".join(DATE_ORDERS)),
    **{role.upper(): (".+", "a column's name") for role in EDGE + TIMES},
}


def main() -> None:
    options = {name: os.environ[name] for name in OPTIONS if os.environ.get(name)}
    for name, value in options.items():
        if not re.fullmatch(OPTIONS[name][0], value):
            sys.exit(f"{name} must be {OPTIONS[name][1]}, not {value!r}.")
    path = Path(os.environ["EDGES"]).expanduser()
    if not path.exists():
        sys.exit(f"There is no file {path.absolute()}.")
    with private_installation() as installation, Cluster(installation) as cluster:
        database = cluster.create_database("demo")
        try:
            show(cluster, database, path, options)
        except Unreadable as error:
            sys.exit(f"Cannot read {path}. {error}")
        except RuntimeError as error:
            # The table is loaded, and another query may work.
            print(error, file=sys.stderr)
            offer_psql(cluster, database)
            sys.exit(1)
        offer_psql(cluster, database)


def show(cluster: Cluster, database: str, path: Path, options: Mapping[str, str]) -> None:
    with client.connect(cluster, database) as db:
        roles, sheet = load(db, path, options)
    print(f"\nRead {path}.", *sheet.notes, sep="\n  ")

    def run(comment: str, query: str) -> None:
        print(f"\n-- {comment}\n{query}\n", flush=True)
        done = cluster.run("psql", "-Xq", "--set=ON_ERROR_STOP=1", database=database, stdin=query)
        print(done.stderr, done.stdout, sep="", end="")

    time = arguments({role: roles[role] for role in TIMES if role in roles})[2:]
    l, k = options.get("L", "3"), options.get("K", "10")
    directed = options.get("DIRECTED", "true" if time or sheet.directed else "false")
    limit = "time_limit => '20 seconds'"
    start = f"'edges', {l}, {k}, directed => {directed}"
    edge = arguments({role: roles[role] for role in EDGE})[2:]
    run(
        "The heaviest paths. L, K and DIRECTED change the first arguments.",
        f"SELECT * FROM heavy_paths({start}, {limit},\n    {edge});",
    )
    if time:
        routes = f"heavy_routes({start}, {limit},\n    {edge},\n    {time})"
        run(
            "The heaviest routes in time order. ARRIVAL_COLUMN=none ignores when rows arrive.",
            f"CREATE TABLE routes OF heavy_route;\nINSERT INTO routes SELECT * FROM {routes};\n"
            "SELECT rank, weight, nodes, edge_ids, edge_times, exact FROM routes ORDER BY rank;",
        )
        page = "SELECT routes_html(r ORDER BY rank) FROM routes AS r;"
    else:
        communities = f"heavy_paths_html({start}, support => {int(k) // 3},\n    {edge})"
        page = f"SET statement_timeout = '1 min';\nSELECT {communities};"
    write_page(cluster, database, f"-- Their picture.\n{page}\n", PAGE)


if __name__ == "__main__":
    main()
