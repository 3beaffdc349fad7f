"""Work on the user's own computer is written to a folder as it changes, so that it survives a restart.

One thread does that, and keeps the work in memory within its bounds. This module calls no Streamlit.
"""

import atexit
import json
import logging
import os
import threading
import time
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import unmixcore as uc
from dashboard.grain import source
from dashboard.saving import projects
from dashboard.serving import priority
from dashboard.session.store import RESULTS, STORE, Parts, Work
from dashboard.session.work import is_token
from unmixcore.export.project import project_bytes, write_atomically
from unmixcore.io.vocabulary import counted

MOST_RECENT = 50
RETRY_SECONDS = 10.0  # a full disk, a virus scanner or a network drive may be in the way for a while only
_PAUSE_SECONDS = 1.0
_PAUSE_PER_WORK = 10  # so that saving a large project takes at most a tenth of the time
# Windows cannot replace or delete a file that is being read. The small index files have a lock of their own,
# so that listing them does not wait while a large project is saved.
_lock, _index_lock = threading.RLock(), threading.Lock()


@dataclass(frozen=True)
class Recent:
    """`name` is None for a mere look at a demo, which is kept for its tab and not listed."""

    token: str
    name: str | None
    summary: str
    time: float


def folder() -> Path:
    return Path(os.environ.get("UNMIX_PROJECTS") or Path.home() / ".unmix" / "projects")


def described(token: str, parts: Parts, when: float) -> Recent:
    edited, said = source.in_use(parts), []
    if "upload" in parts or edited.edits:
        said.append(counted(len(edited.data.values), "sample"))
    for number, what in ((len(edited.edits), "edit"), (len(parts[RESULTS]), "kept result")):
        said += [counted(number, what)] if number else []
    return Recent(token, projects.name_of(parts), ", ".join(said), when)


def _save(work: Work, parts: Parts) -> bool:
    """False if it failed. `work.unsaved` then says why."""
    if not work.private or "lost" in parts:
        return True
    try:
        about, place = described(work.token, parts, time.time()), folder()
        place.mkdir(mode=0o700, parents=True, exist_ok=True)
        is_new = not (place / f"{work.token}.json").exists()
        content = project_bytes(projects.project_of(parts), compress=False)
        index = json.dumps([about.name, about.summary, about.time]).encode()
        write_atomically(place / f"{work.token}.unmix", content)
        with _index_lock:
            write_atomically(place / f"{work.token}.json", index)
        work.unsaved = None
        if is_new:
            _drop_the_oldest()
    except OSError as error:
        work.unsaved = f"Unmix cannot write to {folder()}: {error.strerror}."
    except uc.InputError as error:
        work.unsaved = str(error)
    except Exception:
        logging.getLogger("unmix").exception("A project could not be saved")
        work.unsaved = "That is a fault of Unmix."
    return work.unsaved is None


def _listed(project: Path) -> Recent:
    """The project is what counts: one whose index file is lost or damaged is still listed."""
    try:
        name, summary, when = json.loads(project.with_suffix(".json").read_bytes())
        return Recent(project.stem, name, summary, float(when))
    except (OSError, ValueError, TypeError):
        return Recent(project.stem, "Recovered project", "", project.stat().st_mtime)


def on_disk() -> list[Recent]:
    """Newest first."""
    recents = []
    with _index_lock:
        for project in folder().glob("*.unmix"):
            if is_token(project.stem):
                with suppress(OSError):  # another Unmix has just deleted it
                    recents.append(_listed(project))
    return sorted(recents, key=lambda recent: -recent.time)


def _drop_the_oldest() -> None:
    recents = on_disk()
    for named in (True, False):  # looks at a demo never push out a project
        for recent in [each for each in recents if (each.name is not None) == named][MOST_RECENT:]:
            _unlink(recent.token)


def _unlink(token: str) -> None:
    with _index_lock:
        for suffix in ("unmix", "json"):
            (folder() / f"{token}.{suffix}").unlink(missing_ok=True)


def load(token: str) -> uc.Project | None:
    path = folder() / f"{token}.unmix"
    with _lock:
        return uc.open_project(path) if path.is_file() else None


def delete(token: str, from_disk: bool) -> None:
    with _lock:
        STORE.forget(token)
        if from_disk:
            try:
                _unlink(token)
            except OSError as error:
                raise uc.InputError(f"It could not be deleted from {folder()}: {error.strerror}.") from error


def save_changes(retry_now: bool = False) -> None:
    with _lock:
        STORE.save_and_prune(_save, 0 if retry_now else RETRY_SECONDS)


def _keep_saving() -> None:
    pause = _PAUSE_SECONDS
    while True:
        time.sleep(pause)
        priority.wait_for_pages(_PAUSE_SECONDS)
        started = time.thread_time()
        try:
            save_changes()
        except Exception:
            logging.getLogger("unmix").exception("The visitors' work could not be saved or pruned")
        pause = max(_PAUSE_SECONDS, _PAUSE_PER_WORK * (time.thread_time() - started))


@cache
def start() -> None:
    threading.Thread(target=_keep_saving, name="unmix-autosave", daemon=True).start()
    atexit.register(save_changes, retry_now=True)
