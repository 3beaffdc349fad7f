"""Thirty visitors on one server on loopback, each moving the slider every five seconds while two run MCMC.

Thirty browsers would measure the browsers, so each visitor speaks Streamlit's websocket protocol. An
update lasts from the slider's message until the server has sent the whole page. Between moves a visitor
asks for the bands and the suggested count as often as the page tells a browser to.
"""

import asyncio
import random
import time

import numpy as np
import psutil
from streamlit.proto.WidgetStates_pb2 import WidgetState

from tests import live
from tests.benchmarks.figures import table
from tests.socket_visitor import Visitor

VISITORS, MCMC_VISITORS = 30, 2
PAUSE, SECONDS = 5.0, 60.0


async def slide(visitor, number, until, times, banded):
    rng, count = random.Random(number), 4
    await visitor.idle(time.perf_counter() + rng.uniform(0, PAUSE))
    while (started := time.perf_counter()) < until:
        count += 1 if count == 2 else -1 if count == 8 else rng.choice((-1, 1))
        await visitor.rerun(visitor.slider_at(count))
        times.append(time.perf_counter() - started)
        assert visitor.count == count
        await visitor.idle(started + PAUSE)
        banded.append(visitor.has_bands)


async def sample(visitor, until):
    """Keeps a run going, and asks for its traces as often as the page does. Gives the runs started."""
    visitor.page, runs = "mcmc", 0
    await visitor.rerun()
    while time.perf_counter() < until:
        if visitor.widget("button", "Stop"):
            await visitor.idle(time.perf_counter() + PAUSE / 2)
        elif button := visitor.widget("button", "Run"):
            await visitor.rerun(WidgetState(id=button, trigger_value=True))
            runs += 1
        else:  # the run ended, and took its fragment with it
            await visitor.rerun()
    return runs


async def lesson(address, server, own_fits):
    visitors = [await Visitor.arrive(address) for _ in range(VISITORS + MCMC_VISITORS)]
    for number, visitor in enumerate(visitors, 1):
        await visitor.rerun()
        if own_fits:  # as if each had a file of their own: no fit can be shared
            await visitor.take_seed(number)
    times, banded, until, memory = [], [], time.perf_counter() + SECONDS, 0
    work = asyncio.gather(
        *(sample(visitor, until) for visitor in visitors[VISITORS:]),
        *(slide(visitor, number, until, times, banded) for number, visitor in enumerate(visitors[:VISITORS])),
    )
    while not work.done():
        memory = max(memory, sum(each.memory_info().rss for each in (server, *server.children())))
        await asyncio.sleep(0.5)
    runs = sum(work.result()[:MCMC_VISITORS])
    for visitor in visitors:
        await visitor.socket.close()
    middle, slow = np.quantile(times, [0.5, 0.95])
    errors = sum(visitor.errors for visitor in visitors)
    return (
        len(times),
        runs,
        errors,
        f"{middle:.2f}",
        f"{slow:.2f}",
        f"{memory / 2**30:.2f}",
        f"{np.mean(banded):.0%}",
    )


def run():
    rows = []
    for name, own_fits in (("all on one demo", False), ("no fit shared", True)):
        with live.dashboard() as (address, process):
            rows.append((name, *asyncio.run(lesson(address, psutil.Process(process.pid), own_fits))))
    table(
        (
            "class",
            "updates",
            "MCMC runs",
            "errors (0)",
            "median (s)",
            "95 % within (1 s)",
            "peak GB (2)",
            "bands before the next move",
        ),
        rows,
    )
