"""From the slider to the repaint in Chromium, beside a bare Streamlit page."""

import statistics
import sys
import time
from pathlib import Path

from tests import live
from tests.benchmarks.figures import table

# Resolves once each chart shows the lines wanted, and its bands if `banded`, and they are painted.
# It gives the seconds since the last key press or move of the mouse.
REPAINTED = """([wanted, banded]) => window.repainted = new Promise((done, fail) => {
    setTimeout(() => fail(`not drawn: ${document.body.innerText}`), 90000);
    let since = 0;
    for (const kind of ["keydown", "pointermove"]) addEventListener(kind, e => since = e.timeStamp, true);
    const drawn = ([key, count]) => {
        const traces = [...document.querySelectorAll(`.st-key-${key} .js-plotly-plot`)]
            .find(chart => chart.checkVisibility({visibilityProperty: true}))?._fullData ?? [];
        const bands = traces.filter(trace => trace.fill === "toself").length;
        return traces.length - bands === count && (!banded || bands === count);
    };
    const look = () => Object.entries(wanted).every(drawn)
        ? setTimeout(() => done((performance.now() - since) / 1000)) : requestAnimationFrame(look);
    requestAnimationFrame(look);
})"""
_WALK = (5, 6, 5, 4, 3, 2, 3, 4)


def walk_seconds(page, charts, banded, drag=False, pause=1200):
    """The median and the slowest repaint over a walk of the slider, by the arrow keys or in one drag."""
    times, count = [], 4
    page.get_by_role("slider").first.focus()
    if drag:
        points = {each: live.slider_point(page, each) for each in _WALK}
        page.mouse.move(*points[4])
        page.mouse.down()
    for target in _WALK:
        page.wait_for_timeout(pause)
        page.evaluate(f"wanted => {{ ({REPAINTED})(wanted); }}", [dict.fromkeys(charts, target), banded])
        if drag:
            page.mouse.move(*points[target])
        else:
            page.keyboard.press("ArrowRight" if target > count else "ArrowLeft")
        times.append(page.evaluate("window.repainted"))
        count = target
    if drag:
        page.mouse.up()
    return statistics.median(times), max(times)


def slider_rows(browser):
    page, port = live.new_page(browser), live.free_port()
    with live.serving(bare_command(port), port) as (address, _):
        page.goto(address)
        live.wait_for_traces(page, "chart3", 4)
        bare = walk_seconds(page, [f"chart{i}" for i in range(4)], False)
    rows = {"bare page, arrow keys": bare}
    with live.dashboard() as (address, _):
        page.goto(address)
        live.wait_for_traces(page, "end_members", 4)
        started = time.perf_counter()
        for banded in (False, True):
            live.wait_for_counts(page, range(2, 9), banded)
            seconds = time.perf_counter() - started
            print(f"Counts 2 to 8{' with bands' * banded}: {seconds:.1f} s after the first chart")
        charts = ("end_members", "abundances")
        rows["Unmix with bands, arrow keys"] = walk_seconds(page, charts, True)
        rows["the same, without a pause"] = walk_seconds(page, charts, True, pause=100)
        rows["Unmix with bands, dragged"] = walk_seconds(page, charts, True, drag=True, pause=300)
    page.context.close()
    return [
        (name, f"{usual:.3f}", f"{slowest:.3f}", f"{usual / bare[0]:.2f}")
        for name, (usual, slowest) in rows.items()
    ]


def bare_command(port):
    flags = [f"--server.port={port}", "--server.address=localhost", "--server.headless=true"]
    flags += ["--browser.gatherUsageStats=false", "--server.fileWatcherType=none"]
    return [sys.executable, "-m", "streamlit", "run", str(Path(__file__).with_name("_bare_page.py")), *flags]


def run():
    with live.chromium() as browser:
        table(
            ("slider to repaint", "median (s)", "slowest (s)", "over the bare page (0.3)"),
            slider_rows(browser),
        )
