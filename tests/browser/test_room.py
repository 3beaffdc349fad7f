"""A room full of visitors gets worker processes, and one visitor alone does not."""

import asyncio
import time
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

from dashboard.serving.workers import ROOM_VISITORS
from tests import live
from tests.socket_visitor import Visitor

pytestmark = pytest.mark.browser


async def fill_the_room(address, server):
    visitors, deadline = [], time.monotonic() + live.PATIENCE_MS / 1000
    for _ in range(ROOM_VISITORS):
        assert not server.children()
        visitors.append(await Visitor.arrive(address))
        await visitors[-1].rerun()
    while len(server.children()) < 2:  # the second starts once the first is ready
        assert time.monotonic() < deadline
        await asyncio.sleep(0.1)
    last = visitors[-1]
    await last.rerun(last.slider_at(3))
    while not last.has_bands:
        assert time.monotonic() < deadline
        await last.idle(time.perf_counter() + 1.5)
    for visitor in visitors:
        await visitor.socket.close()
    return last.count, last.errors


def test_the_fifth_visitor_starts_the_workers_and_gets_a_fit_with_bands():
    with live.dashboard() as (address, process), ThreadPoolExecutor() as thread:
        visit = fill_the_room(address, psutil.Process(process.pid))
        assert thread.submit(asyncio.run, visit).result() == (3, 0)
