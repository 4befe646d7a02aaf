"""The report in real headless Chromium, from a file."""

import os
import re
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

import optimizer
from tests.report.folders import beam_study
from tests.report.sketches import HOSTILE

QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


@pytest.fixture(scope="module")
def browser():
    path = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if path is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("These tests need Chromium on the PATH.")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=QUIET)


@pytest.fixture
def show(browser, tmp_path):
    """Open a folder's report. Any console message or request fails the test."""
    page = browser.new_page(viewport={"width": 1366, "height": 768}, offline=True, reduced_motion="reduce")
    url, faults = (tmp_path / "page.html").as_uri(), []
    page.on("console", lambda message: faults.append(message.text))
    page.on("pageerror", lambda error: faults.append(error.message))
    page.on("request", lambda request: request.url.startswith((url, "data:")) or faults.append(request.url))

    def open_report(folder):
        optimizer.report(folder, tmp_path / "page.html")
        page.goto(url)
        page.wait_for_selector("body[data-ready]", timeout=120_000)
        return page

    yield open_report
    page.close()
    assert not faults


def column(page, place):
    return page.locator(f"#table tbody td:nth-child({place})").all_inner_texts()


def test_sorting_picking_and_motion(show, dwells):
    page = show(dwells)
    for part in ("#verdict", "#asked", "#found", "#hero svg"):
        expect(page.locator(part)).to_be_in_viewport(ratio=1)

    moving = page.locator("#hero path[transform]").first
    at_rest = moving.get_attribute("transform")
    page.click("#hero .play")
    expect(moving).not_to_have_attribute("transform", at_rest)
    page.click("#hero .play")

    page.select_option("#rows", "all, infeasible too")
    wobbles = sorted(map(float, column(page, 2)))
    assert len(wobbles) == 20
    for expected in (wobbles, wobbles[::-1]):
        page.click("#table th:has-text('wobble')")
        assert list(map(float, column(page, 2))) == expected

    overlay = page.locator("#pictures .view").first.locator(".design")
    expect(overlay).to_have_count(1)
    page.locator("#table tbody tr:not(.picked):has(span)").first.click()
    expect(overlay).to_have_count(2)
    expect(page.locator("#pictures .plot").first.locator(".scatterlayer .trace")).to_have_count(2)
    expect(page.locator("#side-by-side thead th")).to_have_count(3)
    page.locator("#picks button").last.click()
    expect(overlay).to_have_count(1)


def test_picking_in_the_pareto_plot_and_filtering_in_parallel_coordinates(show, front):
    page = show(front)
    assert "Knee of a Pareto set of 81" in page.inner_text("#found")
    page.locator("#scatter .scatterlayer .trace").first.locator(".point").first.click(force=True)
    expect(page.locator("#picks button")).to_have_text(["trial 20 ×", "trial 0 ×"])
    expect(page.locator("#table tr.picked")).to_have_count(2)

    page.locator("#parallel").scroll_into_view_if_needed()
    top = page.locator("#parallel .scatterlayer .trace").nth(-2).locator(".point").first.bounding_box()  # trial 20
    page.mouse.move(top["x"] - 30, top["y"] + top["height"] / 2)
    page.mouse.down()
    page.mouse.move(top["x"] + 30, top["y"] + 70, steps=3)
    page.mouse.up()
    expect(page.locator("#unfilter")).to_be_visible()
    assert 15 < len(masses := column(page, 2)) < 25 and max(map(float, masses)) < 3.2
    page.click("#unfilter")
    expect(page.locator("#row-count")).to_have_text("81 designs")


def test_a_sweep_with_analyses_on_a_phone_keeps_users_text_as_text(show, tmp_path):
    beam_study(tmp_path)
    study = tmp_path / "=<img src=x onerror=window.hacked=1> 'a'.toml"
    study.write_text(
        f"# {HOSTILE}\nmodel = 'beam.py:beam'\n[parameters]\nwidth = 2\nheight = {{ min = 2, max = 10 }}\n"
        f"grade = ['steel', '''{HOSTILE}''']\n[goal]\nminimize = 'mass'\nrequire = 'stress <= 60'\n"
        "[sweep]\npoints = 40\n[tolerances]\nwidth = 0.5\n"
    )
    folder = optimizer.sweep(study, tmp_path / "out").folder
    optimizer.sensitivity(study, folder, samples=128)
    optimizer.tolerance(study, folder, samples=1000)
    page = show(folder)
    assert page.inner_text("h1") == study.stem
    assert HOSTILE in column(page, 4)
    assert HOSTILE in page.locator("#maps .ytick").all_text_contents()
    assert HOSTILE in page.locator("#parallel .annotation-text").all_text_contents()
    assert HOSTILE in page.inner_text("#study")
    assert page.evaluate("window.hacked") is None
    expect(page.locator("#sensitivity .bars .point")).to_have_count(4)
    expect(page.locator("#tolerances .bars .point")).to_have_count(40)
    page.set_viewport_size({"width": 390, "height": 800})
    expect(page.locator("#maps .main-svg").first).to_have_attribute("width", re.compile(r"^3\d\d"))
    expect(page.locator("html")).to_have_js_property("scrollWidth", 390)
