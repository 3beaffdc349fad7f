"""From the page's state to the tables, the fit and its long runs, each made once."""

import hashlib
import json
from collections.abc import Callable
from dataclasses import replace
from typing import Any, TypeVar

import streamlit as st

from dashboard.components import jobs
from dashboard.pigments import state
from dashboard.serving.cache import SHARED
from unmixcore import InputError, pigment_demo, pigments
from unmixcore.aliases import Progress
from unmixcore.io.pigments.ratios import RatioTable
from unmixcore.io.pigments.samples import PigmentSamples
from unmixcore.pigments import PigmentResult

Value = TypeVar("Value")


def _read(role: str) -> Any:
    upload = state.inputs().files[role]
    read = pigments.read_samples if role.startswith("sample") else pigments.read_ratios
    options: dict[str, Any] = state.inputs().options.get(role, {}) | {"uncertainties": role.endswith("_sd")}
    key = ("pigments", role, upload.name, upload.digest, json.dumps(options, sort_keys=True))
    return SHARED.get(key, lambda: read(upload.opened(), **options))


def samples() -> PigmentSamples | None:
    """None until the visitor's own samples arrive."""
    if "samples" in state.inputs().files:
        return _read("samples")
    if state.source() != "Demo":
        return None
    return SHARED.get(
        "pigment demo", lambda: replace(pigments.read_samples(pigment_demo.FILE), name=pigment_demo.LABEL)
    )


def ratios() -> RatioTable:
    """As read, before any edit."""
    return _read("ratios") if "ratios" in state.inputs().files else pigments.read_ratios(None)


def edited_ratios() -> RatioTable:
    return ratios().edited(state.inputs().choices.get("edits", {}))


def _plain_arguments() -> dict[str, Any]:
    chosen = {name: value for name, value in state.inputs().choices.items() if value not in (None, [], {})}
    return {name: state.setting(name) for name in state.DEFAULTS} | chosen


def arguments() -> dict[str, Any]:
    """The keywords of `unmix_pigments` as the page has them."""
    own_tables = {role: _read(role) for role in ("sample_sd", "ratio_sd") if role in state.inputs().files}
    return json.loads(json.dumps(_plain_arguments())) | own_tables  # a copy, which a job may keep


def key(*more: Any) -> str:
    """A digest of all that the fit depends on, and of `more`. It is the same after saving and reopening."""
    options = state.inputs().options
    files = {
        role: (own.name, own.digest, options.get(role, {})) for role, own in state.inputs().files.items()
    }
    described = json.dumps([state.source(), files, _plain_arguments(), more], sort_keys=True)
    return hashlib.blake2b(described.encode(), digest_size=16).hexdigest()


def current() -> PigmentResult | None:
    """The fit. For the slow solver, None and a button or a progress bar until it is there."""
    if (saved := finished("fit")) is not None:
        return saved
    data, table, chosen = samples(), ratios(), arguments()
    if chosen["solver"] == "newton":
        with st.spinner("Fitting (the first fit after installing also compiles its code)"):
            return SHARED.get(("pigments", key()), lambda: pigments.unmix_pigments(data, table, **chosen))
    return on_request(
        "fit",
        "Multiplicative updates",
        "Fit by multiplicative updates",
        lambda progress: pigments.unmix_pigments(data, table, **chosen, progress=progress),
    )


def current_if_any() -> PigmentResult | None:
    """As `current`, for other pages: it draws no button, and gives None where the page has no result."""
    try:
        quick = samples() is not None and state.setting("solver") == "newton"
        return current() if quick else finished("fit")
    except InputError:
        return None


def finished(name: str, options: Any = None) -> Any:
    """The run of this name, if it is that of the present fit and these options."""
    return jobs.finished(state.PREFIX + name, key(options))


def finished_runs() -> dict[str, Any]:
    """Every finished check that belongs to the present fit, by name."""
    runs = {name: run for name, run in jobs.runs().items() if name.startswith(state.PREFIX)}
    return {
        name.removeprefix(state.PREFIX): run.value
        for name, run in runs.items()
        if name != state.PREFIX + "fit" and run.key == key(getattr(run.value, "options", None))
    }


def on_request(
    name: str, label: str, button: str, work: Callable[[Progress], Value], options: Any = None, **live: Any
) -> Value | None:
    """`jobs.on_request`, for a run that belongs to the present fit and these options."""
    return jobs.on_request(state.PREFIX + name, label, work, key(options), button, **live)
