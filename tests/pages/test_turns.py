"""Computations take turns, and a worker process gives what the server would have given."""

import os
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial

import numpy as np
import psutil
import pytest

import unmixcore as uc
from dashboard.serving.turns import Turns
from dashboard.serving.worker import Worker
from tests.waiting import until
from unmixcore.demos import load_demo
from unmixcore.errors import Cancelled


@pytest.fixture(scope="module")
def worker():
    started = Worker()
    yield started
    started.close()


@pytest.fixture(scope="module")
def data():
    return load_demo("soils")


def test_a_worker_gives_the_same_fit_and_bands_on_the_very_same_data(worker, data):
    fit, shares = worker.run(partial(uc.unmix, data, 4, "auto"), data), []
    banded = worker.run(partial(uc.intervals, fit), data, shares.append)
    here = uc.intervals(uc.unmix(data, 4, "auto"))
    assert banded.data is data
    assert banded.end_members.equals(here.end_members)
    assert np.array_equal(banded.bands.abundances_low, here.bands.abundances_low)
    assert len(shares) > 3
    assert shares == sorted(shares)


@pytest.mark.parametrize("stop", [Cancelled, KeyboardInterrupt])
def test_progress_stops_the_work_and_the_worker_goes_on(worker, data, stop):
    shares = []

    def progress(share):
        shares.append(share)
        raise stop

    with pytest.raises(stop):
        worker.run(partial(uc.suggest_count, data), data, progress)
    assert len(shares) == 1
    assert worker.run(partial(max, 2, 3)) == 3


def test_bad_input_is_refused_in_the_same_words(worker):
    with pytest.raises(uc.InputError, match=r"^Row 2 holds only zeros"):
        worker.run(partial(uc.unmix, [[1, 2], [0, 0]], 2))


def test_a_property_may_be_cached_while_its_data_are_being_sent(worker, data):
    class Meanwhile:
        def __reduce__(self):
            assert busy.matrix.size
            return str, ("a note",)

    busy = replace(data, notes=[Meanwhile()])
    assert worker.run(partial(getattr, busy, "notes")) == ["a note"]


def test_printing_does_not_garble_the_answers(worker):
    assert worker.run(partial(os.write, 1, b"noise\n")) == 6


def test_a_file_in_the_working_folder_is_not_taken_for_a_module(tmp_path, monkeypatch):
    (tmp_path / "traceback.py").write_text("raise SystemExit")
    monkeypatch.chdir(tmp_path)
    own = Worker()
    assert own.run(partial(max, 2, 3)) == 3
    own.close()


def test_a_worker_ends_when_its_server_is_killed():
    code = (
        "import os; from dashboard.serving.worker import Worker;"
        "worker = Worker(); print(worker.run(os.getpid), flush=True); input()"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", code], **pipes) as server:
        child = psutil.Process(int(server.stdout.readline()))
        server.kill()

    def has_ended():
        try:
            return child.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    until(has_ended)


def test_the_server_does_the_work_before_it_has_a_worker_and_after_losing_it(caplog):
    turns = Turns(1, patience=60, low_priority=True)
    assert turns.run(os.getpid) == os.getpid()
    turns.start_workers(os.getpid)
    child = psutil.Process(turns.run(os.getpid))
    assert child.pid != os.getpid()
    assert sys.platform == "win32" or child.nice() == 19
    child.kill()
    assert turns.run(os.getpid) == os.getpid()
    assert "worker process ended" in caplog.text


def test_turns_go_in_the_order_asked():
    turns, order, go = Turns(1, patience=60), [], threading.Event()
    with ThreadPoolExecutor(6) as pool:
        pool.submit(turns.run, partial(go.wait, 60))
        until(lambda: not turns._free)
        for number in range(5):
            pool.submit(turns.run, partial(order.append, number))
            until(lambda asked=number + 1: len(turns._waiting) == asked)
        assert order == []
        go.set()
    assert order == [0, 1, 2, 3, 4]


def test_a_stuck_computation_holds_up_nobody():
    turns, go = Turns(1, patience=0.05), threading.Event()
    with ThreadPoolExecutor(1) as pool:
        stuck = pool.submit(turns.run, partial(go.wait, 60))
        until(lambda: not turns._free)
        assert turns.run(partial(max, 2, 3)) == 3
        assert not stuck.done()
        go.set()
    assert len(turns._free) == 1
