"""The page in headless Chromium."""

import itertools
import shutil
from pathlib import Path

import numpy as np
import pytest

from fecbench.report import write_report
from fecbench.results.report_options import PublishedCurve, PublishedPoint, ReportOptions
from fecbench.results.store import read_runs
from stored import store_run, waterfall

playwright = pytest.importorskip("playwright.sync_api", reason="playwright is not installed")
CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
pytestmark = pytest.mark.skipif(
    not CHROMIUM, reason="Chromium is not installed: apt install chromium"
)

HOSTILE = '<img src=x onerror="alert(1)"> ' + "long" * 30
PAPER = Path(__file__).parents[2] / "reports/paper/index.html"
# For each plot, its box, and the content and box of each of its texts.
BOXES = """plots => plots.map(plot => [
    plot.getBoundingClientRect().toJSON(),
    [...plot.querySelectorAll("text")].map(x => [x.textContent, x.getBoundingClientRect().toJSON()])
])"""


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    costs = {"latency": [0.001, 0.002], "work": np.arange(1, 1001), "work_unit": "steps"}
    points = waterfall("First", 0.05, 1000, **costs) + waterfall(HOSTILE, 0.07, 1000, **costs)
    points += [({"label": "Broken"}, 0, 0, HOSTILE)]
    points += [p for i in range(20) for p in waterfall(f"Code {i}", 0.03 + i / 500, section=2)]
    theirs = PublishedCurve("Theirs", HOSTILE, (PublishedPoint(0.06, 0.01, 0.1),))
    report_options = ReportOptions(published=(theirs,)), ReportOptions(figures=("fer",))
    store_run(folder, points, HOSTILE, report_options=report_options)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("fecbench.report.plotting.export.to_pdf_and_png", lambda *_: {})
        write_report(read_runs(folder)[0], folder)
    return folder / "index.html"


@pytest.fixture(scope="module")
def browser():
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=CHROMIUM)


@pytest.fixture
def visit(browser):
    """Opens a page. It must never complain, nor ask for anything but itself."""
    complaints, requests, pages = [], [], {}

    def open_page(path, width=1280, **options):
        page = browser.new_page(viewport={"width": width, "height": 900}, **options)
        pages[page] = path.as_uri()
        for event in ("console", "pageerror", "dialog"):
            page.on(event, lambda what: complaints.append(what))
        page.on("request", lambda request: requests.append(request.url))
        page.goto(path.as_uri())
        return page

    yield open_page
    for page in pages:
        page.close()
    assert not complaints
    assert [url for url in requests if not url.startswith("data:")] == list(pages.values())


def point_at(page, spot):
    spot.scroll_into_view_if_needed()
    page.evaluate("new Promise(requestAnimationFrame)")  # the scroll's event hides the tip
    box = spot.bounding_box()
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
    return box


def test_hovering_gives_the_counts_and_a_click_hides_a_curve(visit, report):
    page = visit(report)
    tip, figure = page.locator("#tip"), page.locator("#comparison-1 figure").first
    point_at(page, figure.locator('.spot[data-curve="1-1"]').nth(2))
    assert f"{HOSTILE}, flips 0.07\n10 of 1,000 frames failed" in tip.inner_text()
    box = point_at(page, figure.locator('.spot[data-curve="1-0"]').nth(4))
    assert "First, flips 0.054\n90 of 1,000 frames failed, 450 bit errors" in tip.inner_text()
    # The spot is where the marker is drawn.
    marker = figure.locator('g[data-curve="1-0"] use').last.bounding_box()
    assert abs(marker["x"] + marker["width"] / 2 - box["x"] - box["width"] / 2) < 1
    assert abs(marker["y"] + marker["height"] / 2 - box["y"] - box["height"] / 2) < 1

    def shown(name):
        marks = page.locator(f'[data-curve="{name}"]')
        return marks.evaluate_all("all => all.filter(mark => mark.getClientRects().length).length")

    before, others = shown("1-0"), shown("1-1")
    figure.get_by_role("button", name="First").click()
    assert (shown("1-0"), shown("1-1")) == (0, others)
    page.mouse.move(box["x"] + 6, box["y"] + 6)
    assert tip.is_hidden()
    page.locator("#comparison-1 figure").last.get_by_role("button", name="First").press("Enter")
    assert shown("1-0") == before > 20

    with page.expect_download() as started:
        page.get_by_text("Download the CSV").click()
    assert started.value.path().read_bytes() == report.with_name("results.csv").read_bytes()


def test_it_reads_without_scripts(visit, report):
    page = visit(report, java_script_enabled=False)
    assert "has the best threshold" in page.locator(".summary").first.inner_text()
    assert page.locator(".plot svg").first.is_visible()
    assert page.locator("#comparison-1 table").first.is_visible()
    assert "frames failed" in page.locator(".spot title").first.text_content()
    assert page.locator(".hint").first.is_hidden()


@pytest.mark.parametrize("which", ["made up", "paper"])
def test_nothing_overflows_on_a_phone_or_on_paper_and_no_labels_overlap(visit, report, which):
    if which == "paper" and not PAPER.exists():
        pytest.skip("reports/paper is not here")
    page = visit(PAPER if which == "paper" else report, width=390)
    page.evaluate("document.querySelectorAll('details').forEach(details => details.open = true)")
    assert page.evaluate("document.documentElement.scrollWidth") == 390
    plots = page.locator(".plot").evaluate_all(BOXES)
    assert plots
    for frame, boxes in plots:
        for text, box in boxes:
            assert frame["left"] - 1 <= box["left"] < box["right"] <= frame["right"] + 1, text
        for (one, a), (other, b) in itertools.combinations(boxes, 2):
            across = min(a["right"], b["right"]) - max(a["left"], b["left"])
            down = min(a["bottom"], b["bottom"]) - max(a["top"], b["top"])
            assert min(across, down) < 2, f"{one} overlaps {other}"
    page.emulate_media(media="print")
    page.set_viewport_size({"width": 700, "height": 1000})  # A4, less its margins
    assert page.evaluate("document.documentElement.scrollWidth") == 700
