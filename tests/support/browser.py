"""Opens pages in Chromium, and reads what they draw."""

import pytest
from playwright.sync_api import sync_playwright

from harness.chromium import chromium_path

DESKTOP = {"width": 1440, "height": 900}
LAPTOP = {"width": 1280, "height": 720}
WIDE = {"width": 1920, "height": 1080}
PHONE = {"width": 360, "height": 740}


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium_path())


@pytest.fixture
def open_page(browser, tmp_path):
    """Opens some HTML from a file. A console message, a dialog or a request fails the test."""
    context = browser.new_context(offline=True)
    file = tmp_path / "report.html"
    trouble = []

    def open_html(html, viewport=DESKTOP):
        file.write_text(html)
        page = context.new_page()
        page.set_viewport_size(viewport)
        page.on("console", lambda message: trouble.append(message.text))
        page.on("pageerror", lambda error: trouble.append(error))
        page.on("dialog", lambda dialog: (trouble.append(dialog.message), dialog.dismiss()))
        page.on("request", lambda request: request.url == file.as_uri() or trouble.append(request))
        page.goto(file.as_uri())
        return page

    yield open_html
    context.close()
    assert trouble == []


def names(page, selector):
    """The tooltips of some nodes or edges."""
    return sorted(page.locator(f"#picture {selector} > title").all_text_contents())


def listed(page, list_id):
    """The nodes in each row of a list."""
    return page.locator(f"#{list_id} li").evaluate_all(
        "rows => rows.map((row) => [...row.querySelectorAll('bdi')].map((bdi) => bdi.textContent))"
    )


def boxes(page, selector):
    """Where some elements are on the screen."""
    return page.locator(selector).evaluate_all(
        "all => all.map((element) => element.getBoundingClientRect().toJSON())"
    )


def overlap(a, b):
    """How far two boxes reach into each other."""
    across = min(a["right"], b["right"]) - max(a["left"], b["left"])
    down = min(a["bottom"], b["bottom"]) - max(a["top"], b["top"])
    return min(across, down)


def lies_within(inner, outer):
    return all(inner[side] > outer[side] - 1 for side in ("left", "top")) and all(
        inner[side] < outer[side] + 1 for side in ("right", "bottom")
    )


def click_node(page, name):
    title = page.locator("title").get_by_text(name, exact=True)
    page.locator("#picture .node", has=title).click()
