"""A visitor without a browser, who speaks Streamlit's websocket protocol to our own server."""

import asyncio
import time

from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from streamlit.proto.WidgetStates_pb2 import WidgetState
from websockets.asyncio.client import connect

from dashboard.components.widgets import UNEXPECTED


class Visitor:
    def __init__(self, socket, address):
        self.socket, self.address, self.page = socket, address, ""
        self.states, self.elements = {}, []
        self.timers = {}  # for each fragment that reruns by itself: its interval, and when it is next due
        self.errors = 0

    @classmethod
    async def arrive(cls, address):
        url = address.replace("http", "ws") + "/_stcore/stream"
        return cls(await connect(url, max_size=None, proxy=None), address)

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

    @property
    def count(self):
        (shown,) = (e.metric.body for e in self.elements if e.metric.label == "End members")
        return int(shown)

    def slider_at(self, count):
        change = WidgetState(id=self.widget("slider", "Number of end members"))
        change.double_array_value.data.append(count)
        return change

    async def take_seed(self, seed):
        await self.rerun(WidgetState(id=self.widget("number_input", "Random seed"), double_value=seed))
