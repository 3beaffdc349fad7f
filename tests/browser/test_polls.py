"""A page polls for its bands, and each poll carries the value of every control."""

import asyncio
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.socket_visitor import Visitor

pytestmark = pytest.mark.browser


async def count_after_a_poll_and_a_move(address):
    visitor = await Visitor.arrive(address)
    async with visitor.socket:
        await visitor.rerun()
        move = visitor.slider_at(3)
        await visitor.rerun(move, fragment=next(iter(visitor.timers)))
        await visitor.rerun(move)
    return visitor.count


def test_a_move_counts_though_a_poll_brought_its_value_first(address):
    with ThreadPoolExecutor() as thread:  # Playwright may hold this thread's event loop
        assert thread.submit(asyncio.run, count_after_a_poll_and_a_move(address)).result() == 3
