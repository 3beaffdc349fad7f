"""All that the Pigments page knows of one visitor, as plain data in the session's saved work.

The demo and the visitor's own files each have a `PigmentInputs`. The sliders are in
`session.state.settings()`, under keys that start with `PREFIX`.
"""

from typing import Any, NamedTuple

from dashboard.components import jobs
from dashboard.session import work
from dashboard.session.state import kept, settings
from unmixcore.demos import pigment_demo
from unmixcore.export.uploaded import Upload

PREFIX = "pigments."
DEMO, OWN = SOURCES = ("Demo", "Upload")
DEFAULTS = {
    "ratio_sd": 0.2,
    "relative_error": 0.01,
    "detection_limit": 0.0003,
    "solver": "newton",
    "seed": 0,
    "method": "auto",
}


class PigmentInputs(NamedTuple):
    """`files` and their reading `options` are by role: "samples", "ratios", "bounds", "sample_sd" and
    "ratio_sd". `choices` are the keywords of `unmix_pigments` that only make sense for those files.
    """

    files: dict[str, Upload]
    options: dict[str, dict[str, Any]]
    choices: dict[str, Any]


_OF_THE_TABLE = ("edits", "without_taxa", "without_pigments")
_GIVE_ANOTHER_TABLE = ("sheet", "matrix", "pigment_column", "encoding", "separator", "decimal")
# What a new file in each role makes meaningless.
_STALE = {
    "samples": ("matching", "group_by", "depth_bands", "clusters", "divided", "add_divinyl"),
    "ratios": ("matching", "builtin", *_OF_THE_TABLE),
}


def setting(name: str) -> Any:
    return settings().get(PREFIX + name, DEFAULTS.get(name))


def source() -> str:
    return setting("source") or DEMO


def inputs(of: str | None = None) -> PigmentInputs:
    own = kept().setdefault("pigments", {}).setdefault(of or source(), {})
    return PigmentInputs(*(own.setdefault(part, {}) for part in PigmentInputs._fields))


def samples_name() -> str | None:
    file = inputs().files.get("samples")
    return file.name if file else pigment_demo.LABEL if source() == DEMO else None


def choose(**choices: Any) -> None:
    inputs().choices.update(choices)


def set_file(role: str, upload: Upload) -> None:
    remove_file(role)
    inputs().files[role] = upload


def remove_file(role: str) -> None:
    if role == "samples" and role in inputs().files:
        work.set_aside()
        jobs.forget(lambda name: name.startswith(PREFIX))
    inputs().files.pop(role, None)
    inputs().options.pop(role, None)
    forget(*_stale(role))


def _stale(role: str) -> tuple[str, ...]:
    """Without a file of ratios, the table follows the samples or is made of the bounds."""
    sets_the_table = role in ("samples", "bounds") and "ratios" not in inputs().files
    return _STALE.get(role, ()) + _STALE["ratios"] * sets_the_table


def read_as(role: str, name: str, value: Any) -> None:
    """Set one reading option, or leave it to be guessed if `value` is empty."""
    options = inputs().options.get(role, {}) | {name: value}
    inputs().options[role] = {option: own for option, own in options.items() if own not in (None, "", [])}
    if name in _GIVE_ANOTHER_TABLE:
        forget(*_stale(role))


def forget_table_choices() -> None:
    forget(*_OF_THE_TABLE)


def forget(*choices: str) -> None:
    for name in choices:
        inputs().choices.pop(name, None)
    work.renew_widgets()


def file_names_and_options() -> dict[str, tuple[str, dict[str, Any]]]:
    """By role, as a script needs them to read the files again."""
    files, options, _ = inputs()
    return {role: (file.name, options.get(role, {})) for role, file in files.items()}
