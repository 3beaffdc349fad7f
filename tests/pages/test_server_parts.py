"""The cache and the job queue, which all visitors share."""

import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from dashboard.serving import priority
from dashboard.serving.cache import Cache
from dashboard.serving.job_queue import Job, JobQueue
from tests.waiting import until
from unmixcore import InputError


def endless(progress):
    while True:
        progress(0.5)
        time.sleep(0.005)


def test_the_cache_drops_what_was_used_longest_ago():
    cache = Cache(most_bytes=2_000_000, most_entries=10)
    for key in "abac":
        cache.get(key, lambda: np.zeros(100_000))
    assert [key in cache for key in "abc"] == [True, False, True]


def test_callers_of_one_key_share_the_work():
    cache, calls, release = Cache(10**6, 10), [], threading.Event()

    def compute():
        calls.append(1)
        release.wait(30)
        return 7

    with ThreadPoolExecutor(4) as pool:
        answers = [pool.submit(cache.get, "key", compute) for _ in range(4)]
        until(lambda: all(answer.running() for answer in answers))
        release.set()
    assert ([answer.result() for answer in answers], calls) == ([7] * 4, [1])


def test_a_failure_is_not_cached():
    cache = Cache(10**6, 10)
    with pytest.raises(ZeroDivisionError):
        cache.get("key", lambda: 1 / 0)
    assert cache.get("key", lambda: 2) == 2


def test_jobs_wait_their_turn_and_the_queue_is_bounded():
    queue = JobQueue(workers=1, most_waiting=1, patience=60)
    first, second = Job("a", endless, lambda: True), Job("b", lambda progress: 5, lambda: True)
    queue.submit(first)
    until(lambda: first.progress > 0)
    queue.submit(second)
    assert (second.state, queue.place(second)) == ("waiting", 1)
    with pytest.raises(InputError, match="Too many"):
        queue.submit(Job("c", endless, lambda: True))
    queue.stop(first)
    until(lambda: not second.active)
    assert (first.state, second.state, second.value) == ("stopped", "done", 5)


def test_a_job_whose_visitor_has_left_goes_on_until_another_waits():
    steps = []

    def counting(progress):
        endless(lambda share: (progress(share), steps.append(share)))

    queue, job = JobQueue(workers=1, most_waiting=1, patience=0.01), Job("a", counting, lambda: False)
    queue.submit(job)
    until(lambda: len(steps) > 10)
    assert job.state == "running"
    queue.submit(other := Job("b", lambda progress: 5, lambda: True))
    until(lambda: not other.active)
    assert (job.state, other.value) == ("stopped", 5)


def test_a_job_goes_on_while_a_page_never_ends():
    job = Job("a", lambda progress: [progress(step / 5) for step in range(5)], lambda: True)
    with priority.drawing_a_page():
        assert not priority.wait_for_pages(0)
        JobQueue(workers=1, most_waiting=1, patience=60).submit(job)
        until(lambda: not job.active)
    assert job.state == "done"
    assert priority.wait_for_pages(0)
