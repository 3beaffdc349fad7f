"""All that the Pigments page knows of one visitor, as plain data that can be saved and put back.

The demo and the visitor's own files each have a `PigmentInputs`. The sliders are in
`session.state.settings()`, under keys that start with `PREFIX`.
"""

import hashlib
from copy import deepcopy
from dataclasses import dataclass, field
from typing import Any

import streamlit as st

from dashboard.components import jobs
from dashboard.session.state import settings

PREFIX = "pigments."
SOURCES = ("Demo", "Upload")
DEFAULTS = {"ratio_sd": 0.2, "relative_error": 0.01, "detection_limit": 0.0003, "solver": "newton", "seed": 0}


@dataclass(frozen=True)
class Upload:
    """`options` overrule the reader's guesses: sheet, encoding, separator and decimal."""

    name: str
    content: bytes
    digest: str
    options: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class PigmentInputs:
    """`files` are by role: "samples", "ratios", "sample_sd" and "ratio_sd". `choices` are the keywords of
    `unmix_pigments` that only make sense for those files: matching, edits, switches and groups.
    """

    files: dict[str, Upload] = field(default_factory=dict)
    choices: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Run:
    """A finished long run. `key` is that of the fit and options which it belongs to."""

    key: str
    value: Any


# What a new file in each role makes meaningless.
_STALE = {
    "samples": ("matching", "group_by", "depth_bands", "divided", "add_divinyl"),
    "ratios": ("matching", "edits", "without_taxa", "without_pigments"),
}


def _kept() -> dict[str, Any]:
    return st.session_state.setdefault(
        "pigments", {"desks": {name: PigmentInputs() for name in SOURCES}, "runs": {}}
    )


def setting(name: str) -> Any:
    return settings().get(PREFIX + name, DEFAULTS.get(name))


def source() -> str:
    return setting("source") or SOURCES[0]


def inputs() -> PigmentInputs:
    return _kept()["desks"][source()]


def choose(**choices: Any) -> None:
    inputs().choices.update(choices)


def set_file(role: str, name: str, content: bytes, options: dict[str, str] | None = None) -> None:
    digest = hashlib.blake2b(content, digest_size=16).hexdigest()
    remove_file(role)
    inputs().files[role] = Upload(name, content, digest, options or {})


def remove_file(role: str) -> None:
    inputs().files.pop(role, None)
    for name in _STALE.get(role, ()):
        inputs().choices.pop(name, None)
    renew_widgets()


def generation() -> int:
    """Part of the key of each widget that holds state of its own, such as an uploader or an editor."""
    return st.session_state.get("pigments generation", 0)


def renew_widgets() -> None:
    st.session_state["pigments generation"] = generation() + 1


def runs() -> dict[str, Run]:
    """The latest finished run of each name, those that ended while another page was open included."""
    kept = _kept()["runs"]
    for name in ("fit", "starts", "curve", "parametric", "nonparametric", "bayes"):
        job = jobs.get(PREFIX + name)
        if job is not None and job.state == "done" and job.value is not None:
            kept[name], job.value, job.live = Run(str(job.key), job.value), None, None
    return kept


def snapshot() -> dict[str, Any]:
    """Everything, as plain values, bytes, tables and frozen dataclasses of those."""
    sliders = {key: value for key, value in settings().items() if key.startswith(PREFIX)}
    return {"settings": deepcopy(sliders), "desks": deepcopy(_kept()["desks"]), "runs": dict(runs())}


def restore(saved: dict[str, Any]) -> None:
    """Put back what `snapshot` gave."""
    runs()  # so that no earlier job's result arrives afterwards
    for key in [key for key in settings() if key.startswith(PREFIX)]:
        del settings()[key]
    settings().update(deepcopy(saved["settings"]))
    st.session_state["pigments"] = {"desks": deepcopy(saved["desks"]), "runs": dict(saved["runs"])}
    renew_widgets()
