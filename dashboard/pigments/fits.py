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
from unmixcore import InputError, pigments
from unmixcore.base.aliases import Progress
from unmixcore.demos import pigment_demo
from unmixcore.io.pigments.ratios import RatioTable
from unmixcore.io.pigments.samples import PigmentSamples
from unmixcore.pigments import PigmentResult, table_choice
from unmixcore.pigments.settings import Settings

Value = TypeVar("Value")


def read(role: str, *ignored: str) -> Any:
    """The file in this role, read with the visitor's options but for the `ignored` ones."""
    upload, given = state.inputs().files[role], state.inputs().options.get(role, {})
    reader = pigments.read_samples if role.startswith("sample") else pigments.read_ratios
    options: dict[str, Any] = {name: value for name, value in given.items() if name not in ignored}
    options["uncertainties"] = role.endswith("_sd")
    key = ("pigments", role, upload.name, upload.digest, json.dumps(options, sort_keys=True))
    return SHARED.get(key, lambda: reader(upload.opened(), **options))


def samples() -> PigmentSamples | None:
    """None until the visitor's own samples arrive."""
    if "samples" in state.inputs().files:
        return read("samples")
    if state.source() != "Demo":
        return None
    return SHARED.get(
        "pigment demo", lambda: replace(pigments.read_samples(pigment_demo.FILE), name=pigment_demo.LABEL)
    )


def _own_ratios() -> RatioTable | None:
    return read("ratios") if "ratios" in state.inputs().files else None


def ratios(edited: bool = True) -> RatioTable:
    """The table that the fit starts from."""
    data, chosen = samples(), Settings(**arguments())
    assert data is not None
    table = table_choice.starting_table(data, _own_ratios(), chosen)
    return table_choice.table_in_use(table, chosen if edited else replace(chosen, edits={}))


def ratios_if_any() -> RatioTable | None:
    """None if a file cannot be read, which the fit reports."""
    try:
        return ratios()
    except InputError:
        return None


def builtin_choice(data: PigmentSamples) -> tuple[str, str]:
    """The name of the built-in table in use, and the reason."""
    if name := state.inputs().choices.get("builtin"):
        return name, "you chose or changed it"
    return table_choice.suited_builtin(data, Settings(**_plain_arguments()))


def change_table(**choices: Any) -> None:
    """Switch or edit parts of the table. A built-in one is then kept, since those choices name its rows."""
    data = samples()
    if data is not None and not {"ratios", "bounds"} & state.inputs().files.keys():
        choices["builtin"] = builtin_choice(data)[0]
    state.choose(**choices)


def _plain_arguments() -> dict[str, Any]:
    chosen = {name: value for name, value in state.inputs().choices.items() if value not in (None, [], {})}
    sliders = {name: state.setting(name) for name in state.DEFAULTS}
    return sliders | ({} if sliders["method"] == "whiten" else {"solver": None}) | chosen


def arguments() -> dict[str, Any]:
    """The keywords of `unmix_pigments` as the page has them."""
    tables = {
        role: read(role) for role in ("bounds", "sample_sd", "ratio_sd") if role in state.inputs().files
    }
    return json.loads(json.dumps(_plain_arguments())) | tables  # a copy, which a job may keep


def _is_quick() -> bool:
    return _plain_arguments()["solver"] != "multiplicative"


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
    data, table, chosen = samples(), _own_ratios(), arguments()
    if _is_quick():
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
        quick = samples() is not None and _is_quick()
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
