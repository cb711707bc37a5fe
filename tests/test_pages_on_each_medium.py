"""Both pages on paper, on a phone and in the dark."""

import pypdfium2
import pytest
from support.browser import PHONE, WIDE, boxes, lies_within, listed, names
from support.drawings import LONG_NAMES, page_of_cycles
from support.paths import create_complete_graph

LABELS = "SELECT n, 'Node' || n || '!' FROM generate_series(1, 30) AS n"
PATHS = f"SELECT heavy_paths_html('edges', 4, 60, 2, $${LABELS}$$)"
ROUTES = "SELECT routes_html(r) FROM heavy_routes('edges', 3, 40) AS r"
BOTH_PAGES = pytest.mark.parametrize(
    ("query", "list_id"), [(PATHS, "paths"), (ROUTES, "routes")], ids=["paths", "routes"]
)

# Each text's colour against the first background beneath it, by WCAG's formula.
CONTRASTS = """elements => {
    const canvas = document.createElement("canvas").getContext("2d", { willReadFrequently: true });
    const luminance = (colour) => {
        canvas.fillStyle = colour;
        canvas.fillRect(0, 0, 1, 1);
        const [r, g, b] = [...canvas.getImageData(0, 0, 1, 1).data].map((byte) =>
            byte < 11 ? byte / 255 / 12.92 : ((byte / 255 + 0.055) / 1.055) ** 2.4);
        return 0.2126 * r + 0.7152 * g + 0.0722 * b + 0.05;
    };
    const beneath = (element) => {
        const colour = getComputedStyle(element).backgroundColor;
        return colour === "rgba(0, 0, 0, 0)" ? beneath(element.parentElement) : colour;
    };
    return elements.map((element) => {
        const style = getComputedStyle(element);
        const ink = element.ownerSVGElement ? style.fill : style.color;
        return luminance(ink) / luminance(beneath(element));
    });
}"""


def squeezed(text):
    return "".join(text.split())


def printed(page, paper="A4"):
    """The text that lies within each sheet's margins, without its spaces."""
    texts = []
    for sheet in pypdfium2.PdfDocument(page.pdf(format=paper)):
        width, height = sheet.get_size()
        texts.append(
            squeezed(sheet.get_textpage().get_text_bounded(30, 30, width - 30, height - 30))
        )
    # PDFium has a sign of its own for a hyphen at the end of a line.
    return [text.replace("\x02", "-") for text in texts]


@pytest.mark.parametrize(
    ("accounts", "viewport", "paper"),
    [
        (LONG_NAMES, WIDE, "A4"),
        (LONG_NAMES, PHONE, "Letter"),
        ([f"Account no. {n}." for n in range(20)], WIDE, "Letter"),
    ],
    ids=["wide", "phone", "20 edges"],
)
def test_the_chosen_route_prints_whole_on_one_sheet(db, open_page, accounts, viewport, paper):
    page = open_page(page_of_cycles(db, accounts), viewport)
    page.locator("#routes button").nth(1).click()
    page.locator("#enlarge").click()
    rows = db.rows("SELECT id::text, weight, at::text FROM transfers ORDER BY at")
    on_screen = boxes(page, "#picture, #plot, .label, li")

    (sheet,) = printed(page, paper)

    for name in accounts:
        # In the graph, the timeline and the list, and as a payer and a payee.
        assert sheet.count(squeezed(name)) >= 5
    for row in rows[1:-1]:
        assert row.id in sheet
        assert f"{row.weight.normalize():,f}" in sheet
        assert sheet.count(squeezed(row.at)) >= 2
    assert squeezed(rows[0].at) not in sheet
    assert boxes(page, "#picture, #plot, .label, li") == on_screen


def test_a_longer_route_goes_on_to_more_sheets(db, open_page):
    accounts = [f"Account{n}." for n in range(60)]
    sheets = printed(open_page(page_of_cycles(db, accounts)))
    assert len(sheets) > 1
    assert all("".join(sheets).count(name) >= 5 for name in accounts)


@BOTH_PAGES
def test_with_nothing_chosen_everything_is_printed(db, open_page, query, list_id):
    create_complete_graph(db, 30)
    page = open_page(db.value(query), WIDE)
    page.keyboard.press("Escape")
    text = "".join(printed(page))
    for row in page.locator("li button .route, .members").all_text_contents():
        assert squeezed(row) in text
    assert len(listed(page, list_id)) >= 40


def test_a_chosen_community_prints_on_one_sheet(db, open_page):
    create_complete_graph(db, 30)
    page = open_page(db.value(PATHS), WIDE)
    page.locator("#communities button").first.click()
    members = names(page, ".node.lit")
    (sheet,) = printed(page)
    lists, _, picture = sheet.partition(squeezed("Best weight by path length"))
    assert all(member in picture and member in lists for member in members)
    assert lists.count("Members:") == 1


@BOTH_PAGES
def test_a_phone_shows_the_list_with_the_graph(db, open_page, query, list_id):
    create_complete_graph(db, 30)
    page = open_page(db.value(query), PHONE)
    screen = {"left": 0, "top": 0, "right": PHONE["width"], "bottom": PHONE["height"]}
    for number in (1, 39):
        page.locator(f"#{list_id} button").nth(number).click()
        (graph,), (row,) = boxes(page, "#picture"), boxes(page, "[aria-pressed=true]")
        assert lies_within(graph, screen)
        assert lies_within(row, screen | {"top": graph["bottom"]})


@BOTH_PAGES
@pytest.mark.parametrize("theme", ["light", "dark"])
def test_text_stands_out_in_both_themes(db, open_page, query, list_id, theme):
    create_complete_graph(db, 30)
    page = open_page(db.value(query))
    page.emulate_media(color_scheme=theme)
    page.locator(f"#{list_id} button").nth(1).click()
    assert page.locator(".rank.coloured").count() > 10
    texts = "h1, h2 span, #summary, figcaption, small, bdi, .rank, .weight, .label, #curve text"
    assert (
        min(max(ratio, 1 / ratio) for ratio in page.locator(texts).evaluate_all(CONTRASTS)) >= 4.5
    )
    (heading,) = page.locator("h1").evaluate_all(CONTRASTS)
    assert (heading > 1) == (theme == "dark")


def test_paper_is_white_in_the_dark_too(db, open_page):
    page = open_page(page_of_cycles(db))
    page.emulate_media(color_scheme="dark")
    (sheet,) = pypdfium2.PdfDocument(page.pdf(print_background=True))
    pixels = bytes(sheet.render(grayscale=True).buffer)
    assert pixels.count(255) > 0.8 * len(pixels)
