"""Every page of the dashboard in Chromium, at 20,000 samples."""

import time
from pathlib import Path
from tempfile import TemporaryDirectory

from playwright.sync_api import expect

from dashboard.components.widgets import UNEXPECTED
from tests import live
from tests.benchmarks.figures import table
from unmixcore.export.tables import csv_bytes
from unmixcore.synthetic import random_mixture


def large_file_rows(browser, address, folder):
    values = 100 * random_mixture(4, 20_000).data.values.round(6)
    values.insert(0, "Depth (cm)", range(len(values)))
    page = live.new_page(browser)
    page.goto(address)
    live.settle(page)
    (file := Path(folder) / "large.csv").write_bytes(csv_bytes(values))  # Playwright is slow to pass a buffer

    def timed(step):
        started = time.perf_counter()
        step()
        seconds = time.perf_counter() - started
        assert page.get_by_text(UNEXPECTED).count() == 0
        return f"{seconds:.1f}"

    def one_fewer():
        page.get_by_role("slider").first.press("ArrowLeft")
        live.wait_for_traces(page, "abundances", 3)

    def upload():
        page.get_by_test_id("stSidebar").locator("input[type=file]").first.set_input_files(file)
        expect(page.locator("h1")).to_have_text("large")
        page.wait_for_function("document.body.textContent.includes('of 20,000 samples drawn')", polling=100)

    yield "upload, suggested count and first fit", timed(upload)
    yield "one end member fewer", timed(one_fewer)
    for title in ("Data", "How many?", "Uncertainty", "Compare", "Sediment", "MCMC", "Save and export"):
        yield f"open {title}", timed(lambda title=title: live.go_to(page, title))


def run():
    with live.chromium() as browser, live.dashboard() as (address, _), TemporaryDirectory() as folder:
        table(("20,000 x 100", "seconds"), large_file_rows(browser, address, folder))
