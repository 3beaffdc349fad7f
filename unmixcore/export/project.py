"""A project file: a zip of `project.json` and numbered .npy arrays. It holds no pickle."""

import io
import json
import os
import zipfile
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any

import numpy as np

from unmixcore.dataset import Dataset
from unmixcore.errors import InputError
from unmixcore.export.saved_values import Decoder, Encoder
from unmixcore.methods.table import METHODS
from unmixcore.result import Result

if TYPE_CHECKING:
    from unmixcore.pigments import PigmentResult

FORMAT = 1
_KIND = "Unmix project"
_MANIFEST = "project.json"
MOST_MEGABYTES = 1000


@dataclass(frozen=True, eq=False)
class Project:
    """`results` are fits of `data`; the last is the one that was on screen. `settings` are the dashboard's
    controls, and `session` is whatever else it needs to carry on."""

    data: Dataset
    results: list[Result] = field(default_factory=list)
    pigments: "PigmentResult | None" = None
    settings: dict[str, Any] = field(default_factory=dict)
    session: dict[str, Any] = field(default_factory=dict)


def project_bytes(project: Project) -> bytes:
    encoder, buffer = Encoder(), io.BytesIO()
    content = encoder.encode(project)
    manifest = json.dumps(
        {"kind": _KIND, "format": FORMAT, "arrays": len(encoder.arrays), "project": content}
    )
    if len(manifest) + sum(array.nbytes + 128 for array in encoder.arrays) > MOST_MEGABYTES * 2**20:
        raise InputError(
            f"This project is over {MOST_MEGABYTES} MB, and could not be reopened. Save fewer runs."
        )
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        with archive.open(_MANIFEST, "w") as member:
            member.write(manifest.encode())
        for number, array in enumerate(encoder.arrays):
            with archive.open(f"arrays/{number}.npy", "w") as member:
                np.lib.format.write_array(member, array, allow_pickle=False)
    return buffer.getvalue()


def save_project(project: Project, path: str | os.PathLike[str]) -> None:
    """An earlier file at `path` stays whole if the writing fails."""
    content, partial = project_bytes(project), Path(f"{os.fspath(path)}.partial")
    try:
        partial.write_bytes(content)
        partial.replace(path)
    except OSError as error:
        raise InputError(f"Cannot write {os.fspath(path)}: {error.strerror}.") from error


def open_project(source: str | os.PathLike[str] | bytes | IO[bytes]) -> Project:
    if isinstance(source, str | os.PathLike) and not Path(source).is_file():
        raise InputError(f"There is no file {os.fspath(source)}.")
    try:
        with zipfile.ZipFile(io.BytesIO(source) if isinstance(source, bytes) else source) as archive:
            if sum(member.file_size for member in archive.infolist()) > MOST_MEGABYTES * 2**20:
                raise _Refusal(f"This file unpacks to over {MOST_MEGABYTES} MB, which no project does.")
            manifest = json.loads(archive.read(_MANIFEST))
            _check_format(manifest)
            # Read whole, so that each member's checksum is tested.
            members = (io.BytesIO(archive.read(f"arrays/{n}.npy")) for n in range(manifest["arrays"]))
            arrays = [np.lib.format.read_array(member, allow_pickle=False) for member in members]
        return _checked(Decoder(arrays).decode(manifest["project"]))
    except _Refusal as refusal:
        raise InputError(str(refusal)) from None
    except Exception as error:  # damage can surface as nearly any error
        raise InputError(
            "This file is damaged, or is not an Unmix project, so nothing was opened. Try another copy. "
            "A table of samples goes under Upload instead."
        ) from error


class _Refusal(Exception):
    """A sound file that this version does not open."""


def _check_format(manifest: dict[str, Any]) -> None:
    if manifest["kind"] != _KIND or manifest["format"] < 1:
        raise ValueError("not a project")
    if manifest["format"] > FORMAT:
        raise _Refusal(
            f"This project was saved by a newer Unmix, in format {manifest['format']}; this one reads up to "
            f"format {FORMAT}. Update Unmix to open it."
        )


def _checked(project: Project) -> Project:
    samples, classes = project.data.matrix.shape
    for result in project.results:
        if result.method not in METHODS:
            raise _Refusal(f"This project uses the method {result.method!r}. Update Unmix to open it.")
        rows, columns = result.data.matrix.shape
        if (result.end_members.shape[1], result.abundances.shape) != (columns, (rows, result.count)):
            raise ValueError("a result does not fit its data")
    if not (samples and classes and isinstance(project.settings, dict) and isinstance(project.session, dict)):
        raise ValueError("parts are missing")
    return project
