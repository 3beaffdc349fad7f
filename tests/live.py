"""A real server and a real browser, for the browser tests and the benchmarks."""

import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager

from playwright.sync_api import expect, sync_playwright

UNMIX = (sys.executable, "-m", "dashboard.command")
# Generous by default, since a visit may compile and sample while other tests take the cores.
PATIENCE_MS = 1000 * int(os.environ.get("UNMIX_TEST_PATIENCE", 120))
expect.set_options(timeout=PATIENCE_MS)

LAPTOP = {"width": 1366, "height": 768}
_QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]


def chromium_path():
    return next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


@contextmanager
def serving(command, port, env=None):
    """Run `command` outside the checkout until it listens on `port`. Gives its address and process."""
    with tempfile.TemporaryDirectory() as folder:
        env = {"UNMIX_PROJECTS": os.path.join(folder, "projects"), **(os.environ if env is None else env)}
        process = subprocess.Popen(command, cwd=folder, env=env, stdout=subprocess.DEVNULL)
        try:
            for _ in range(3000):
                assert process.poll() is None, "the server ended"
                with socket.socket() as probe:
                    if probe.connect_ex(("127.0.0.1", port)) == 0:
                        break
                time.sleep(0.02)
            yield f"http://localhost:{port}", process
        finally:
            process.terminate()
            try:
                process.wait(10)
            except subprocess.TimeoutExpired:
                process.kill()


def dashboard(command=UNMIX, env=None, port=None):
    port = port or free_port()
    return serving([*command, "--no-browser", "--port", str(port)], port, env)


@contextmanager
def chromium(*flags):
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium_path(), args=[*_QUIET, *flags])
        try:
            yield browser
        finally:
            browser.close()


def new_page(browser, width=LAPTOP["width"], height=LAPTOP["height"], scheme="light"):
    page = browser.new_context(viewport={"width": width, "height": height}, color_scheme=scheme).new_page()
    page.set_default_timeout(PATIENCE_MS)
    return page


def settle(page):
    """Wait until the script has run and no chart is still loading."""
    page.wait_for_timeout(300)
    page.wait_for_selector('[data-testid="stApp"][data-test-script-state="notRunning"] h1')
    expect(page.get_by_test_id("stSkeleton")).to_have_count(0)


_ENTRY_OF = {
    **dict.fromkeys(("How many?", "Uncertainty", "Compare"), "Check"),
    **dict.fromkeys(("Proxies", "Sediment", "Groups", "Peaks"), "Interpret"),
    **dict.fromkeys(("Save and export", "Figure", "Projects"), "Export"),
}


def go_to(page, title):
    """Follow the top navigation and then the tabs, which keeps the visitor's session."""
    tab = page.locator(".st-key-tabs a").filter(has_text=title)
    if not tab.count():
        entries = page.locator('a[data-testid^="stTopNav"]')
        entries.filter(has_text=_ENTRY_OF.get(title, title), visible=True).first.click()
    if title in _ENTRY_OF:
        tab.click()
    settle(page)


def _plot(key):
    """The first screen has a chart for each count under one key, of which one is visible."""
    charts = f"[...document.querySelectorAll('.st-key-{key} .js-plotly-plot')]"
    return f"{charts}.find(chart => chart.checkVisibility({{visibilityProperty: true}}))"


def _lines(key):
    """Bands come a moment after the fit, so they do not count among the traces."""
    return f"{_plot(key)}?._fullData?.filter(t => t.fill !== 'toself')"


def wait_for_traces(page, key, count):
    page.wait_for_function(f"{_lines(key)}?.length === {count}")


def wait_for_bands(page, key):
    page.wait_for_function(f"{_plot(key)}?._fullData?.some(t => t.fill === 'toself')")


def traces(page, key):
    """Name, colour, x and y of each trace that the chart with this key has drawn."""
    page.wait_for_function(f"{_plot(key)}?._fullData?.length > 0")
    each = "t => ({name: t.name, colour: t.line?.color, x: Array.from(t.x ?? []), y: Array.from(t.y ?? [])})"
    return page.evaluate(f"{_lines(key)}.map({each})")


def axis_range(page, key, axis):
    return page.evaluate(f"{_plot(key)}._fullLayout.{axis}.range")


def wait_for_counts(page, counts, banded=False):
    """Until the first screen holds both charts of each of these counts, shown or not."""
    drawn = "some(t => t.fill === 'toself')" if banded else "length"
    for key in (f"frame-{count}-{name}" for count in counts for name in ("end_members", "abundances")):
        page.wait_for_function(
            f"document.querySelector('.st-key-{key} .js-plotly-plot')?._fullData?.{drawn}", polling=200
        )


def slider_point(page, count, most=10):
    """Where `count` lies on the track of the sidebar's slider."""
    box = page.locator(".st-key-count .stSlider").bounding_box()
    return box["x"] + 6 + (box["width"] - 12) * (count - 1) / (most - 1), box["y"] + box["height"] - 20


def upload(page, name, content):
    file = {"name": name, "mimeType": "text/csv", "buffer": content}
    page.get_by_test_id("stSidebar").locator("input[type=file]").first.set_input_files(file)


def first_name(page):
    """The first entry in the legend of the end members that are on show."""
    return page.locator(".st-key-end_members .legendtext").filter(visible=True).first
