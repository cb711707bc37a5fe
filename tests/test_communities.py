"""heavy_communities gives the communities of the paths that heavy_paths gives."""

import itertools
import math
import random
from collections import Counter

import pytest
from psycopg import sql
from support.errors import refused
from support.paths import AGGREGATES, ALGORITHMS, create_complete_graph, create_edges, heavy_paths
from support.timeouts import assert_times_out


def communities(db, *arguments, table="edges", **options):
    listed = [sql.quote(argument) for argument in (table, *arguments)]
    listed += [f"{name} => {sql.quote(value)}" for name, value in options.items()]
    return db.rows(f"SELECT * FROM heavy_communities({', '.join(listed)})")


def by_definition(
    paths, support, node_type, *, directed=False, lightest=False, aggregate="sum", **_
):
    def written(nodes):
        return nodes if directed else min(nodes, nodes[::-1])

    def parts(nodes):
        ends = itertools.combinations(range(len(nodes)), 2)
        return {written(nodes[first : last + 1]) for first, last in ends}

    routes = [tuple(map(node_type, path.nodes)) for path in paths]
    weights = {
        written(edge): weight
        for route, path in zip(routes, paths, strict=True)
        for edge, weight in zip(itertools.pairwise(route), path.edge_weights, strict=True)
    }
    holders = Counter(part for route in routes for part in parts(route))
    frequent = {part for part in holders if holders[part] > support}
    cores = frequent - {part for long in frequent for part in parts(long) - {long}}
    combine = {"sum": math.fsum, "product": math.prod, "bottleneck": max if lightest else min}

    def weight(core):
        return combine[aggregate](weights[written(edge)] for edge in itertools.pairwise(core))

    rows = []
    for core in sorted(cores, key=lambda core: (weight(core) * (1 if lightest else -1), core)):
        edges = sorted(edge for edge in weights if set(edge) & set(core))
        members = [*core, *sorted({node for edge in edges for node in edge} - set(core))]
        described = [
            {"source": str(a), "target": str(b), "weight": weights[a, b]} for a, b in edges
        ]
        core_text, members_text = list(map(str, core)), list(map(str, members))
        rows.append(
            (len(rows) + 1, core_text, weight(core), holders[core], members_text, described)
        )
    return rows


def test_random_graphs_and_options_against_the_definition(db):
    create_edges(db, [])
    seen = 0
    for seed in range(150):
        rng = random.Random(seed)
        nodes = range(5, rng.randint(10, 15))
        rows = [(*rng.choices(nodes, k=2), rng.randint(0, 12) / 4) for _ in range(30)]
        db.execute("TRUNCATE edges")
        db.copy_in("edges", rows)
        l, k, support = rng.randint(1, 5), rng.randint(1, 40), rng.randint(0, 5)
        options = {
            "directed": rng.random() < 0.5,
            "lightest": rng.random() < 0.3,
            "aggregate": rng.choice(AGGREGATES),
            "algorithm": rng.choice(ALGORITHMS),
        }
        options |= rng.choice([{}, {}, {"start_node": 9}, {"end_node": 6}])
        found = communities(db, l, k, support, **options)
        paths = heavy_paths(db, l, k, **options)
        assert found == by_definition(paths, support, int, **options), seed

        db.execute("TRUNCATE edges")
        db.copy_in("edges", rng.sample(rows, len(rows)))
        assert communities(db, l, k, support, **options) == found, seed
        seen += len(found)
    assert seen > 300


def test_the_papers_settings_are_the_defaults(real_graphs):
    db = real_graphs("vis_coauthors")
    found = communities(db, table="vis_coauthors")
    assert found == by_definition(heavy_paths(db, 5, 100, table="vis_coauthors"), 10, str)
    assert found == communities(db, 5, 100, None, table="vis_coauthors")
    assert len(found) == 5


def test_a_core_lies_in_more_paths_than_support(db):
    create_edges(db, [(1, 2, 5), (2, 3, 5), (3, 4, 1), (3, 5, 1), (3, 6, 1)])
    [found] = communities(db, 3, 10, 2)
    assert (found.core, found.core_weight, found.support) == (["1", "2", "3"], 10, 3)
    assert communities(db, 3, 10, 3) == []


def test_edges_keep_their_text_and_every_digit(db):
    db.execute("CREATE TABLE trips (note text, here text, there text, fare float8)")
    db.copy_in("trips", [("", 'a"\\', "b\n", 0.1 + 0.2)])
    columns = {"source_column": "here", "target_column": "there", "weight_column": "fare"}
    [found] = communities(db, 1, 1, 0, table="trips", **columns)
    assert found.edges == [{"source": 'a"\\', "target": "b\n", "weight": 0.1 + 0.2}]


@pytest.mark.parametrize("arguments", [(2, 0, 0), (None, 5, 0), (2, None, 0), (3, 5, 0)])
def test_no_paths_give_no_rows(db, arguments):
    create_edges(db, [(1, 2, 1), (2, 3, 1)])
    assert communities(db, *arguments) == []


@pytest.mark.parametrize(("arguments", "says"), [((2, 5, -1), "support"), ((0, 5, 1), "0")])
def test_bad_arguments(db, arguments, says):
    create_edges(db, [(1, 2, 1)])
    with refused(db, "22023", says=[says]):
        communities(db, *arguments)


def test_a_core_can_overflow_where_its_paths_do_not(db):
    create_edges(db, [(1, 2, 1e308), (2, 3, 1e308), (3, 4, -1e308), (3, 5, -1e308)])
    with refused(db, "22003"):
        communities(db, 3, 2, 1)


def test_the_memory_limit_counts_a_large_community(db):
    create_edges(db, [(0, -1, 10**6), *((0, i, i) for i in range(1, 10001))])
    db.set("hpp.max_memory", "8MB")
    assert communities(db, 2, 10000, 10000) == []
    with refused(db, "53400", hints=["hpp.max_memory"]):
        communities(db, 2, 10000, 9999)


@pytest.mark.parametrize("milliseconds", [100, 400, 1000])
def test_can_be_cancelled(db, milliseconds):
    create_complete_graph(db, 100)
    assert_times_out(
        db, "SELECT count(*) FROM heavy_communities('edges', 4, 300000, 0)", milliseconds
    )
