"""A few fits run at a time, and a worker process gives what the server would have given."""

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
from dashboard.serving.worker_process import Worker
from dashboard.serving.workers import Pool
from tests.waiting import until
from unmixcore.base.errors import Cancelled
from unmixcore.demos import load_demo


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
        "import os; from dashboard.serving.worker_process import Worker;"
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


def test_the_server_does_the_work_until_a_lost_worker_is_replaced(caplog):
    pool = Pool(1, patience=60, low_priority=True)
    assert pool.run(os.getpid) == os.getpid()
    pool.start(os.getpid)
    child = psutil.Process(pool.run(os.getpid))
    assert child.pid != os.getpid()
    assert sys.platform == "win32" or child.nice() == 19
    child.kill()
    assert pool.run(os.getpid) == os.getpid()
    assert "worker process ended" in caplog.text
    until(lambda: pool.run(os.getpid) not in (os.getpid(), child.pid))
    psutil.Process(pool.run(os.getpid)).kill()


def test_calls_go_in_the_order_asked():
    pool, order, go = Pool(1, patience=60), [], threading.Event()
    with ThreadPoolExecutor(6) as threads:
        threads.submit(pool.run, partial(go.wait, 60))
        until(pool._free_slots.empty)
        for number in range(5):
            threads.submit(pool.run, partial(order.append, number))
            until(lambda asked=number + 1: len(pool._free_slots.not_empty._waiters) == asked)
        assert order == []
        go.set()
    assert order == [0, 1, 2, 3, 4]


def test_a_stuck_call_holds_up_nobody():
    pool, go = Pool(1, patience=0.05), threading.Event()
    with ThreadPoolExecutor(1) as threads:
        stuck = threads.submit(pool.run, partial(go.wait, 60))
        until(pool._free_slots.empty)
        assert pool.run(partial(max, 2, 3)) == 3
        assert not stuck.done()
        go.set()
    assert pool._free_slots.qsize() == 1
