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
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from streamlit.proto.WidgetStates_pb2 import WidgetState
from websockets.asyncio.client import connect

from dashboard.components.widgets import UNEXPECTED
from tests import live
from tests.benchmarks.figures import table

VISITORS, MCMC_VISITORS = 30, 2
PAUSE, SECONDS = 5.0, 60.0


class Visitor:
    def __init__(self, socket, address):
        self.socket, self.address, self.page = socket, address, ""
        self.states, self.elements = {}, []
        self.timers = {}  # for each fragment that reruns by itself: its interval, and when it is next due
        self.errors = 0

    def widget(self, kind, label):
        found = (getattr(e, kind) for e in self.elements if e.WhichOneof("type") == kind)
        return next((widget.id for widget in found if widget.label.startswith(label)), None)

    async def rerun(self, change=None, fragment=""):
        message = BackMsg()
        message.rerun_script.page_name, message.rerun_script.fragment_id = self.page, fragment
        message.rerun_script.is_auto_rerun = bool(fragment)
        message.rerun_script.context_info.url = self.address
        if change is not None and not change.trigger_value:
            self.states[change.id], change = change, None
        message.rerun_script.widget_states.widgets.extend([*self.states.values(), *filter(None, [change])])
        await self.socket.send(message.SerializeToString())
        elements, timers = [], {}
        while True:
            reply = ForwardMsg.FromString(await asyncio.wait_for(self.socket.recv(), 120))
            if reply.HasField("new_session"):  # each run starts with one
                elements, timers = [], {}
            elif reply.HasField("auto_rerun"):
                interval = reply.auto_rerun.interval
                timers[reply.auto_rerun.fragment_id] = interval, time.perf_counter() + interval
            elif reply.delta.HasField("new_element"):
                element = reply.delta.new_element
                elements.append(element)
                self.errors += element.HasField("exception") or element.alert.body == UNEXPECTED
            elif reply.HasField("script_finished"):
                if reply.script_finished == ForwardMsg.FINISHED_SUCCESSFULLY:  # the whole page
                    self.elements, self.timers = elements, timers
                if reply.script_finished != ForwardMsg.FINISHED_EARLY_FOR_RERUN:
                    return

    async def idle(self, until):
        """Rerun the timed fragments as a browser does."""
        while self.timers:
            fragment, (interval, due) = min(self.timers.items(), key=lambda timer: timer[1][1])
            if max(due, time.perf_counter()) >= until:
                break
            await asyncio.sleep(due - time.perf_counter())
            self.timers[fragment] = interval, time.perf_counter() + interval
            await self.rerun(fragment=fragment)
        await asyncio.sleep(until - time.perf_counter())

    @property
    def has_bands(self):
        return any("Shading" in element.markdown.body for element in self.elements)

    async def take_seed(self, seed):
        await self.rerun(WidgetState(id=self.widget("number_input", "Random seed"), double_value=seed))


async def slide(visitor, number, until, times, banded):
    rng, count = random.Random(number), 4
    await visitor.idle(time.perf_counter() + rng.uniform(0, PAUSE))
    while (started := time.perf_counter()) < until:
        count += 1 if count == 2 else -1 if count == 8 else rng.choice((-1, 1))
        change = WidgetState(id=visitor.widget("slider", "Number of end members"))
        change.double_array_value.data.append(count)
        await visitor.rerun(change)
        times.append(time.perf_counter() - started)
        assert [e.metric.body for e in visitor.elements if e.metric.label == "End members"] == [str(count)]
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
    url = address.replace("http", "ws") + "/_stcore/stream"
    visitors = [
        Visitor(await connect(url, max_size=None, proxy=None), address)
        for _ in range(VISITORS + MCMC_VISITORS)
    ]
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
        memory = max(memory, server.memory_info().rss)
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
            "95 % within (2 s)",
            "peak GB (2)",
            "bands before the next move",
        ),
        rows,
    )
