"""The dashboard in Chromium: start-up, slider to repaint, and every page at 20,000 samples."""

import statistics
import sys
import tempfile
import time
from pathlib import Path

from playwright.sync_api import expect

from dashboard.components.widgets import UNEXPECTED
from dashboard.grain.source import DEFAULT_DEMO
from tests import installed, live
from tests.benchmarks.figures import table
from unmixcore.export.tables import csv_bytes
from unmixcore.synthetic import random_mixture

# Resolves once each chart has redrawn with the lines wanted, and the browser has painted them.
# Bands are not counted: they come later, and are being worked out or drawn while the slider moves.
_REPAINTED = """wanted => new Promise((done, fail) => {
    setTimeout(() => fail(`not drawn: ${document.body.innerText}`), 90000);
    const drawn = ([key, count]) =>
        document.querySelector(`.st-key-${key} .js-plotly-plot`)?._fullData
            ?.filter(trace => trace.fill !== "toself").length === count;
    const look = () => Object.entries(wanted).every(drawn)
        ? requestAnimationFrame(() => done()) : setTimeout(look, 5);
    look();
})"""
_WALK = (5, 6, 5, 4, 3, 2, 3, 4)


def start_seconds(browser, command, port, chart, env=None):
    """From the command to the first chart: once with a new browser, and three times with its cache warm."""
    context, times = live.new_page(browser).context, []
    for _ in range(4):
        page, started = context.new_page(), time.perf_counter()
        with live.serving(command, port, env) as (address, _):
            page.goto(address)
            page.evaluate(_REPAINTED, {chart: 4})
            times.append(time.perf_counter() - started)
        page.close()
    context.close()
    return f"{times[0]:.1f}", f"{statistics.median(times[1:]):.1f}"


def start_rows(browser):
    port = live.free_port()
    yield "bare page", *start_seconds(browser, bare_command(port), port, "chart0")
    with tempfile.TemporaryDirectory() as folder:
        unmix = installed.install("wheel", Path(folder)) / "unmix"
        command, env = [unmix, "--no-browser", "--port", str(port)], installed.outside_the_checkout()
        yield "Unmix, from a new wheel", *start_seconds(browser, command, port, "end_members", env)


def slider_seconds(browser, address, traces_for):
    """The median of two walks of the slider, that of its moves to a count not yet seen, and the slowest."""
    page = live.new_page(browser)
    page.goto(address)
    page.evaluate(_REPAINTED, traces_for(4))
    times, first_times, count = [], {}, 4
    for target in 2 * _WALK:
        page.wait_for_timeout(1500)
        started = time.perf_counter()
        page.get_by_role("slider").first.press("ArrowRight" if target > count else "ArrowLeft")
        page.evaluate(_REPAINTED, traces_for(target))
        times.append(time.perf_counter() - started)
        if target != 4:
            first_times.setdefault(target, times[-1])
        count = target
    page.context.close()
    return statistics.median(times), statistics.median(first_times.values()), max(times)


def bands_seconds(browser, address):
    """From the slider to the bands, for fits that the server has not met."""
    page, times = live.new_page(browser), []
    for seed in (1, 2, 3):
        page.goto(f"{address}/?demo={DEFAULT_DEMO}&seed={seed}")
        live.wait_for_bands(page, "end_members")
        started = time.perf_counter()
        page.get_by_role("slider").first.press("ArrowLeft")
        live.wait_for_traces(page, "end_members", 3)
        live.wait_for_bands(page, "end_members")
        times.append(time.perf_counter() - started)
    page.context.close()
    return statistics.median(times), statistics.median(times), max(times)


def bare_command(port):
    flags = [f"--server.port={port}", "--server.address=localhost", "--server.headless=true"]
    flags += ["--browser.gatherUsageStats=false", "--server.fileWatcherType=none"]
    return [sys.executable, "-m", "streamlit", "run", str(Path(__file__).with_name("_bare_page.py")), *flags]


def large_file_rows(browser, address):
    values = 100 * random_mixture(4, 20_000).data.values.round(6)
    values.insert(0, "Depth (cm)", range(len(values)))
    page = live.new_page(browser)
    page.goto(address)
    live.settle(page)
    file = {"name": "large.csv", "mimeType": "text/csv", "buffer": csv_bytes(values)}

    def timed(step):
        started = time.perf_counter()
        step()
        live.settle(page)
        assert page.get_by_text(UNEXPECTED).count() == 0
        return f"{time.perf_counter() - started:.1f}"

    def upload():
        page.get_by_test_id("stSidebar").locator("input[type=file]").first.set_input_files(file)
        expect(page.locator("h1")).to_have_text("large")

    yield "upload, suggested count and first fit", timed(upload)
    yield "one end member fewer", timed(lambda: page.get_by_role("slider").first.press("ArrowLeft"))
    for title in ("Data", "How many?", "Uncertainty", "Compare", "Sediment", "MCMC", "Save and export"):
        yield f"open {title}", timed(lambda title=title: live.go_to(page, title))


def run():
    with live.chromium() as browser:
        table(("start to first result", "very first (10 s)", "later (5 s)"), start_rows(browser))

        port = live.free_port()
        with live.serving(bare_command(port), port) as (address, _):
            bare = slider_seconds(browser, address, lambda k: {f"chart{i}": k for i in range(4)})
        with live.dashboard() as (address, _):
            ours = slider_seconds(
                browser, address, lambda k: {"end_members": k, "abundances": k, "sample_fit": k + 2}
            )
            rows = [
                ("bare page", *bare),
                ("Unmix", *ours),
                ("ratio (at most 1.3)", *(a / b for a, b in zip(ours, bare, strict=True))),
                ("Unmix, until the bands are drawn too", *bands_seconds(browser, address)),
            ]
            table(
                ("slider to repaint", "median (s)", "to a new count (s)", "slowest (s)"),
                [(name, *(f"{each:.2f}" for each in seconds)) for name, *seconds in rows],
            )
            table(("20,000 x 100", "seconds"), large_file_rows(browser, address))
