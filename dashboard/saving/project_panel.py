"""Saving and opening a project file, the recent projects, and what a visitor sees when work is gone."""

from datetime import UTC, datetime, timedelta

import streamlit as st

import unmixcore as uc
from dashboard.components.uploads import uploader
from dashboard.components.widgets import download, literal, show_error
from dashboard.grain import fits
from dashboard.pigments import fits as pigment_fits
from dashboard.pigments import state as pigment_state
from dashboard.saving import autosave, projects, recovery
from dashboard.saving.autosave import Recent
from dashboard.saving.projects import DONE, JUST_OPENED, NOTICE
from dashboard.session import state, work
from dashboard.session.store import KEPT_HOURS
from unmixcore.export.project import MOST_MEGABYTES, project_bytes
from unmixcore.pigments import PigmentResult


def _opener(label: str) -> None:
    uploader(
        label,
        "project file",
        lambda files: projects.open_file(files[0]),
        max_upload_size=MOST_MEGABYTES,
    )


def draw(result: uc.Result | None, taxa: PigmentResult | None, for_pigments: bool = False) -> None:
    """Save, with these results on screen, and Open."""
    save, reopen = st.columns(2, gap="large")
    with save:
        st.markdown("One file holds your uploads, edits, settings, names and results, to keep or to pass on.")
        project, name = (
            projects.gather(result, taxa, pigment_fits.key(None)),
            projects.file_name(for_pigments),
        )
        download("Save the project", lambda: project_bytes(project), name, type="primary")
    with reopen:
        _opener("Open a saved project. What is open now stays among the recent projects.")


def offer_to_fit_again() -> None:
    if (finding := projects.about_other_releases(fits.kept_results())) is None:
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        advice = (
            "This version may give other numbers. If you fit again, the names carry over, and the project as "
            "it is now stays among the recent ones."
        )
        st.info(literal(f"{finding} {advice}"), icon=":material/history:")
        st.button("Fit again", "fit again", on_click=projects.fit_again)


def _when(recent: Recent) -> str:
    moment = datetime.fromtimestamp(recent.time, UTC) - timedelta(minutes=st.context.timezone_offset or 0)
    return f"{moment.day} {moment:%b %Y, %H:%M}"


def _open(recent: Recent) -> None:
    st.session_state.pop(NOTICE, None)
    try:
        if not recovery.reopen(recent.token):
            raise uc.InputError(f"{recent.name} is no longer kept, so nothing was opened.")
        st.session_state.update({DONE: f"Opened {recent.name}.", JUST_OPENED: True})
    except Exception as error:
        st.session_state[NOTICE] = error


def _delete(recent: Recent) -> None:
    try:
        recovery.delete(recent.token)
        st.session_state[DONE] = f"Deleted {recent.name}."
    except uc.InputError as error:
        st.session_state[NOTICE] = error


def _row(recent: Recent) -> None:
    is_open = recent.token == work.token()
    with st.container(
        horizontal=True, vertical_alignment="center", border=True, key=f"recent.{recent.token}"
    ):
        about = ", ".join(filter(None, (recent.summary, _when(recent))))
        st.markdown(f"**{literal(recent.name)}** &nbsp; :gray[{about}]", width="stretch")
        label = "In use" if is_open else "Reopen"
        st.button(label, f"reopen.{recent.token}", on_click=_open, args=(recent,), disabled=is_open)
        with st.popover("Delete", icon=":material/delete:", key=f"ask.{recent.token}"):
            closes = "closes the project and " if is_open else ""
            st.markdown(f"This {closes}cannot be undone. Files that you saved yourself stay.")
            st.button("Delete for good", f"delete.{recent.token}", on_click=_delete, args=(recent,))


def recent_projects() -> None:
    st.subheader("Recent projects", anchor=False)
    if recovery.is_private():
        place = literal(autosave.folder())
        st.caption(
            f"Your work is saved as you go. The last {autosave.MOST_RECENT} projects are kept in {place}."
        )
    else:
        st.caption(
            f"This is a shared server. It keeps your work for this tab only, for up to {KEPT_HOURS} hours "
            "after you leave, and not past a restart. Save the project before you close the tab."
        )
    recents = recovery.recents()
    for recent in recents:
        _row(recent)
    if not recents:
        st.markdown("None yet. Upload a file, and it appears here.")


def _last_project_buttons() -> None:
    """The last project, one click away, until the visitor has begun other work."""
    recent = st.session_state.get(recovery.LAST_PROJECT)
    if recent is None or projects.name_of(work.parts()):
        st.session_state.pop(recovery.LAST_PROJECT, None)
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        label = f"Carry on with {literal(recent.name)}"
        st.button(label, "offer", on_click=_open, args=(recent,), icon=":material/history:", type="primary")
        st.page_link("views/projects.py", label="All recent projects")
        st.button(
            "Not now", on_click=st.session_state.pop, args=(recovery.LAST_PROJECT, None), type="tertiary"
        )


def notices(page: str) -> None:
    """Above every page: what came of opening a project, and a warning while the work cannot be saved."""
    session = st.session_state
    if session.pop(JUST_OPENED, False) and projects.is_pigments_only() and page != "pigments":
        st.switch_page("views/pigments.py")  # any other page would show a demo
    if (done := session.pop(DONE, None)) is not None and NOTICE not in session:  # it would cover the notice
        st.toast(literal(done), icon=":material/check:")
    if (notice := session.get(NOTICE)) is not None:
        earlier, first_page = session.get("notice shown", (None, page))
        session["notice shown"] = notice, first_page if earlier is notice else page
        if session["notice shown"][1] != page:
            del session[NOTICE], session["notice shown"]
        else:
            _notice(notice)
    if (why := recovery.why_unsaved()) is not None:
        advice = "Save the project before you stop Unmix."
        st.warning(literal(f"Your work is not being saved. {why} {advice}"), icon=":material/save:")
    _last_project_buttons()


def _notice(notice: str | Exception) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        if isinstance(notice, Exception):
            show_error(notice)
        else:
            st.info(literal(notice), icon=":material/info:")
        st.button(
            "Close", "close notice", on_click=st.session_state.pop, args=(NOTICE, None), type="tertiary"
        )


def _ask_for_pigments() -> None:
    st.session_state.pop("lost", None)
    state.settings()[pigment_state.PREFIX + "source"] = pigment_state.OWN


def gone(name: str, page: str) -> None:
    """In the place of any page, so that no demo is taken for the visitor's own data."""
    st.title("Your work is gone", anchor=False)
    why = (
        "It was deleted, or its saved copy cannot be read."
        if recovery.is_private()
        else f"This server was restarted, ran short of room, or had kept it for its {KEPT_HOURS} hours."
    )
    advice = "Upload your file again, or open a project that you saved."
    st.warning(literal(f"Unmix no longer has your work on {name}. {why} {advice}"), icon=":material/warning:")
    _opener("Open a saved project")
    with st.container(horizontal=True):
        if page == "pigments":
            st.button("Upload pigment samples", on_click=_ask_for_pigments, type="primary")
        st.button("Start again with the demo", on_click=st.session_state.pop, args=("lost", None))
    if recovery.recents():
        recent_projects()
