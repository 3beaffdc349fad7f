"""A project file: a zip of `project.json` and numbered .npy arrays. It holds no pickle."""

import io
import json
import os
import zipfile
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any

import numpy as np

from unmixcore.base.errors import InputError
from unmixcore.base.version import __version__
from unmixcore.data.dataset import Dataset
from unmixcore.export.saved_values import Decoder, Encoder
from unmixcore.export.thinning import thinned
from unmixcore.export.uploaded import Upload
from unmixcore.methods.table import METHODS
from unmixcore.results.result import Result

if TYPE_CHECKING:
    from unmixcore.pigments import PigmentResult

FORMAT = 2
_FIRST_RELEASE = "0.1.0"  # the only one to write format 1, which does not name it
_KIND = "Unmix project"
_MANIFEST = "project.json"
MOST_MEGABYTES = 1000  # .streamlit/config.toml must let an upload of this size through
_HEADER_BYTES = 400  # of an array and of its entry in the zip


@dataclass(frozen=True, eq=False)
class Project:
    """A data set with its results, as a `.unmix` file holds them.

    Attributes
    ----------
    data : Dataset
        The samples in use, after any edits.
    results : list of Result
        Fits. In a project from the dashboard, the last is the one that was on screen.
    pigments : PigmentResult or None
        The pigment fit.
    settings : dict
        The dashboard's controls.
    session : dict
        Whatever else the dashboard needs to carry on.
    files : list of Upload
        The grain-size files as they were uploaded, each with its `name`, `content` and `opened()`.

    Examples
    --------
    >>> import unmixcore as uc
    >>> from unmixcore.demos import load_demo
    >>> data = load_demo("soils")
    >>> uc.Project(data, [uc.unmix(data, 3, "hals")]).results[-1].count
    3
    """

    data: Dataset
    results: list[Result] = field(default_factory=list)
    pigments: "PigmentResult | None" = None
    settings: dict[str, Any] = field(default_factory=dict)
    session: dict[str, Any] = field(default_factory=dict)
    files: list[Upload] = field(default_factory=list)


def project_bytes(project: Project, thin: bool = True, compress: bool = True) -> bytes:
    encoder, buffer = Encoder(), io.BytesIO()
    content = encoder.encode(thinned(project) if thin else project)
    about = {"kind": _KIND, "format": FORMAT, "release": __version__}
    manifest = json.dumps(about | {"arrays": len(encoder.arrays), "project": content})
    unpacked = len(manifest) + sum(array.nbytes + _HEADER_BYTES for array in encoder.arrays)
    # Packing makes random bytes a little larger, and the packed file must pass the same limit on upload.
    if 1.001 * unpacked > MOST_MEGABYTES * 10**6:
        raise InputError(
            f"This project is over {MOST_MEGABYTES} MB, and could not be reopened. Save fewer runs."
        )
    packing = zipfile.ZIP_DEFLATED if compress else zipfile.ZIP_STORED
    with zipfile.ZipFile(buffer, "w", packing, compresslevel=1) as archive:
        with archive.open(_MANIFEST, "w") as member:
            member.write(manifest.encode())
        for number, array in enumerate(encoder.arrays):
            with archive.open(f"arrays/{number}.npy", "w") as member:
                np.lib.format.write_array(member, array, allow_pickle=False)
    return buffer.getvalue()


def write_atomically(path: Path, content: bytes) -> None:
    """Leave the earlier file or the new one at `path`, whole, even after a power cut."""
    partial = path.with_name(f"{path.name}.{os.getpid()}.partial")
    try:
        with partial.open("wb") as file:
            file.write(content)
            file.flush()  # fsync does not see what is still in Python's buffer
            os.fsync(file.fileno())
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def save_project(project: Project, path: str | os.PathLike[str], thin: bool = True) -> None:
    """Write a project to a file. An earlier file at `path` stays whole if the writing fails.

    Parameters
    ----------
    project : Project
        What to save.
    path : str or path
        Where to, usually ending in ".unmix".
    thin : bool, default True
        Keep only every n-th draw of long runs, so that together they take about 10 MB. Means, bands and
        diagnostics stay exact. False keeps every draw.

    Returns
    -------
    None

    Examples
    --------
    >>> import unmixcore as uc
    >>> from unmixcore.demos import load_demo
    >>> data = load_demo("soils")
    >>> uc.save_project(uc.Project(data, [uc.unmix(data, 3, "hals")]), "soils.unmix")
    """
    try:
        write_atomically(Path(path), project_bytes(project, thin))
    except OSError as error:
        raise InputError(f"Cannot write {os.fspath(path)}: {error.strerror}.") from error


def open_project(source: str | os.PathLike[str] | bytes | IO[bytes]) -> Project:
    """Read a project that this or any earlier release of Unmix saved. Nothing in the file is run.

    Parameters
    ----------
    source : str, path, bytes or file object
        The `.unmix` file, or its content.

    Returns
    -------
    Project
        Its data, results, settings and uploaded files.

    Raises
    ------
    InputError
        If the file is missing, damaged, or from a newer Unmix.

    Examples
    --------
    >>> import unmixcore as uc
    >>> from unmixcore.demos import load_demo
    >>> data = load_demo("soils")
    >>> uc.save_project(uc.Project(data, [uc.unmix(data, 3, "hals")]), "soils.unmix")
    >>> uc.open_project("soils.unmix").results[-1].names
    ['EM1', 'EM2', 'EM3']
    """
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
        release = _FIRST_RELEASE if manifest["format"] == 1 else str(manifest["release"])
        decoder = Decoder(arrays, None if release == __version__ else release)
        return _checked(decoder.decode(manifest["project"]))
    except _Refusal as refusal:
        raise InputError(str(refusal)) from None
    except MemoryError as error:
        raise InputError(
            "There is too little free memory to open this project. Free some, and try again."
        ) from error
    except Exception as error:  # damage can surface as nearly any error
        raise InputError(
            "This file is damaged, or is not an Unmix project, so nothing was opened. Try another copy. "
            "A table of samples is uploaded in the sidebar."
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
