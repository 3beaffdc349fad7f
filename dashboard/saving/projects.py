"""Between a visitor's session and a project file."""

from copy import deepcopy
from dataclasses import asdict
from typing import Any

import streamlit as st

import unmixcore as uc
from dashboard.grain import fits, robust_emma, source
from dashboard.pigments import state as pigments
from dashboard.session import state
from unmixcore.demos import DEMOS, load_demo
from unmixcore.pigments import PigmentResult


def gather(result: uc.Result | None, taxa: PigmentResult | None, pigment_key: str) -> uc.Project:
    """The session as it stands, with the results on screen. It shares nothing that later clicks change."""
    data, desk = source.current(), pigments.snapshot()
    # The result on screen may be one from the shelf, under other names.
    earlier = [fits.named(r) for r in fits.kept_results() if result is None or r.notes is not result.notes]
    runs = {name: vars(run) for name, run in desk["runs"].items()}
    if taxa is not None:
        runs["fit"] = {"key": pigment_key, "value": taxa}
    session = {
        "recipe": source.recipe(),
        "truth": source.truth(),
        "names": dict(fits.names_for(data)),
        "library": st.session_state.get("library"),
        "limits": state.unlisted_options(robust_emma.METHOD).get("limits"),
        "pigment desks": {name: asdict(each) for name, each in desk["desks"].items()},
        "pigment runs": runs,
    }
    results = earlier if result is None else [*earlier, result]
    return uc.Project(data, results, taxa, deepcopy(state.settings()), session)


def _pigment_desks(saved: dict[str, Any]) -> dict[str, pigments.PigmentInputs]:
    desks = {name: pigments.PigmentInputs() for name in pigments.SOURCES}
    for name, desk in saved.items():
        files = {role: pigments.Upload(**file) for role, file in desk["files"].items()}
        desks[name] = pigments.PigmentInputs(files, desk["choices"])
    return desks


def restore(project: uc.Project) -> None:
    """Take up `project`, which may also come from a script and have no settings or session."""
    session, data = project.session, project.data
    # All that can fail comes first, so that a failure changes nothing.
    desks = _pigment_desks(session.get("pigment desks", {}))
    runs = {name: pigments.Run(**run) for name, run in session.get("pigment runs", {}).items()}
    names = dict(session.get("names", {}))
    demo = session.get("recipe", {}).get("demo")
    is_demo = demo in DEMOS and load_demo(demo).fingerprint == data.fingerprint

    state.settings().clear()
    state.settings().update(project.settings)
    sliders = {key: value for key, value in project.settings.items() if key.startswith(pigments.PREFIX)}
    pigments.restore({"settings": sliders, "desks": desks, "runs": runs})
    if is_demo:
        state.settings().update(source="Demo", demo=demo)
        source.set_edits([])
    else:
        source.use(data, session.get("recipe"), session.get("truth"))
    fits.kept_results()[:] = project.results
    if project.results and not project.settings:
        last = project.results[-1]
        state.choose(last.method, last.count, last.options, last.seed)
        names[last.count] = last.names
        session = {name: last.options.get(name) for name in ("library", "limits")}
    fits.names_for(data).clear()
    fits.names_for(data).update(names)
    library = session.get("library")
    st.session_state["library"] = library if isinstance(library, uc.Dataset) else None
    state.unlisted_options(robust_emma.METHOD).clear()
    if session.get("limits") is not None:
        robust_emma.keep_limits(data, session["limits"])
