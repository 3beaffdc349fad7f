"""`unmix_pigments`: from two tables to the chlorophyll a of each taxon."""

import numbers
import time
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from unmixcore.aliases import Floats, Progress
from unmixcore.errors import InputError
from unmixcore.io.pigments.ratios import Edits, read_ratios
from unmixcore.io.pigments.samples import read_samples
from unmixcore.numerics.threads import one_blas_thread
from unmixcore.pigments.cautions import cautions
from unmixcore.pigments.checks import separability
from unmixcore.pigments.inputs import Inputs, prepare
from unmixcore.pigments.result import PigmentResult
from unmixcore.pigments.settings import Settings
from unmixcore.pigments.whiten import multiplicative, newton
from unmixcore.pigments.whiten.problem import Problem, Solution
from unmixcore.pigments.whiten.projection import ratio_covariance

_RIVAL_OBJECTIVE = 1.1
_RIVAL_SHARE = 0.03


def unmix_pigments(
    samples: Any,
    ratios: Any = None,
    ratio_sd: Any = Settings.ratio_sd,
    *,
    relative_error: float = Settings.relative_error,
    detection_limit: float = Settings.detection_limit,
    sample_sd: Any = None,
    matching: Mapping[str, str | None] | None = None,
    edits: Edits | None = None,
    without_taxa: Iterable[str] = (),
    without_pigments: Iterable[str] = (),
    group_by: str | None = None,
    depth_bands: Iterable[float] = (),
    divided: bool | None = None,
    add_divinyl: bool | None = None,
    solver: str = Settings.solver,
    seed: int = 0,
    progress: Progress | None = None,
) -> PigmentResult:
    """Share each sample's chlorophyll a among taxa, by minimising equation 4 of Whiten et al. (2011).

    A table is a path, an open file, a DataFrame, or what `read_samples` or `read_ratios` returned.

    samples: concentrations, samples x pigments, with any metadata beside them.
    ratios: starting ratios to chlorophyll a, taxa x pigments. None takes the paper's Table 1.
    ratio_sd: the ratios' standard deviation as a fraction of each (0 holds them), or a table of them.
    relative_error, detection_limit: a and b of the measurements' standard deviation, a S + b.
    sample_sd: a table of the measurements' standard deviations, in place of that formula.
    matching: {pigment of the ratio table: column of the samples, or None}, to overrule the guesses.
    edits: {taxon: {pigment: ratio}}, written into the ratio table first.
    without_taxa, without_pigments: names in the ratio table to leave out.
    group_by, depth_bands: a column of the samples, or limits in depth, whose groups are fitted apart.
    divided: whether the marker pigments are already divided by chlorophyll a. None guesses.
    add_divinyl: whether the chlorophyll a column lacks the divinyl form, which is then added. None guesses.
    solver: "newton", or the paper's much slower "multiplicative".
    seed: of the extra starts that guard against local minima.
    """
    started = time.perf_counter()
    data, table = read_samples(samples), read_ratios(ratios)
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
        without_taxa=_as_list(without_taxa),
        without_pigments=_as_list(without_pigments),
        group_by=group_by,
        depth_bands=_as_list(depth_bands),
        divided=divided,
        add_divinyl=add_divinyl,
        solver=solver,
        seed=seed,
    )
    notes = [f"Samples: {note}" for note in data.notes] + [f"Ratios: {note}" for note in table.notes]
    warnings: list[str] = []
    inputs = prepare(data, table, settings, notes, warnings)
    with one_blas_thread():
        fitted = _fit_groups(inputs, settings, warnings, progress)
    result = PigmentResult(
        samples=data, ratio_table=table, settings=settings, inputs=inputs, notes=notes, warnings=[], **fitted
    )
    return replace(result, warnings=cautions(result) + warnings, seconds=time.perf_counter() - started)


def _as_list(given: Any) -> list[Any]:
    if given is None:
        return []
    return [given] if isinstance(given, str | numbers.Real) else list(given)


def _fit_groups(
    inputs: Inputs, settings: Settings, warnings: list[str], progress: Progress | None
) -> dict[str, Any]:
    """The fields of the result that come from the solver."""
    prior, index = inputs.prior, inputs.measured.index
    biomass = np.where(inputs.blank[:, None], 0.0, np.full((len(index), len(prior)), np.nan))
    undetermined = np.zeros(biomass.shape, dtype=bool)
    linked = np.zeros((len(prior), len(prior)), dtype=bool)
    ratios, errors, summary = {}, [], {}
    for number, (group, rows) in enumerate(inputs.rows.items()):

        def report(share: float, done: int = number) -> None:
            if progress:
                progress((done + share) / len(inputs.rows))

        problem = inputs.problem(group)
        fit, doubts = _solve(problem, settings, report)
        warnings += [f"{group}: {doubt}" if len(inputs.rows) > 1 else doubt for doubt in doubts]
        covariance = ratio_covariance(problem, fit.biomass, fit.ratios)
        own_links = separability.links(problem, fit, covariance)
        linked |= own_links
        biomass[rows] = fit.biomass
        undetermined[rows] = separability.undetermined(problem, fit) | own_links.any(axis=0)
        ratios[group] = pd.DataFrame(fit.ratios, prior.index, prior.columns)
        errors.append(_ratio_errors(group, prior, problem, fit, covariance))
        summary[group] = {
            "samples": len(rows),
            "cells": np.count_nonzero(problem.weights),
            "objective": fit.objective,
            "misfit term": problem.misfit(fit.biomass, fit.ratios),
            "ratio term": problem.penalty(fit.ratios),
            "steps": fit.steps,
            "converged": fit.converged,
        }
        report(1.0)
    taxa = prior.index.rename(None)
    return {
        "biomass": pd.DataFrame(biomass, index, taxa),
        "undetermined": pd.DataFrame(undetermined, index, taxa),
        "confounded": [list(taxa[members]) for members in separability.sets_of(linked)],
        "group_ratios": ratios,
        "ratio_errors": pd.concat(errors, ignore_index=True),
        "group_summary": pd.DataFrame.from_dict(summary, orient="index").rename_axis("group"),
    }


def _solve(problem: Problem, settings: Settings, progress: Progress) -> tuple[Solution, list[str]]:
    """The solution, and any reason to doubt that it is the one minimum."""
    best, *others = newton.search(problem, settings.seed)
    if settings.solver == "multiplicative":
        fit = multiplicative.solve(problem, progress=progress)
        if fit.objective <= best.objective + 0.01:
            return fit, []
        return fit, [
            f"The multiplicative updates ended after {fit.steps:,} steps at an objective of "
            f"{fit.objective:.3f}. The default solver reaches {best.objective:.3f}."
        ]
    doubts = [] if best.converged else [f"The search had not settled after {best.steps} steps."]
    totals = np.maximum(best.biomass.sum(axis=1, keepdims=True), 1e-300)
    for rival in others:
        change = (np.minimum(np.abs(rival.biomass - best.biomass), totals) / totals).mean(axis=0).max()
        if (
            best.objective + 0.01 < rival.objective < _RIVAL_OBJECTIVE * best.objective
            and change > _RIVAL_SHARE
        ):
            doubts.append(
                f"Another minimum fits almost as well ({rival.objective:.1f} against {best.objective:.1f}), "
                f"and moves one taxon's share by {100 * change:.0f} points on average. The lower is shown."
            )
            break
    return best, doubts


def _ratio_errors(
    group: str, prior: pd.DataFrame, problem: Problem, fit: Solution, covariance: Floats
) -> pd.DataFrame:
    taxa, pigments = problem.free_cells
    return pd.DataFrame(
        {
            "group": group,
            "taxon": prior.index[taxa],
            "pigment": prior.columns[pigments],
            "prior": problem.prior[problem.free],
            "prior sd": problem.prior_sd[problem.free],
            "fitted": fit.ratios[problem.free],
            "standard error": np.sqrt(covariance.diagonal()),
        }
    )
