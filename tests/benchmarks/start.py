"""From the command to the first chart in Chromium, after a fresh install and later."""

import statistics
import subprocess
import tempfile
import time
from pathlib import Path

from tests import installed, live
from tests.benchmarks.figures import table
from tests.benchmarks.pages import REPAINTED, bare_command


def start_seconds(browser, command, port, chart, env=None):
    """From the command to the first chart: once with a new browser, and twice with its cache warm."""
    context, times = live.new_page(browser).context, []
    for _ in range(3):
        page, started = context.new_page(), time.perf_counter()
        with live.serving(command, port, env) as (address, _):
            page.goto(address)
            page.evaluate(REPAINTED, [{chart: 4}, False])
            times.append(time.perf_counter() - started)
        page.close()
    context.close()
    return f"{times[0]:.1f}", f"{statistics.median(times[1:]):.1f}"


def start_rows(browser):
    port = live.free_port()
    yield "bare page", *start_seconds(browser, bare_command(port), port, "chart0")
    with tempfile.TemporaryDirectory() as folder:
        unmix = installed.install("wheel", Path(folder)) / "unmix"
        # As the README's `pip install` does, and that of the bare page has.
        subprocess.run([unmix.with_name("python"), "-m", "compileall", "-qq", "-j0", Path(folder) / "env"])
        command, env = [unmix, "--no-browser", "--port", str(port)], installed.outside_the_checkout()
        yield "Unmix, from a new wheel", *start_seconds(browser, command, port, "end_members", env)


def run():
    with live.chromium() as browser:
        table(("start to first chart", "very first (bare + 2 s)", "later"), start_rows(browser))
