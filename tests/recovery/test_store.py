"""The work in memory and on disk, and who counts as being on their own computer."""

import os
import time
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

import unmixcore as uc
from dashboard.saving import autosave
from dashboard.serving.job_queue import Job
from dashboard.session import tab, work
from dashboard.session.store import RESULTS, Store, Work
from unmixcore.demos import load_demo


def left(token, hours_ago=0.0, **parts):
    return Work(token, "visitor", parts, False, last_used=time.time() - 3600 * hours_ago)


def tokens_after(store, *works):
    for each in works:
        store.put(each)
    store.save_and_prune(lambda *_: True, 0)
    return [each.token for each in store.all()]


def test_the_oldest_work_goes_when_memory_or_places_run_out():
    def works():
        return [left(name, 3 - place, kept=np.zeros(100_000)) for place, name in enumerate("abc")]

    assert tokens_after(Store(2_000_000, 10, 1e9), *works()) == ["b", "c"]
    assert tokens_after(Store(10**9, 1, 1e9), *works()) == ["c"]
    assert tokens_after(Store(10**9, 10, 2.5 * 3600), *works()) == ["b", "c"]


def test_looks_at_a_demo_and_work_that_was_set_aside_go_before_a_sleeping_tabs_work():
    def works():
        asleep, set_aside, look = left("asleep", 3), left("set aside", 2), left("look", 1)
        asleep.holder, look.holder, look.named = "a session", "another", False
        return asleep, set_aside, look

    assert tokens_after(Store(10**9, 2, 1e9), *works()) == ["asleep", "set aside"]
    assert tokens_after(Store(10**9, 1, 1e9), *works()) == ["asleep"]


def test_shared_data_count_once_and_open_work_is_never_dropped():
    shared = np.zeros(100_000)
    assert tokens_after(Store(1_000_000, 10, 1e9), left("a", 2, kept=shared), left("b", 1, kept=shared)) == [
        "a",
        "b",
    ]
    in_use = Work("a", "visitor", {"kept": shared}, False, "session", lambda: True, last_used=0)
    assert tokens_after(Store(10, 0, 1), in_use) == ["a"]


def test_only_a_change_is_saved_and_the_end_of_a_job_is_one():
    job = Job("a", lambda progress: None, lambda: True, key="k", kept=True)
    store, saved, held = Store(10**9, 10, 1e9), [], left("a", settings={"count": 3}, jobs={"run": job})
    store.put(held)

    def saves():
        saved.clear()
        store.save_and_prune(lambda _, parts: not saved.append(parts), 0)
        return len(saved)

    assert (saves(), saves()) == (1, 0)
    held.parts["settings"]["count"] = 4
    assert (saves(), saves()) == (1, 0)
    job.value, job.state = np.ones(3), "done"
    assert saves() == 1
    assert saved[0]["runs"]["run"].value is job.value


LOCAL = {"Host": "localhost:8501", "Origin": "http://localhost:8501"}


@pytest.mark.parametrize(
    ("listens_on", "headers", "expected"),
    [
        ("localhost", LOCAL, True),
        ("::1", {"Host": "[::1]:8501", "Origin": "http://[::1]:8501"}, True),
        ("0.0.0.0", LOCAL, False),
        (None, LOCAL, False),
        ("localhost", LOCAL | {"Origin": "https://unmix.example.org"}, False),
        ("localhost", LOCAL | {"X-Forwarded-For": "192.0.2.7"}, False),
        ("localhost", {}, False),
    ],
)
def test_a_room_or_a_proxy_is_never_taken_for_ones_own_computer(monkeypatch, listens_on, headers, expected):
    streamlit = SimpleNamespace(context=SimpleNamespace(headers=headers), get_option=lambda name: listens_on)
    monkeypatch.setattr(tab, "st", streamlit)
    assert tab.on_own_computer() is expected


def test_only_a_token_names_a_file():
    assert work.is_token(work.new_token())
    assert not any(map(work.is_token, ("../notes", "", None, 5, "a" * 32 + "\n")))


@pytest.fixture
def save(tmp_path, monkeypatch):
    monkeypatch.setenv("UNMIX_PROJECTS", str(tmp_path / "projects"))
    monkeypatch.setattr(autosave, "STORE", Store(10**9, 100, 1e9))

    def save(name=None):
        parts = {key: {} for key in ("kept", "names", "edited", "runs", "unlisted options")}
        parts |= {"settings": {"source": "Upload", "demo": "soils"}, RESULTS: []}
        if name:
            parts["upload"] = uc.Dataset(load_demo("soils").values, name=name)
        autosave.STORE.put(held := Work(work.new_token(), "visitor", parts, True))
        autosave.save_changes()
        return held

    return save


def test_looks_at_a_demo_never_push_out_a_project(save, monkeypatch):
    monkeypatch.setattr(autosave, "MOST_RECENT", 2)
    works = [save(name) for name in ("first", "second", "third", None, None, None)]
    assert [recent.name for recent in autosave.on_disk()] == [None, None, "third", "second"]
    assert len(list(autosave.folder().iterdir())) == 8
    assert autosave.load(works[0].token) is None
    assert autosave.load(works[1].token).data.name == "second"


def test_a_folder_that_cannot_be_written_is_reported(save):
    autosave.folder().write_text("a file is in the way")
    assert "cannot write" in save("core").unsaved
    assert autosave.on_disk() == []


def test_a_failed_save_is_tried_again_though_the_work_has_not_changed(save, monkeypatch):
    autosave.folder().write_text("a file is in the way")
    held = save("core")
    autosave.folder().unlink()
    autosave.save_changes()
    assert held.unsaved is not None  # not at once, which would keep a core busy
    monkeypatch.setattr(autosave, "RETRY_SECONDS", 0)
    autosave.save_changes()
    assert (held.unsaved, [recent.name for recent in autosave.on_disk()]) == (None, ["core"])


def test_every_byte_has_left_python_before_a_file_is_synced(save, monkeypatch, tmp_path):
    synced = []
    monkeypatch.setattr(os, "fsync", lambda file: synced.append(os.fstat(file).st_size))
    uc.save_project(autosave.load(save("core").token), tmp_path / "own.unmix")
    files = [*autosave.folder().iterdir(), tmp_path / "own.unmix"]
    assert sorted(synced) == sorted(file.stat().st_size for file in files)


def test_a_project_whose_index_is_empty_is_still_listed(save):
    token = save("core").token
    (autosave.folder() / f"{token}.json").write_bytes(b"")
    assert [(recent.token, recent.name) for recent in autosave.on_disk()] == [(token, "Recovered project")]


def test_an_index_is_never_read_while_it_could_be_replaced(save, monkeypatch):
    locked = {}

    def noting(method):
        def noted(path, *more):
            if ".json" in path.name:
                locked[method.__name__] = autosave._index_lock.locked()
            return method(path, *more)

        return noted

    for method in (Path.read_bytes, Path.replace):
        monkeypatch.setattr(Path, method.__name__, noting(method))
    save("core")
    assert locked == {"read_bytes": True, "replace": True}
