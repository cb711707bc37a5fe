"""The page of routes_html in Chromium. What it draws is compared with heavy_routes."""

import pytest
from support.browser import DESKTOP, PHONE, listed, names
from support.drawings import AWKWARD_TEXTS, page_of_times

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
        assert sorted(float(weight.replace(",", "")) for weight in weights) == pytest.approx(
            sorted(route.edge_weights), abs=0.06
        )
    page.locator("#alone").check()
    assert len(arrows(page)) == len(names(page, ".edge")) == len(routes[0].edge_ids)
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
