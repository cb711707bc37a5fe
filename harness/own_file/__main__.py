"""Shows the paths in the file that EDGES names. Its options are make's variables too."""

import os
import re
import sys
from collections.abc import Mapping
from pathlib import Path

from psycopg import sql

from harness import client
from harness.cluster import Cluster
from harness.demo import PAGE, offer_psql, write_page
from harness.installation import private_installation
from harness.own_file import Unreadable
from harness.own_file.columns import DATE_ORDERS, NUMBERS
from harness.own_file.roles import EDGE, QUESTION, TIMES, arguments
from harness.own_file.table import load

# For each, a pattern and what it means.
OPTIONS = {
    **dict.fromkeys("LK", ("[1-9][0-9]{0,6}", "a whole number from 1")),
    **dict.fromkeys(("DIRECTED", "LIGHTEST"), ("true|false", "true or false")),
    **dict.fromkeys(QUESTION, (r"(?s).*\S.*", "more than spaces")),
    "HEADER": ("yes|no", "yes or no"),
    "DECIMAL": ("|".join(NUMBERS), " or ".join(NUMBERS)),
    "DATES": ("|".join(DATE_ORDERS), " or ".join(DATE_ORDERS)),
    **{role.upper(): (".+", "a column's name") for role in EDGE + TIMES},
}
LIMIT = "time_limit => '20 seconds'"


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
    edge = arguments({role: roles[role] for role in EDGE})[2:]
    directed = options.get("DIRECTED", "true" if time or sheet.directed else None)
    is_asked = any(name in options for name in QUESTION)
    advice = "Shorter routes may exist: try a smaller L."
    if is_asked:
        advice = "No route was found for this question."
    else:
        l, k = options.get("L", "3"), options.get("K", "10")
        start = f"'edges', {l}, {k}, directed => {directed or 'false'}"
        start += ", lightest => true" * is_lightest(options)
        run(
            f"The {superlative(options)} paths. L, K and DIRECTED change the first arguments.",
            f"SELECT * FROM heavy_paths({start}, {LIMIT},\n    {edge});",
        )
        communities = f"heavy_paths_html({start}, support => {int(k) // 3},\n    {edge})"
        page = f"SET statement_timeout = '1 min';\nSELECT {communities};"
    if is_asked or time:
        lines = ",\n    ".join(filter(None, [*question(options, directed), edge, time]))
        order = " in time order. ARRIVAL_COLUMN=none ignores when rows arrive" if time else ""
        run(
            f"The {superlative(options)} routes{order}.",
            "CREATE TABLE routes OF heavy_route;\n"
            f"INSERT INTO routes SELECT * FROM best_routes({lines});\n"
            f"SELECT rank, weight, nodes, edge_ids, {'edge_times, ' * bool(time)}exact "
            "FROM routes ORDER BY rank;",
        )
        arrows = ", true, NULL" if directed == "true" and not time else ""
        page = f"SELECT routes_html(r{arrows} ORDER BY rank) FROM routes AS r;"
    write_page(cluster, database, f"-- Their picture.\n{page}\n", PAGE, advice)


def has_both_ends(options: Mapping[str, str]) -> bool:
    return "START" in options and "END" in options


def is_lightest(options: Mapping[str, str]) -> bool:
    return options["LIGHTEST"] == "true" if "LIGHTEST" in options else has_both_ends(options)


def superlative(options: Mapping[str, str]) -> str:
    return "lightest" if is_lightest(options) else "heaviest"


def question(options: Mapping[str, str], directed: str | None) -> list[str]:
    """The arguments of best_routes that name no column, in lines."""
    first = ["'edges'", options.get("K", "10")]
    if not has_both_ends(options):
        first += [f"{bound} => {options.get('L', '3')}" for bound in ("min_l", "max_l")]
    elif "L" in options:
        first.append(f"max_l => {options['L']}")
    # Left out, it follows from a column of reverse weights.
    if directed:
        first.append(f"directed => {directed}")
    if is_lightest(options):
        first.append("lightest => true")
    # As text, an id such as {x} is no array.
    ends = {
        name: f"{name.lower()}_nodes => {sql.quote(options[name].strip())}::text"
        for name in ("START", "END")
        if name in options
    }
    if has_both_ends(options) and options["START"].strip() == options["END"].strip():
        ends["END"] = "cycle => true"
    condition = f"condition => {sql.quote(options['CONDITION'])}" if "CONDITION" in options else ""
    return [", ".join([*first, LIMIT]), ", ".join(ends.values()), condition]


if __name__ == "__main__":
    main()
