"""The page of routes_html in Chromium. What it draws is compared with heavy_routes."""

import itertools

import pytest
from support.browser import (
    DESKTOP,
    LAPTOP,
    PHONE,
    boxes,
    click_node,
    lies_within,
    listed,
    names,
    overlap,
)
from support.drawings import AWKWARD_TEXTS, LONG_NAMES, page_of_cycles, page_of_times

PAYMENTS = """
    CREATE TABLE payments AS
    SELECT id, id % 7 AS source, id * id % 11 AS target, 1000 + id * 37 % 101 + 0.25 AS weight,
           date '2025-01-01' + id * 13 % 50 AS day
    FROM generate_series(1, 90) AS id
"""
TRAILS = "heavy_routes('payments', 4, 12, directed => true, time_column => 'day')"
CYCLES = "heavy_routes('payments', 4, 12, min_l => 2, cycle => true, time_column => 'day')"


def cells(page, column):
    return page.locator(f"#rows .row-{column}").all_text_contents()


def arrows(page, kind=""):
    """Of the timeline, from left to right: x, and the names of the lines at its tail and tip."""
    return page.locator(f"#plot .edge{kind}").evaluate_all("""edges => {
        const lines = [...document.querySelectorAll("#names text")];
        const nameAt = (y) => lines.find((line) => Math.abs(line.getAttribute("y") - 4 - y) < 2);
        return edges.map((edge) => {
            const tip = edge.querySelector(".arrow").points[0];
            const ends = [edge.querySelector("circle").cy.baseVal.value, tip.y];
            return [tip.x, ...ends.map((y) => nameAt(y).textContent)];
        }).sort((a, b) => a[0] - b[0]);
    }""")


@pytest.mark.parametrize(("search", "viewport"), [(TRAILS, DESKTOP), (CYCLES, PHONE)])
def test_choosing_a_route_lights_it_up_and_lists_its_rows(db, open_page, search, viewport):
    db.execute(PAYMENTS)
    routes = db.rows(f"SELECT * FROM {search}")
    page = open_page(db.value(f"SELECT routes_html(r) FROM {search} AS r"), viewport)
    assert page.evaluate("document.documentElement.scrollWidth") == viewport["width"]
    assert listed(page, "routes") == [route.nodes for route in routes]
    for number in (11, 4, 0):
        route = routes[number]
        page.locator("#routes button").nth(number).click()
        assert cells(page, "id") == route.edge_ids
        assert cells(page, "time") == route.edge_times
        assert list(map(float, cells(page, "weight"))) == route.edge_weights
        assert names(page, ".node.lit") == sorted(set(route.nodes))
        assert len(names(page, ".edge.lit")) == len(route.edge_ids)
        lit = arrows(page, ".lit")
        assert [lit[0][1], *(target for _, _, target in lit)] == route.nodes
        weights = page.locator("#plot .label.lit:visible").all_text_contents()
        assert sorted(float(weight.replace(",", "")) for weight in weights) == sorted(
            route.edge_weights
        )
        assert page.locator("#axis .chosen").all_text_contents() == route.edge_times
    page.locator("#alone").check()
    assert len(arrows(page)) == len(names(page, ".edge")) == len(routes[0].edge_ids)
    page.locator("#alone").uncheck()
    page.keyboard.press("Escape")
    assert cells(page, "id") == []
    assert names(page, ".node") == sorted({node for route in routes for node in route.nodes})


def test_each_row_is_drawn_once_and_leads_to_a_route(db, open_page):
    db.execute(PAYMENTS)
    rows = db.value(f"SELECT count(DISTINCT id) FROM {TRAILS}, unnest(edge_ids) AS id")
    page = open_page(db.value(f"SELECT routes_html(r) FROM {TRAILS} AS r"))
    courses = page.locator("#picture .line").evaluate_all("a => a.map((l) => l.getAttribute('d'))")
    assert len(set(courses)) == len({x for x, _, _ in arrows(page)}) == rows
    edge = page.locator("#plot .edge:not(.lit)").first.element_handle()
    edge.query_selector("circle").click()
    assert "lit" in edge.get_attribute("class").split()


@pytest.mark.parametrize(
    ("type_", "times"),
    [("bigint", [2**62 + n for n in (0, 1, 2, 9)]), ("float8", [-1e-300, 0.5, 1.5e20, 1e21])],
)
def test_time_runs_across_without_rounding(db, open_page, type_, times):
    xs, sources, _ = zip(*arrows(open_page(page_of_times(db, type_, times))), strict=True)
    assert sources == ("0", "1", "2", "3")
    assert xs[3] - xs[2] > xs[2] - xs[1] > 0


@pytest.mark.parametrize("directed", [False, True])
def test_without_times_there_is_only_the_graph(db, open_page, directed):
    db.execute(PAYMENTS)
    search = "heavy_routes_query('SELECT source, target, weight FROM payments', 2, 3)"
    page = open_page(db.value(f"SELECT routes_html(r, {directed}, NULL) FROM {search} AS r"))
    assert page.locator("#timeline").is_hidden()
    assert page.locator("#rows th").all_text_contents() == ["from", "to", "weight"]
    assert page.locator(".arrow").count() == directed * len(names(page, ".edge"))


def test_users_text_stays_text(db, open_page):
    db.execute("CREATE TABLE edges (id text, source text, target text, weight int, time int)")
    texts = AWKWARD_TEXTS
    db.copy_in("edges", [(texts[n], texts[n], n, 1, n) for n in range(len(texts))])
    html = db.value("""
        SELECT routes_html(r, true, (SELECT jsonb_object_agg(target, id || '!') FROM edges))
        FROM heavy_routes('edges', 1, 99, directed => true, time_column => 'time') AS r
    """)
    assert html.isascii()
    page = open_page(html)
    shown = sorted([*texts, *(f"{text}!" for text in texts)])
    assert names(page, ".node") == sorted(page.locator("#names text").all_text_contents()) == shown
    assert cells(page, "id") == cells(page, "from") == [min(texts)]


def test_the_only_route_that_is_drawn_is_not_let_go(db, open_page):
    db.execute(PAYMENTS)
    route = db.rows(f"SELECT * FROM {TRAILS}")[3]
    page = open_page(db.value(f"SELECT routes_html(r) FROM {TRAILS} AS r"))
    button = page.locator("#routes button").nth(3)
    button.click()
    page.keyboard.press("Escape")
    for act in (page.locator("#alone").check, button.click, lambda: button.press("Escape")):
        act()
        assert names(page, ".node") == sorted(route.nodes)
        assert cells(page, "id") == route.edge_ids


def test_a_node_leads_to_its_routes(db, open_page):
    db.execute(PAYMENTS)
    labels = {str(node): f"Zoë {node}" for node in range(11)}
    routes = [
        [labels[node] for node in nodes] for nodes in db.column(f"SELECT nodes FROM {TRAILS}")
    ]
    query = f"SELECT routes_html(r, true, jsonb_object(%s::text[], %s::text[])) FROM {TRAILS} AS r"
    page = open_page(db.value(query, [list(labels), list(labels.values())]))
    rare = next(node for route in routes for node in route if node not in routes[0])
    passing = [route for route in routes if rare in route]

    click_node(page, rare)
    assert listed(page, "routes") == passing
    assert cells(page, "to") == passing[0][1:]
    assert page.locator("#routes-note").text_content() == f"{len(passing)} of 12 with “{rare}”."
    page.locator("#names text").get_by_text(rare, exact=True).click()
    assert listed(page, "routes") == routes

    for typed, expected in [
        ("ZOE 1", [route for route in routes if "Zoë 1" in route]),
        ("oe", routes),
        ("nobody", []),
    ]:
        page.locator("#search").fill(typed)
        assert listed(page, "routes") == expected
    page.locator("#plot .edge:not(.lit) circle").first.click()
    assert listed(page, "routes") == routes


def test_the_routes_of_several_groups_are_told_apart(db, open_page):
    db.execute(PAYMENTS)
    search = "heavy_routes('payments', 2, 2, directed => true, per => 'start')"
    ranks = db.column(f"SELECT rank FROM {search}")
    page = open_page(db.value(f"SELECT routes_html(r) FROM {search} AS r"))
    assert page.locator(".rank").all_text_contents() == [str(n + 1) for n in range(len(ranks))]
    assert page.locator("#routes small").all_text_contents() == [
        f"rank {rank} in its group, 2 edges" for rank in ranks
    ]
    page.locator("#routes button").nth(4).click()
    assert page.locator("#rows-heading").text_content() == "Rows of route 5"


@pytest.mark.parametrize(
    ("payments", "l", "chosen"),
    [
        # B's payment is the last of one route, and the first of another.
        ([("A", "B", 3), ("B", "C", 3), ("C", "Y", 1), ("Y", "A", 2), ("C", "D", 4)], 3, False),
        ([("A", "B", 3), ("B", "C", 3), ("C", "D", 3), ("X", "Y", 1), ("Y", "C", 2)], 3, False),
        # No one order suits all the routes round a circle.
        ([("A", "B", 3), ("B", "C", 3), ("C", "A", 3)], 2, True),
    ],
)
def test_rows_of_one_day_come_in_the_order_of_the_route(db, open_page, payments, l, chosen):
    db.execute("CREATE TABLE edges (source text, target text, weight int, day date)")
    db.copy_in("edges", [(a, b, 1, f"2025-03-0{day}") for a, b, day in payments])
    search = (
        f"heavy_routes('edges', {l}, 9, directed => true, time_column => 'day', min_gap => '0')"
    )
    routes = db.column(f"SELECT nodes FROM {search}")
    assert len(routes) > 1
    page = open_page(db.value(f"SELECT routes_html(r) FROM {search} AS r"))
    for button, nodes in zip(page.locator("#routes button").all()[::-1], routes[::-1], strict=True):
        button.click() if chosen else button.hover()
        assert [(a, b) for _, a, b in arrows(page, ".lit")] == list(itertools.pairwise(nodes))


@pytest.mark.parametrize("viewport", [LAPTOP, PHONE], ids=["laptop", "phone"])
def test_long_names_and_ids_are_whole_and_hide_nothing(db, open_page, viewport):
    page = open_page(page_of_cycles(db), viewport)
    assert page.evaluate("document.documentElement.scrollWidth") == viewport["width"]
    for alone in (False, True):
        page.locator("#alone").set_checked(alone)
        for drawing in ("#names", "#picture"):
            texts = page.locator(f"{drawing} .label:visible").all_text_contents()
            assert sorted(texts) == sorted(LONG_NAMES)
            (frame,), labels = boxes(page, drawing), boxes(page, f"{drawing} .label")
            assert all(lies_within(label, frame) for label in labels)
            assert all(overlap(a, b) < 3 for a, b in itertools.combinations(labels, 2))
        pairs = itertools.product(boxes(page, "#picture .label"), boxes(page, "#picture .arrow"))
        assert all(overlap(label, arrow) < 3 for label, arrow in pairs)
        (panel,) = boxes(page, "#rows-panel")
        assert max(cell["right"] for cell in boxes(page, "#rows bdi")) < panel["right"]


def test_names_that_are_too_long_to_draw_still_differ(db, open_page):
    twins = [f"{'Holding ' * 20}{middle}{' Limited' * 20}" for middle in "AB"]
    page = open_page(page_of_cycles(db, twins))
    assert len(set(page.locator("#names text").all_text_contents())) == 2
    assert sorted(cells(page, "from")) == twins


@pytest.mark.parametrize("viewport", [DESKTOP, PHONE], ids=["desktop", "phone"])
@pytest.mark.parametrize("length", [4, 16])
def test_the_axis_has_every_time_of_the_chosen_route(db, open_page, viewport, length):
    page = open_page(page_of_cycles(db, [str(node) for node in range(length)]), viewport)
    times = [time.replace(" ", "") for time in cells(page, "time")]
    assert page.locator("#axis .chosen").all_text_contents() == times
    (axis,), labels = boxes(page, "#axis"), boxes(page, "#axis text")
    assert all(lies_within(label, axis) for label in labels)
    assert all(overlap(a, b) <= 0 for a, b in itertools.combinations(labels, 2))


def test_a_last_departure_is_not_called_the_end(db, open_page):
    legs = "VALUES ('a', 'b', 1, time '08:00', time '09:00'), ('b', 'c', 1, '10:00', '18:00')"
    search = "heavy_routes_query(%s, 2, 1, time_column => 'column4', arrival_column => 'column5')"
    page = open_page(db.value(f"SELECT routes_html(r) FROM {search} AS r", [legs]))
    note = page.locator("#routes small").text_content()
    assert note == "2 edges, the first starting at 08:00:00, the last at 10:00:00"


def test_a_weight_is_exact_or_says_that_it_is_not(db, open_page):
    shown = {
        2711.04: "2,711.04",
        123456789012.34: "123,456,789,012.34",
        1.0000368: "1.0000368",
        0.1 + 0.2: "0.3",
        2.0**53 - 1: "9,007,199,254,740,991",
        -1.5e-300: "-1.5e-300",
        0.0: "0",
        1.00003681234567: "≈1.00004",
        0.99999999123456: "≈0.99999999",
        -2 / 3: "≈-0.666667",
        1e7 / 3: "≈3,333,333.33",
        1e30 / 3: "≈3.33333e+29",
    }
    query = """SELECT routes_html(ROW(1, w, '{a,b}', ARRAY[w], true, NULL, NULL, NULL)::heavy_route)
               FROM unnest(%s::float8[]) AS w"""
    weights = open_page(db.value(query, [list(shown)])).locator("#routes .weight")
    assert weights.all_text_contents() == list(shown.values())
    in_full = [weight.get_attribute("title").replace(",", "") for weight in weights.all()]
    assert list(map(float, in_full)) == list(shown)
