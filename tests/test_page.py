"""The page of heavy_paths_html in Chromium. What it draws is compared with the SQL functions."""

import itertools

import pytest
from support.browser import DESKTOP, PHONE, boxes, click_node, listed, names, overlap
from support.drawings import AWKWARD_TEXTS, chain_of
from support.paths import LONG_TAILED, PAPER_EDGES, create_complete_graph, create_edges, heavy_paths


@pytest.fixture
def page(db, open_page):
    """A page of the table `edges`, no two of whose paths tie."""
    create_complete_graph(db, 30)
    return open_page(db.value("SELECT heavy_paths_html('edges', 4, 60, 5)"))


def drawn_edges(page, kind=""):
    ends = (name.split(":")[0].split()[::2] for name in names(page, f".edge{kind}"))
    return sorted(map(sorted, ends))


def edges_of(routes):
    edges = {frozenset(edge) for route in routes for edge in itertools.pairwise(route)}
    return sorted(map(sorted, edges))


def places(page):
    """Where each node is on the screen."""
    return page.locator(".node").evaluate_all("""nodes => Object.fromEntries(nodes.map((node) => {
        const { x, y, width, height } = node.querySelector("circle").getBoundingClientRect();
        return [node.textContent, [x + width / 2, y + height / 2]];
    }))""")


def test_every_slider_position_shows_what_sql_returns(db, page):
    known_places, communities_seen = places(page), 0
    for l, k, support in [(4, 60, 5), *itertools.product((4, 2, 3, 1), (60, 23, 1), (1, 4))]:
        for slider, value in {"l": l, "k": k, "support": support}.items():
            page.locator(f"#{slider}").fill(str(value))
        routes = [path.nodes for path in heavy_paths(db, l, k)]
        rows = db.rows("SELECT * FROM heavy_communities('edges', %s, %s, %s)", [l, k, support])
        cores = [row.core for row in rows]
        grown = [(edge["source"], edge["target"]) for row in rows for edge in row.edges]

        assert listed(page, "paths") == routes
        assert drawn_edges(page) == edges_of(routes)
        assert names(page, ".node") == sorted({node for route in routes for node in route})
        assert listed(page, "communities") == cores
        assert drawn_edges(page, ".core") == edges_of(cores)
        assert drawn_edges(page, ":not(.plain)") == edges_of(grown)
        assert page.locator("#communities small").all_text_contents() == [
            f"in {row.support} paths, {len(row.members)} members" for row in rows
        ]
        for node, place in places(page).items():
            assert place == pytest.approx(known_places.setdefault(node, place), abs=0.01)
        communities_seen += len(rows)
    assert communities_seen > 50


def test_widths_follow_weights_and_communities_differ_in_colour(page):
    lines = page.locator(".edge").evaluate_all("""edges => edges.map((edge) => [
        Number(edge.textContent.split(": ")[1].replaceAll(",", "")),
        Number(edge.querySelector(".line").getAttribute("stroke-width")),
    ])""")
    widths = [width for _, width in sorted(lines)]
    assert widths == sorted(widths)
    assert widths[-1] > widths[0] + 2
    colours = page.locator(".band").evaluate_all(
        "all => all.map((b) => getComputedStyle(b).stroke)"
    )
    assert len(set(colours)) == len(listed(page, "communities")) > 1
    assert page.locator(".arrow").count() == 0


def test_the_curve_has_the_best_weight_of_each_length(db, page):
    points = page.locator("#curve circle").all_text_contents()
    assert [float(point.split(": ")[1].replace(",", "")) for point in points] == [
        pytest.approx(heavy_paths(db, l, 1)[0].weight, rel=1e-4) for l in range(1, 5)
    ]


def test_pointing_at_a_row_lights_it_up(db, page):
    page.locator("#paths button").nth(2).hover()
    assert drawn_edges(page, ".lit") == edges_of([heavy_paths(db, 4, 3)[2].nodes])
    page.locator("#communities button").first.hover()
    members = db.value("SELECT members FROM heavy_communities('edges', 4, 60, 5) LIMIT 1")
    assert names(page, ".node.lit") == sorted(members)
    page.locator("h1").hover()
    assert page.locator(".lit, .dimmed").count() == 0


def test_a_chosen_community_lists_its_members(db, page):
    members = db.column("SELECT members FROM heavy_communities('edges', 4, 60, 5)")
    assert page.locator(".members:visible").count() == 0
    page.locator("#communities button").nth(1).click()
    assert sorted(page.locator(".members span:visible").all_text_contents()) == sorted(members[1])


def test_a_node_leads_to_its_paths_and_communities(db, page):
    paths = [path.nodes for path in heavy_paths(db, 4, 60)]
    communities = db.rows("SELECT * FROM heavy_communities('edges', 4, 60, 5)")
    clicked, typed = communities[-1].members[-1], communities[0].core[0]
    for node in (clicked, typed):
        if node is clicked:
            click_node(page, node)
        else:
            page.locator("#search").fill(node)
        assert names(page, ".node.found") == [node]
        assert listed(page, "paths") == [path for path in paths if node in path] != paths
        assert page.locator("#communities .rank").all_text_contents() == [
            str(row.community) for row in communities if node in row.members
        ]
    page.locator("#k").fill("20")
    assert listed(page, "paths") == [path for path in paths[:20] if typed in path]
    page.keyboard.press("Escape")
    assert listed(page, "paths") == paths[:20]


def test_the_keyboard_reaches_everything(db, page):
    def press(*keys):
        for key in keys:
            page.keyboard.press(key)

    press("Tab", "ArrowLeft", "Tab", "ArrowLeft", "Tab", "ArrowLeft")
    assert page.locator("#sliders span").all_text_contents() == ["3", "59", "4"]
    width = page.locator("#picture").bounding_box()["width"]
    press("Tab", "Tab", "Tab", "Tab", "Enter")
    assert page.locator("#picture").bounding_box()["width"] == 2 * width
    press("Tab", "Tab", "ArrowDown")
    second = edges_of([heavy_paths(db, 3, 2)[1].nodes])
    assert drawn_edges(page, ".lit") == second
    press("Enter", "Shift+Tab", "Shift+Tab")
    assert drawn_edges(page, ".lit") == second
    press("Escape")
    assert drawn_edges(page, ".lit") == []


def test_arrows_point_at_their_targets(db, open_page):
    create_edges(db, [(3, 2, 3), (2, 3, 1), (2, 1, 2), (4, 3, 1)])
    page = open_page(db.value("SELECT heavy_paths_html('edges', 1, directed => true)"))
    pointed_at = page.locator(".edge").evaluate_all("""edges => edges.map((edge) => {
        const { x, y } = edge.querySelector(".arrow").points[0];
        const distance = ({ cx, cy }) => Math.hypot(cx.baseVal.value - x, cy.baseVal.value - y);
        const circles = [...document.querySelectorAll(".node circle")];
        return [edge.textContent, circles.find((c) => distance(c) < 12).parentNode.textContent];
    })""")
    assert dict(pointed_at) == {"3 → 2: 3": "2", "2 → 3: 1": "3", "2 → 1: 2": "1", "4 → 3: 1": "3"}


@pytest.mark.parametrize("viewport", [DESKTOP, PHONE], ids=["desktop", "phone"])
def test_labels_are_readable_and_nothing_overflows(db, open_page, viewport):
    create_complete_graph(db, 60, weight=LONG_TAILED)
    labels = "SELECT i, 'Researcher no. ' || i FROM generate_series(1, 60) AS i"
    html = db.value("SELECT heavy_paths_html('edges', labels_sql => %s)", [labels])
    page = open_page(html, viewport)
    assert page.evaluate("document.documentElement.scrollWidth") == viewport["width"]
    shown = boxes(page, ".label:visible")
    assert len(shown) >= page.locator(".node").count() * (0.9 if viewport is DESKTOP else 0.4)
    assert all(box["left"] >= 0 and box["right"] <= viewport["width"] for box in shown)
    # A text's box has a little room around its letters.
    assert all(overlap(a, b) < 5 for a, b in itertools.combinations(shown, 2))


@pytest.mark.parametrize("labels_sql", [None, "SELECT i, text FROM labels"], ids=["ids", "labels"])
def test_users_text_stays_text(db, open_page, labels_sql):
    db.execute("CREATE TABLE labels (i text, text text)")
    db.copy_in("labels", enumerate(AWKWARD_TEXTS))
    create_edges(
        db, chain_of(range(len(AWKWARD_TEXTS)) if labels_sql else AWKWARD_TEXTS), ids="text"
    )
    title = f"</title>{AWKWARD_TEXTS[0]}"
    query = "SELECT heavy_paths_html('edges', 2, 99, 1, %s, title => %s)"
    page = open_page(db.value(query, [labels_sql, title]))
    assert names(page, ".node") == sorted(AWKWARD_TEXTS)
    assert sorted(page.locator(".label").all_text_contents()) == sorted(AWKWARD_TEXTS)
    assert {node for row in listed(page, "paths") for node in row} == set(AWKWARD_TEXTS)
    assert page.title() == page.locator("h1").text_content() == title


@pytest.mark.parametrize(
    ("rows", "arguments", "says"),
    [([], "5", "There are no paths of 5 edges."), (PAPER_EDGES, "2, 0", "k is 0")],
)
def test_says_so_when_there_are_no_paths(db, open_page, rows, arguments, says):
    create_edges(db, rows)
    page = open_page(db.value(f"SELECT heavy_paths_html('edges', {arguments})"))
    assert says in page.locator("#no-paths:visible").text_content()
    assert names(page, ".node") == []


def test_shorter_paths_are_shown_where_the_longest_do_not_exist(db, open_page):
    create_edges(db, [(1, 2, 1), (2, 3, 1)])
    page = open_page(db.value("SELECT heavy_paths_html('edges')"))
    assert "slider to 2" in page.locator("#no-paths:visible").text_content()
    page.locator("#l").fill("2")
    assert page.locator("#no-paths").is_hidden()
    assert drawn_edges(page) == [["1", "2"], ["2", "3"]]
