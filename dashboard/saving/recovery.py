"""Give a tab its work back after a reload, a lost connection or a restart, or say that it is gone."""

import logging

import streamlit as st

import unmixcore as uc
from dashboard.components.uploads import PROJECT_TO_OPEN
from dashboard.saving import autosave, links, projects
from dashboard.saving.autosave import Recent
from dashboard.saving.projects import NOTICE
from dashboard.session import tab, work
from dashboard.session.store import RESULTS, STORE, Work, copied

LAST_PROJECT = "project to offer"


def _visitor() -> str:
    return st.session_state.setdefault("visitor", work.new_token())


def is_private() -> bool:
    if "private" not in st.session_state:
        st.session_state["private"] = tab.is_browser() and tab.on_own_computer()
    return st.session_state["private"]


def note() -> None:
    """Let the store see the work as it stands."""
    if not tab.is_browser():
        return
    held = STORE.get(work.token())
    if held is not None and held.holder != work.visit():
        # Another tab has opened this work since, and goes on with a copy. From here on the two are apart.
        st.session_state.update({"token": work.new_token(), RESULTS: list(st.session_state[RESULTS])})
        held = None
    parts = work.parts()
    held = held or Work(work.token(), _visitor(), parts, is_private(), work.visit())
    held.parts, held.present, held.named = parts, tab.presence(), projects.name_of(parts) is not None
    STORE.put(held)
    autosave.start()


def visitors() -> int:
    """How many are connected."""
    return len({held.visitor for held in STORE.all() if held.present()})


def reopen(token: str) -> bool:
    """Take up the work with this token, from memory or else from disk. False if it is in neither."""
    if (held := STORE.get(token)) is not None:
        work.replace_with(copied(held.parts), token)
        held.holder, held.visitor, held.present = work.visit(), _visitor(), tab.presence()
        for job in st.session_state["jobs"].values():
            job.visitor_present = held.present
        return True
    project = autosave.load(token) if is_private() else None
    if project is not None:
        projects.restore(project, token)
    return project is not None


def recents() -> list[Recent]:
    """Newest first: on one's own computer all that were saved, in a room those that this tab has had open."""
    found = {recent.token: recent for recent in autosave.on_disk()} if is_private() else {}
    for held in STORE.all():
        if (held.private and is_private()) or held.visitor == _visitor():
            found[held.token] = autosave.described(held.token, copied(held.parts), held.last_used)
    return sorted((recent for recent in found.values() if recent.name), key=lambda recent: -recent.time)


def delete(token: str) -> None:
    """If that project is the open one, the tab starts afresh."""
    autosave.delete(token, from_disk=is_private())
    if token == work.token():
        work.replace_with({}, work.new_token())


def _resume(answer: tab.Answer) -> None:
    held = STORE.get(answer.token) if answer.token else None
    if held is not None:
        st.session_state["visitor"] = held.visitor
    if answer.token is None or (answer.navigated and st.query_params):
        # A new tab, or a link: it opens what it says, and the earlier work is one click away.
        earlier = recents()
        its_own = [each for each in earlier if each.token == answer.token]
        st.session_state[LAST_PROJECT] = next(iter(its_own + earlier), None)
        if answer.name and not its_own:
            st.session_state[NOTICE] = uc.InputError(f"Your earlier work on {answer.name} is gone.")
        return
    links.pass_over()
    try:
        if answer.token and reopen(answer.token):
            return
    except Exception:
        logging.getLogger("unmix").exception("A saved project could not be opened")
    if answer.name:
        st.session_state["lost"] = answer.name
    else:
        st.session_state[NOTICE] = "Unmix could not find this tab's settings, so it has started afresh."


def arrive() -> bool:
    """Call it first on every page. False while the tab has yet to say whose it is: draw nothing then."""
    if tab.is_browser() and (answer := tab.answer()) is not None:
        _resume(answer)
        tab.settled()
    if tab.is_browser() and tab.is_awaited():
        return False
    if (file := st.session_state.get(PROJECT_TO_OPEN)) is not None:
        projects.open_file(file)
        del st.session_state[PROJECT_TO_OPEN]
    return True


def remember() -> None:
    """Call it once on every page, before anything that may end the run."""
    if not tab.is_browser():
        return
    if not tab.is_awaited():
        note()
    parts = work.parts()
    tab.handshake(parts.get("lost") or projects.name_of(parts))


def why_unsaved() -> str | None:
    """Why the visitor's own work could not be written to their computer, if that is so."""
    held = STORE.get(work.token())
    return held.unsaved if held is not None and held.unsaved and projects.name_of(work.parts()) else None
