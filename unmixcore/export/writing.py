"""`report`: the files for a paper, written to disk."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path

from unmixcore.analysis.intervals import intervals
from unmixcore.base.errors import InputError
from unmixcore.export.analyses import Analysis
from unmixcore.export.columns import about
from unmixcore.export.record import Record
from unmixcore.export.script import PROJECT_FILE, grain_script
from unmixcore.export.workbook import zipped
from unmixcore.results.result import Result


def report(
    fit: Result, path: str | PathLike[str], analyses: Sequence[Analysis] = (), level: float | None = 0.9
) -> Path:
    """Write all that a paper needs: tables, workbook, report, methods text, journal figure and script.

    Parameters
    ----------
    fit : Result
        From `unmix`. Bands that it has are kept.
    path : str or path
        A folder, which is made if need be, or a ".zip" file. A name that ends in ".html" gets the report
        alone, and one in ".xlsx" the workbook. Files of the same names are replaced.
    analyses : list, optional
        What `proxy`, `cluster` and `decompose` returned, to be included.
    level : float or None, default 0.9
        That of the intervals which a fit without bands is given. None leaves them out.

    Returns
    -------
    Path
        The folder or file.

    Examples
    --------
    >>> import unmixcore as uc
    >>> from unmixcore.demos import load_demo
    >>> folder = uc.report(uc.unmix(load_demo("soils"), 2, method="auto"), "soils")
    >>> sorted(file.name for file in folder.glob("[fr]*.[ph]*"))
    ['figure.pdf', 'figure.png', 'report.html', 'reproduce.py']
    """
    from unmixcore.export.package import grain_package  # it loads Plotly, which `import unmixcore` must not

    if not isinstance(fit, Result) or not isinstance(path, str | PathLike):
        raise InputError("Give a fit of end members, as `unmix` returns it, and then the name of a folder.")
    if not isinstance(analyses, list | tuple) or not all(isinstance(each, Analysis) for each in analyses):
        raise InputError("`analyses` is a list of what `proxy`, `cluster` and `decompose` return.")
    if level is not None and not (isinstance(level, float) and 0 < level < 1):
        raise InputError(f"The level must lie between 0 and 1, such as 0.9 for 90 %, not {level!r}.")
    target, fit = Path(path).expanduser(), with_intervals(fit, level)
    package = grain_package(Record(fit, analyses), grain_script(fit, {}, PROJECT_FILE), PROJECT_FILE)
    alone = {".html": package.report, ".xlsx": package.workbook}.get(target.suffix.lower())
    files, remarks = package.files() if alone is None else ({target.name: alone()}, [])
    if in_zip := target.suffix.lower() == ".zip":
        files = {target.name: zipped(files)}
    for remark in remarks + write_files(files, target.parent if alone or in_zip else target):
        warnings.warn(remark, stacklevel=2)
    return target


def with_intervals(fit: Result, level: float | None) -> Result:
    """If it can have none, its warnings say why."""
    try:
        return fit if level is None or fit.bands is not None else intervals(fit, level)
    except InputError as error:
        return replace(fit, warnings=[*fit.warnings, f"This fit has no intervals. {error}"])


def write_files(files: Mapping[str, bytes], folder: Path) -> list[str]:
    """Gives a warning if tables of an earlier run stay beside a new report. Nothing is deleted."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for name, content in files.items():
            (folder / name).write_bytes(content)
    except OSError as error:
        where = error.filename or folder
        raise InputError(f"Cannot write to {where}: {error.strerror}. Choose another folder.") from error
    stale = sorted(
        file.name for file in folder.glob("*.csv") if file.name not in files and "_about" in about(file.stem)
    )
    said = f"These files in {folder} are not from this run, so move or delete them: {', '.join(stale)}."
    return [said] if stale and len(files) > 1 else []
