"""Work behind the pages: shared, dropped when nobody wants it, and never tried twice in vain."""

import threading
import time

import pytest

from dashboard.serving.background import Background, Failure
from dashboard.serving.cache import Cache
from tests.waiting import until
from unmixcore import InputError


@pytest.fixture
def cache():
    return Cache(most_bytes=10**6, most_entries=10)


class Endless:
    """Work that ends only by being dropped."""

    def __init__(self):
        self.started, self.ended = threading.Event(), threading.Event()

    def __call__(self, progress):
        self.started.set()
        try:
            while True:
                progress(0.5)
                time.sleep(0.002)
        finally:
            self.ended.set()


def test_a_new_wish_drops_the_work_for_the_one_before(cache):
    background, first = Background(cache, 60), Endless()
    background.wish("ann", 3, first)
    until(first.started.is_set)
    background.wish("ann", 4, lambda progress: "four")
    until(lambda: 4 in cache)
    assert first.ended.is_set()
    assert 3 not in cache


def test_work_goes_on_while_anyone_wants_it_and_is_done_once(cache):
    background, go, calls = Background(cache, 60), threading.Event(), []

    def work(progress):
        calls.append(1)
        go.wait(60)
        progress(1.0)
        return "three"

    background.wish("ann", 3, work)
    background.wish("bob", 3, work)
    until(lambda: calls)
    assert background.backlog() == 1
    background.drop_unless("ann", 4)
    go.set()
    until(lambda: 3 in cache)
    assert (cache.get(3, str), calls) == ("three", [1])


def test_what_most_visitors_want_is_done_first(cache):
    background, first, done = Background(cache, 60), Endless(), []
    background.wish("ann", 2, first)
    until(first.started.is_set)
    for who, key in (("bob", 3), ("cho", 4), ("dev", 4)):
        background.wish(who, key, lambda progress, key=key: done.append(key))
    background.drop_unless("ann", None)
    until(lambda: len(done) == 2)
    assert done == [4, 3]


def test_the_wish_of_a_closed_tab_is_dropped(cache):
    background, work = Background(cache, 0.2), Endless()
    while not work.started.wait(0.01):
        background.wish("ann", 3, work)
    until(work.ended.is_set)
    assert 3 not in cache


def test_a_page_that_must_wait_takes_the_work_over(cache):
    background, work = Background(cache, 60), Endless()
    background.wish("ann", 3, work)
    until(work.started.is_set)
    with background.taken_over(3):
        assert cache.get(3, lambda: "the page's") == "the page's"


@pytest.mark.parametrize(
    ("error", "reason"), [(InputError("Too few."), "Too few."), (KeyError(1), "its own")]
)
def test_a_failure_is_kept_and_the_next_wish_is_served(cache, error, reason):
    def fail(progress):
        raise error

    background = Background(cache, 60)
    background.wish("ann", 3, fail)
    background.wish("bob", 4, lambda progress: "four")
    until(lambda: 4 in cache)
    assert isinstance(kept := cache.get(3, str), Failure)
    assert reason in kept.reason
