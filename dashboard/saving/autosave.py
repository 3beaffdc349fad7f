"""Work on the user's own computer is written to a folder as it changes, so that it survives a restart.

One thread does that, and keeps the work in memory within its bounds. This module calls no Streamlit.
"""

import atexit
import json
import logging
import os
import threading
import time
from collections.abc import Iterator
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
from unmixcore.export.project import project_bytes
from unmixcore.io.vocabulary import counted

MOST_RECENT = 50
_PAUSE_SECONDS = 1.0
_PAUSE_PER_WORK = 10  # so that saving a large project takes at most a tenth of the time
_lock = threading.RLock()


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


def _write(path: Path, content: bytes) -> None:
    partial = path.with_suffix(f".{os.getpid()}.partial")
    try:
        with partial.open("wb") as file:
            file.write(content)
            os.fsync(file.fileno())  # or a power cut could leave an empty file in the place of a sound one
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def _save(work: Work, parts: Parts) -> None:
    if not work.private or "lost" in parts:
        return
    try:
        about, place = described(work.token, parts, time.time()), folder()
        place.mkdir(mode=0o700, parents=True, exist_ok=True)
        is_new = not (place / f"{work.token}.json").exists()
        _write(place / f"{work.token}.unmix", project_bytes(projects.project_of(parts), compress=False))
        _write(place / f"{work.token}.json", json.dumps([about.name, about.summary, about.time]).encode())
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


def _listed() -> Iterator[Recent]:
    for path in folder().glob("*.json"):
        with suppress(OSError, ValueError, TypeError):
            name, summary, when = json.loads(path.read_bytes())
            if is_token(path.stem) and path.with_suffix(".unmix").exists():
                yield Recent(path.stem, name, summary, float(when))


def on_disk() -> list[Recent]:
    """Newest first."""
    return sorted(_listed(), key=lambda recent: -recent.time)


def _drop_the_oldest() -> None:
    recents = on_disk()
    for named in (True, False):  # looks at a demo never push out a project
        for recent in [each for each in recents if (each.name is not None) == named][MOST_RECENT:]:
            _unlink(recent.token)


def _unlink(token: str) -> None:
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


def save_changes() -> None:
    with _lock:
        STORE.look_after(_save)


def _keep_saving() -> None:
    pause = _PAUSE_SECONDS
    while True:
        time.sleep(pause)
        priority.wait_for_pages(_PAUSE_SECONDS)
        started = time.thread_time()
        try:
            save_changes()
        except Exception:
            logging.getLogger("unmix").exception("The visitors' work could not be looked after")
        pause = max(_PAUSE_SECONDS, _PAUSE_PER_WORK * (time.thread_time() - started))


@cache
def start() -> None:
    threading.Thread(target=_keep_saving, name="unmix-autosave", daemon=True).start()
    atexit.register(save_changes)
