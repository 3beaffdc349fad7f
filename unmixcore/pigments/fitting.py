"""`unmix_pigments`: from two tables to the chlorophyll a of each taxon."""

import numbers
import time
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from unmixcore.base.aliases import Progress
from unmixcore.base.errors import InputError
from unmixcore.io.pigments.ratios import Edits, read_ratios
from unmixcore.io.pigments.samples import as_list, read_samples
from unmixcore.pigments import solving
from unmixcore.pigments.cautions import cautions, scatter_notes, zero_notes
from unmixcore.pigments.checks.unexplained import missing_groups
from unmixcore.pigments.inputs import prepare
from unmixcore.pigments.result import PigmentResult
from unmixcore.pigments.settings import Settings
from unmixcore.pigments.table_choice import starting_table, table_in_use


def unmix_pigments(
    samples: Any,
    ratios: Any = None,
    ratio_sd: Any = Settings.ratio_sd,
    *,
    method: str = Settings.method,
    bounds: Any = None,
    builtin: str | None = None,
    relative_error: float = Settings.relative_error,
    detection_limit: float = Settings.detection_limit,
    sample_sd: Any = None,
    matching: Mapping[str, str | None] | None = None,
    edits: Edits | None = None,
    without_taxa: Iterable[str] = (),
    without_pigments: Iterable[str] = (),
    group_by: str | None = None,
    depth_bands: Iterable[float] = (),
    clusters: int | bool | None = None,
    divided: bool | None = None,
    add_divinyl: bool | None = None,
    solver: str | None = None,
    seed: int = 0,
    progress: Progress | None = None,
) -> PigmentResult:
    """Share each sample's chlorophyll a among phytoplankton taxa.

    A table is a path, an open file, a DataFrame, or what `read_samples` or `read_ratios` returned.

    Parameters
    ----------
    samples : table
        Concentrations, samples by pigments, with any metadata beside them.
    ratios : table, optional
        Starting ratios to chlorophyll a, their bounds, or marks of presence (0/1 or 0/1/2). By default, the
        built-in table that suits the pigments.
    ratio_sd : float or table
        How well the starting ratios are known, as a fraction of each; 0 holds them. A ratio that comes from
        a range has the spread of that range.
    method : {"auto", "natural", "whiten", "chemtax"}
        "natural" lets the ratios scatter between samples. "whiten" is equation 4 of Whiten et al. (2011).
        "auto" keeps that where the data bear it out, and else takes "natural"; `reason` says why.
        "chemtax" is the mean of the best 6 of 60 runs of CHEMTAX (Mackey et al. 1996; Wright et al. 2009).
    bounds : table, optional
        A min and a max for each ratio, which "natural" and "chemtax" stay within.
    builtin : {"warm", "open", "southern", "table1"}, optional
        The built-in table to use in place of `ratios`.
    relative_error, detection_limit : float
        a and b of the measurements' standard deviation, a S + b.
    sample_sd : table, optional
        The measurements' standard deviations, in place of that formula.
    matching : dict, optional
        {pigment: column of the samples, or None}, to overrule the guesses or to name unknown columns.
    edits : dict, optional
        {taxon: {pigment: ratio}}, written into the ratio table first.
    without_taxa, without_pigments : list of str
        Names in the ratio table to leave out.
    group_by : str, optional
        A column of the samples whose groups are fitted apart.
    depth_bands : list of float
        Limits in metres. The depths between them are fitted apart.
    clusters : int or True, optional
        Cluster the samples by their pigment ratios, and fit each cluster apart. True chooses how many.
    divided : bool, optional
        Whether the marker pigments are already divided by chlorophyll a. Guessed by default.
    add_divinyl : bool, optional
        Whether the chlorophyll a column lacks the divinyl form, which is then added. Guessed by default.
    solver : {"newton", "multiplicative"}, optional
        For equation 4; naming one means `method="whiten"`. The paper's "multiplicative" is much slower.
    seed : int
        Of the random starts, and of the samples that "natural" learns from in a large survey.
    progress : callable, optional
        Called with the share of the work that is done.

    Returns
    -------
    PigmentResult
        `biomass` and `shares` are samples by taxa, and `bands` has their intervals. Read its `warnings`.

    Examples
    --------
    >>> import pandas as pd
    >>> import unmixcore as uc
    >>> samples = pd.DataFrame({"Fuco": [0.8, 0.4], "Peri": [0.5, 1.5], "Chl a": [2.0, 3.5]}, ["a", "b"])
    >>> ratios = pd.DataFrame({"Fuco": [0.8, 0], "Peri": [0, 0.5]}, ["Diatoms", "Dinoflagellates"])
    >>> uc.unmix_pigments(samples, ratios).biomass.round(2)
       Diatoms  Dinoflagellates
    a      1.0              1.0
    b      0.5              3.0
    """
    started = time.perf_counter()
    data = read_samples(samples)
    if ratio_sd is None or not all(isinstance(row, Mapping) for row in (edits or {}).values()):
        raise InputError("ratio_sd must be a number or a table, and edits must be {taxon: {pigment: ratio}}.")
    settings = Settings(
        ratio_sd=ratio_sd
        if isinstance(ratio_sd, numbers.Real)
        else read_ratios(ratio_sd, uncertainties=True),  # type: ignore[arg-type]
        relative_error=relative_error,
        detection_limit=detection_limit,
        sample_sd=None if sample_sd is None else read_samples(sample_sd, uncertainties=True),
        matching=dict(matching or {}),
        edits={taxon: dict(row) for taxon, row in (edits or {}).items()},
        without_taxa=as_list(without_taxa),
        without_pigments=as_list(without_pigments),
        group_by=group_by,
        depth_bands=as_list(depth_bands),
        divided=divided,
        add_divinyl=add_divinyl,
        solver=solver,
        seed=seed,
        method=method,
        bounds=None if bounds is None else read_ratios(bounds),
        builtin=builtin,
        clusters=clusters,
    )
    given = starting_table(data, None if ratios is None else read_ratios(ratios), settings)
    table = table_in_use(given, settings)
    notes = [f"Samples: {note}" for note in data.notes] + [f"Ratios: {note}" for note in table.notes]
    warnings = [*data.warnings, *table.warnings]
    inputs = prepare(data, table, settings, notes, warnings)
    fitted, of_the_search = solving.solve(inputs, settings, progress)
    result = PigmentResult(
        samples=data, ratio_table=given, settings=settings, inputs=inputs, notes=[], warnings=[], **fitted
    )
    return replace(
        result,
        notes=scatter_notes(result) + notes + zero_notes(result),
        warnings=missing_groups(result) + cautions(result) + warnings + of_the_search,
        seconds=time.perf_counter() - started,
    )
