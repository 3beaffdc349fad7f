"""Between a visitor's work and a project file."""

from pathlib import PurePath
from typing import Any

import numpy as np
import streamlit as st

import unmixcore as uc
from dashboard.components import jobs
from dashboard.grain import fits, robust_emma, source
from dashboard.saving import format_1
from dashboard.serving.job_queue import Run
from dashboard.session import state, work
from dashboard.session.store import RESULTS, UNFINISHED, Parts, frozen
from unmixcore.demos import DEMOS, load_demo, pigment_demo
from unmixcore.export.saved_values import can_be_saved
from unmixcore.export.tables import file_stem
from unmixcore.export.uploaded import Upload
from unmixcore.io.vocabulary import listing
from unmixcore.pigments import PigmentResult

# In the session: a text or an error that stays until it is dismissed, and a text that is shown in passing.
NOTICE, DONE = "notice", "done"
JUST_OPENED = "just opened"
READ_DIFFERENTLY = (
    "This version of Unmix would read the project's file differently. The data are as they were saved. To "
    "read the file anew, upload it again or change a guess on the Data page."
)


def _pigment_file(parts: Parts) -> Upload | None:
    return parts["kept"].get("pigments", {}).get("Upload", {}).get("files", {}).get("samples")


def _grain_name(parts: Parts) -> str | None:
    if "upload" in parts:
        return parts["upload"].name
    if (refused := parts.get("attempt")) is not None:
        return refused.files[0].name
    edited = any(each.edits for each in parts["edited"].values())
    worked_on = edited or parts[RESULTS] or any(parts["kept"].get("namings", {}).values())
    return source.in_use(parts).data.name if worked_on else None


def _pigment_name(parts: Parts) -> str | None:
    if (file := _pigment_file(parts)) is not None:
        return PurePath(file.name).stem
    chosen = parts["kept"].get("pigments", {}).get("Demo", {}).get("choices", {})
    ran = any(name.startswith("pigments.") for name in (*parts["runs"], *parts.get("jobs", ())))
    return pigment_demo.LABEL if ran or any(chosen.values()) else None


def name_of(parts: Parts) -> str | None:
    """What the work is called, or None if it is no more than a look at a demo."""
    return " and ".join(filter(None, (_grain_name(parts), _pigment_name(parts)))) or None


def is_pigments_only() -> bool:
    """Whether the visitor has uploaded pigments, and no grain sizes."""
    parts = work.parts()
    return _pigment_file(parts) is not None and "upload" not in parts


def file_name(for_pigments: bool = False) -> str:
    """After the data whose results are shown, unless those are a demo's and the others the visitor's own."""
    parts = work.parts()
    if ("upload" in parts) != (_pigment_file(parts) is not None):
        for_pigments = "upload" not in parts
    elif _grain_name(parts) is None and _pigment_name(parts) is not None:
        for_pigments = True
    name = (_pigment_name(parts) or pigment_demo.LABEL) if for_pigments else source.current().name
    return f"{file_stem(name)}.unmix"


def project_of(parts: Parts, taxa: PigmentResult | None = None) -> uc.Project:
    """`parts` are `frozen`. This calls no Streamlit, so any thread may."""
    reading, attempt = parts.get("reading"), parts.get("attempt")
    refused = attempt if attempt is not None and attempt.error is not None else None
    session = {
        "own data": parts.get("upload"),
        "reading options": reading.options if reading else {},
        "refused": (refused.files, refused.options) if refused else None,
        "origin": parts.get("origin"),
        "truth": parts.get("mixture"),
        "edited": {name: (each.data, each.edits) for name, each in parts["edited"].items() if each.edits},
        "waiting names": {key: names for key, names in parts["names"].items() if names},
        "library": parts.get("library"),
        "limits": parts["unlisted options"].get(robust_emma.METHOD, {}).get("limits"),
        "kept": parts["kept"],
        "unfinished": parts[UNFINISHED],
        # A lesson's runs are the same for everyone, and no file holds them.
        "runs": {name: tuple(run) for name, run in parts["runs"].items() if can_be_saved(run.value)},
    }
    files = reading.files if reading else []
    return uc.Project(source.in_use(parts).data, parts[RESULTS], taxa, parts["settings"], session, files)


def _shows(shown: uc.Result, kept: uc.Result) -> bool:
    """Whether `shown` is `kept`, maybe under other names or with bands added."""
    return (
        (shown.method, shown.data.fingerprint) == (kept.method, kept.data.fingerprint)
        and (kept.bands is None or kept.bands is shown.bands)
        and np.array_equal(shown.end_members, kept.end_members)
    )


def gather(result: uc.Result | None, taxa: PigmentResult | None, pigment_key: str) -> uc.Project:
    """The work as it stands, with the results on screen. It shares nothing that later clicks change."""
    name = source.current().name
    others = [kept for kept in fits.kept_results() if result is None or not _shows(result, kept)]
    results = [fits.named(kept) if kept.data.name == name else kept for kept in others]
    parts = frozen(work.parts())
    parts[RESULTS] = results if result is None else [*results, result]
    if taxa is not None:
        parts["runs"]["pigments.fit"] = Run(pigment_key, taxa)
    return project_of(parts, taxa)


def _own_data(project: uc.Project, session: dict[str, Any]) -> Parts:
    """The data stay as they were saved. The files are read again only for the Data page's guesses."""
    parts: Parts = {}
    if (data := session["own data"]) is not None:
        parts = {"upload": data, "origin": session.get("origin"), "mixture": session.get("truth")}
        if project.files:
            again = source.read(project.files, session.get("reading options", {}))
            parts["reading"] = parts["attempt"] = source.Attempt(
                again.files, again.options, again.guesses, data
            )
            if again.data is None or not again.data.values.equals(data.values):
                parts[NOTICE] = READ_DIFFERENTLY
    if session.get("refused") and (refused := source.read(*session["refused"])).error is not None:
        parts["attempt"] = refused
    return parts


def _is_outdated(result: uc.Result) -> bool:
    """A quick fit from another release. It stands where this one would fit by itself; a run has a button."""
    return result.made_by is not None and uc.METHODS[result.method].fast


def about_other_releases(results: list[uc.Result]) -> str | None:
    release = next((result.made_by for result in results if _is_outdated(result)), None)
    return release and f"This project has a fit from Unmix {release}, which is shown as it was saved."


def fit_again() -> None:
    """Drop the outdated fits. The project with them stays among the recent ones."""
    work.set_aside()
    st.session_state[RESULTS] = [result for result in fits.kept_results() if not _is_outdated(result)]
    runs = jobs.runs()
    jobs.forget(lambda name: name in runs and getattr(runs[name].value, "made_by", None) is not None)
    st.session_state.pop(NOTICE, None)
    st.session_state[DONE] = "The pages now show this version's fit."


def _parts_of(project: uc.Project, settings: dict[str, Any], session: dict[str, Any]) -> Parts:
    parts = _own_data(project, session)
    parts |= {
        "settings": settings,
        "kept": dict(session.get("kept", {})),
        "names": session.get("waiting names", {}),
        "runs": {name: Run(*run) for name, run in session.get("runs", {}).items()},
        "library": library if isinstance(library := session.get("library"), uc.Dataset) else None,
        "edited": {},
        RESULTS: list(project.results),
    }
    told = [parts.pop(NOTICE, None)]
    if unfinished := session.get("unfinished"):
        again = "Start it again." if len(unfinished) == 1 else "Start them again."
        told.append(f"{listing(unfinished)} had not finished when this project was last saved. {again}")
    if (finding := about_other_releases(project.results)) is not None:
        told.append(f"{finding} To fit again with this version, go to the Projects page.")
    if any(told):
        parts[NOTICE] = " ".join(filter(None, told))
    for name, (data, edits) in session.get("edited", {}).items():
        if name is None or name in DEMOS:
            parts["edited"][name] = source.Edited(
                parts["upload"] if name is None else load_demo(name), data, edits
            )
    if "upload" not in parts and source.in_use(parts).data.fingerprint != project.data.fingerprint:
        parts["upload"], settings["source"] = project.data, "Upload"  # a demo that has changed since
    return parts


def restore(project: uc.Project, token: str | None = None) -> None:
    """Take up `project`, which may also come from a script. The work so far stays a recent project."""
    # All that can fail comes first, so that a failure changes nothing.
    current = "own data" in project.session
    settings, session = (dict(project.settings), project.session) if current else format_1.converted(project)
    parts = _parts_of(project, settings, session)
    work.replace_with(parts, token or work.new_token())
    if project.results and not project.settings:
        last = project.results[-1]
        state.choose(last.method, last.count, last.options, last.seed)
    if session.get("limits") is not None:
        robust_emma.keep_limits(project.data, session["limits"])
    if not current:
        format_1.give_pigment_runs_present_keys(project)


def open_file(file: Upload) -> None:
    """For an uploader. The next page says what came of it."""
    st.session_state.pop(NOTICE, None)
    try:
        restore(uc.open_project(file.content))
        st.session_state.update({DONE: f"Opened {file.name}.", JUST_OPENED: True})
    except Exception as error:
        st.session_state[NOTICE] = error
