"""The cache and the job queue, which all visitors share."""

import threading
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
import pytest

from dashboard.components import jobs
from dashboard.grain import source
from dashboard.serving import priority
from dashboard.serving.cache import SHARED, Cache
from dashboard.serving.job_queue import Job, JobQueue
from tests.recovery.sessions import in_a_session
from tests.waiting import until
from unmixcore import InputError
from unmixcore.export.template import template_csv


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


def test_jobs_wait_and_the_queue_is_bounded():
    queue = JobQueue(threads=1, most_waiting=1, patience=60)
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

    queue, job = JobQueue(threads=1, most_waiting=1, patience=0.01), Job("a", counting, lambda: False)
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
        JobQueue(threads=1, most_waiting=1, patience=60).submit(job)
        until(lambda: not job.active)
    assert job.state == "done"
    assert priority.wait_for_pages(0)


def shared(queue, key, work, rank=0):
    queue.submit(job := Job("", work, lambda: True, key, shared=True, rank=rank))
    return job


@pytest.fixture
def queue():
    return JobQueue(threads=1, most_waiting=100, patience=60)


def test_shared_work_goes_on_while_anyone_wants_it_and_is_done_once():
    queue, go, calls = JobQueue(threads=2, most_waiting=9, patience=60), threading.Event(), []

    def work(progress):
        calls.append(1)
        go.wait(60)
        progress(1.0)
        return "three"

    first, second = shared(queue, 3, work), shared(queue, 3, work)
    until(lambda: calls)
    assert len(queue) == 1
    queue.stop(first)
    go.set()
    until(lambda: not second.active)
    assert (second.value, calls) == ("three", [1])


def test_the_lowest_rank_goes_first_and_then_what_most_visitors_want(queue):
    first, done = shared(queue, 1, endless), []
    until(lambda: first.progress)
    for key, rank in ((2, 1), (2, 1), (2, 1), (3, 0), (4, 0), (4, 0)):
        shared(queue, key, lambda progress, key=key: done.append(key), rank)
    queue.stop(first)
    until(lambda: not len(queue))
    assert done == [4, 3, 2]


def test_a_claimed_job_pauses_and_runs_again_if_it_is_still_wanted(queue):
    job = shared(queue, 3, endless)
    until(lambda: job.progress)
    with queue.claim(3):
        until(lambda: job.state == "waiting")
        other = shared(queue, 4, lambda progress: "four", rank=1)
        until(lambda: other.value)
    until(lambda: job.state == "running")
    queue.stop(job)
    until(lambda: job.state == "stopped")


def raising(error):
    def work(progress):
        raise error

    return work


def test_no_error_costs_the_queue_its_thread(queue):
    failed, job = shared(queue, 3, raising(SystemExit())), shared(queue, 4, lambda progress: "four")
    until(lambda: not job.active)
    assert (failed.state, job.value) == ("failed", "four")


def requested(key, work):
    jobs.request("test", {key: work})
    until(lambda: jobs.if_ready(key))
    return jobs.if_ready(key)


def test_a_new_request_stops_the_work_for_the_one_before():
    def steps():
        jobs.request("test", {"endless": endless})
        return requested("next", lambda progress: 4)

    assert in_a_session(steps) == 4
    assert "endless" not in SHARED


def test_reading_a_file_stops_the_work_for_the_data_before():
    def steps():
        until(lambda: not jobs.REQUESTS)
        jobs.request("test", {"endless": endless})
        assert len(jobs.REQUESTS) == 1
        source.read_files([("core.csv", template_csv())], {})
        until(lambda: not jobs.REQUESTS)
        return source.current().name

    assert in_a_session(steps) == "core"


@pytest.mark.parametrize("ask", [requested, lambda key, work: jobs.wait_for(key, work, "Working")])
def test_bad_input_is_cached_for_all_but_a_passing_fault_is_not(ask):
    for error, expected in ((InputError("Too few."), jobs.Failure("Too few.")), (MemoryError(), 4)):
        key = object()
        assert isinstance(in_a_session(partial(ask, key, raising(error))), jobs.Failure)
        assert in_a_session(partial(ask, key, lambda progress: 4)) == expected


def test_a_passing_fault_is_tried_again_later_for_the_same_visitor(monkeypatch):
    def steps():
        key = object()
        requested(key, raising(MemoryError()))
        assert "its own" in requested(key, lambda progress: 4).reason
        monkeypatch.setattr(jobs, "RETRY_SECONDS", 0)
        return requested(key, lambda progress: 4)

    assert in_a_session(steps) == 4
