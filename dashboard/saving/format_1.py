"""The session of a project of format 1, or of one from a script, put as format 2 has it."""

import hashlib
import json
from typing import Any

import unmixcore as uc
from dashboard.components import jobs
from dashboard.pigments import fits as pigment_fits
from dashboard.serving.job_queue import Run
from unmixcore.analysis.naming import Naming
from unmixcore.demos import DEMOS, load_demo
from unmixcore.export.uploaded import Upload

# The names and defaults below are those of release 0.1.0, and never change.
_PREFIX, _INPUTS, _RUNS = "pigments.", "pigment desks", "pigment runs"
_DEFAULTS = {
    "ratio_sd": 0.2,
    "relative_error": 0.01,
    "detection_limit": 0.0003,
    "solver": "newton",
    "seed": 0,
}


def _pigment_inputs(saved: dict[str, Any]) -> dict[str, Any]:
    files = saved["files"]
    return {
        "files": {role: Upload(file["name"], file["content"]) for role, file in files.items()},
        "options": {role: dict(file["options"]) for role, file in files.items()},
        "choices": dict(saved["choices"]),
    }


def converted(project: uc.Project) -> tuple[dict[str, Any], dict[str, Any]]:
    """Its settings and session. Format 1 kept the data as edited, and not the file that they came from."""
    old, data, settings = project.session, project.data, dict(project.settings)
    names = dict(old.get("names", {}))
    if project.results and not settings:
        last = project.results[-1]
        names[last.count] = last.names
        old = old | {name: last.options.get(name) for name in ("library", "limits")}
    demo = old.get("recipe", {}).get("demo")
    is_demo = demo in DEMOS and load_demo(demo).fingerprint == data.fingerprint
    settings |= {"source": "Demo", "demo": demo} if is_demo else {"source": "Upload"}
    if old.get(_RUNS) or any(key.startswith(_PREFIX) for key in settings):
        settings[_PREFIX + "method"] = "whiten"  # the only one that there was
    fits = {fit.count: fit for fit in project.results if fit.data.fingerprint == data.fingerprint}
    namings = {count: Naming.of(fits[count].renamed(names.pop(count))) for count in fits if count in names}
    kept: dict[str, Any] = {"namings": {demo if is_demo else None: namings}}
    if _INPUTS in old:
        kept["pigments"] = {source: _pigment_inputs(saved) for source, saved in old[_INPUTS].items()}
    return settings, {
        "own data": None if is_demo else data,
        "origin": old.get("recipe"),
        "truth": old.get("truth"),
        "waiting names": {data.fingerprint: names},
        "library": old.get("library"),
        "limits": old.get("limits"),
        "kept": kept,
        "runs": {_PREFIX + name: (run["key"], run["value"]) for name, run in old.get(_RUNS, {}).items()},
    }


def _pigment_key(project: uc.Project, options: Any) -> str:
    """What a run with these options had for its key, if it belonged to the fit on screen."""
    source = project.settings.get(_PREFIX + "source") or "Demo"
    inputs = project.session.get(_INPUTS, {}).get(source, {"files": {}, "choices": {}})
    files = {role: (file["name"], file["digest"], file["options"]) for role, file in inputs["files"].items()}
    arguments = {name: project.settings.get(_PREFIX + name, default) for name, default in _DEFAULTS.items()}
    arguments |= {name: value for name, value in inputs["choices"].items() if value not in (None, [], {})}
    described = json.dumps([source, files, arguments, [options]], sort_keys=True)
    return hashlib.blake2b(described.encode(), digest_size=16).hexdigest()


def give_pigment_runs_present_keys(project: uc.Project) -> None:
    """Call it once `project` is open, so that the Pigments page finds the runs that it showed then."""
    runs = jobs.runs()
    for name, run in runs.items():
        options = getattr(run.value, "options", None)
        if run.key == _pigment_key(project, options):
            runs[name] = Run(pigment_fits.key(options), run.value)
