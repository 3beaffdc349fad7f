"""Each group of samples fitted by one method, and the numbers gathered into the fields of a result."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from unmixcore.base.aliases import Bools, Floats, Progress
from unmixcore.numerics.threads import one_blas_thread
from unmixcore.pigments import chemtax
from unmixcore.pigments.checks import separability
from unmixcore.pigments.inputs import Inputs
from unmixcore.pigments.prior import scattering_ratios
from unmixcore.pigments.settings import Settings
from unmixcore.pigments.varying_ratios import fit as varying
from unmixcore.pigments.whiten import evidence, multiplicative, newton
from unmixcore.pigments.whiten.problem import Problem, Solution
from unmixcore.pigments.whiten.projection import ratio_covariance

_RIVAL_OBJECTIVE = 1.1
_RIVAL_SHARE = 0.03


class Solved(NamedTuple):
    """One group's fit. `links` are the pairs of taxa that it cannot tell apart, and `figures` its own."""

    problem: Problem
    solution: Solution
    ratio_covariance: Floats
    links: Bools
    warnings: list[str]
    figures: dict[str, float]
    share_covariance: Floats | None = None


class _NotBorneOutError(Exception):
    """The data contradict equation 4."""


def solve(inputs: Inputs, settings: Settings, progress: Progress | None) -> tuple[dict[str, Any], list[str]]:
    """The fields of a result that come from the fit, and any warnings about the search."""

    def every_group(method: Callable[[Problem, Progress], Solved]) -> dict[str, Solved]:
        groups: dict[str, Solved] = {}
        for group in inputs.rows:
            done = len(groups)

            def report(share: float, done: int = done) -> None:
                if progress:
                    progress((done + share) / len(inputs.rows))

            groups[group] = method(inputs.problem(group), report)
            report(1.0)
        return groups

    method, groups, reason = settings.chosen_method, None, ""
    with one_blas_thread():
        if method in ("auto", "whiten"):
            try:
                groups = every_group(lambda problem, report: _by_equation_4(problem, settings, report))
                kept = "Fixed ratios were kept: one set explains these samples within the measurement error."
                method, reason = "whiten", kept * (method == "auto")
            except _NotBorneOutError as objection:
                method = "natural"
                reason = f"The ratios were allowed to vary between samples, because {objection}."
        if groups is None:
            solver = _by_chemtax if method == "chemtax" else _by_varying_ratios
            scattering = scattering_ratios(inputs.prior)
            groups = every_group(lambda problem, report: solver(problem, scattering, settings.seed, report))
    warnings = [
        f"{group}: {text}" if len(groups) > 1 else text
        for group, own in groups.items()
        for text in own.warnings
    ]
    return _fields(inputs, groups, method) | {"method": method, "reason": reason}, warnings


def _by_varying_ratios(problem: Problem, scattering: Bools, seed: int, progress: Progress) -> Solved:
    fit = varying.solve(problem, scattering, seed)
    assert fit.scatter is not None
    weighed = replace(problem, measured_sd=fit.total_sd)
    objective = weighed.objective(fit.biomass, fit.ratios)
    solution = Solution(fit.biomass, fit.ratios, objective, fit.steps, fit.converged)
    links = separability.links(fit.problem, solution, fit.share_covariance.mean(axis=0))
    unsettled = ["The ratios had not quite settled. Check the intervals before using small differences."]
    warnings, figures = [] if fit.converged else unsettled, {"scatter": fit.scatter.typical}
    return Solved(weighed, solution, fit.ratio_covariance, links, warnings, figures, fit.share_covariance)


def _by_chemtax(problem: Problem, scattering: Bools, seed: int, progress: Progress) -> Solved:
    """CHEMTAX has no model of its errors, so that of varying ratios judges its residuals and taxa."""
    judge = _by_varying_ratios(problem, scattering, seed, progress)
    fit, covariance, rms = chemtax.solve(problem, seed, progress)
    fit = replace(fit, objective=judge.problem.objective(fit.biomass, fit.ratios))
    return Solved(judge.problem, fit, covariance, judge.links, [], {"CHEMTAX RMS": rms})


def _by_equation_4(problem: Problem, settings: Settings, progress: Progress) -> Solved:
    on_trial = settings.chosen_method == "auto"
    hopeless = evidence.allowed_objective(problem, 0) if on_trial else np.inf
    fit, *others = newton.search(problem, settings.seed, hopeless)
    if on_trial and (objection := evidence.objection(problem, fit)):
        raise _NotBorneOutError(objection)
    if settings.solver == "multiplicative":
        lowest, fit = fit.objective, multiplicative.solve(problem, progress=progress)
        warnings = [
            f"The multiplicative updates stopped short of the best fit. After {fit.steps:,} steps their "
            f"objective is {fit.objective:.3f}, and the default solver reaches {lowest:.3f}."
        ] * (fit.objective > lowest + 0.01)
    else:
        unsettled = [] if fit.converged else [f"The search had not settled after {fit.steps} steps."]
        warnings = unsettled + _rivals(fit, others)
    covariance = ratio_covariance(problem, fit.biomass, fit.ratios)
    links = separability.links(problem, fit, separability.least_squares_covariance(problem, fit, covariance))
    return Solved(problem, fit, covariance, links, warnings, {})


def _rivals(best: Solution, others: list[Solution]) -> list[str]:
    totals = np.maximum(best.biomass.sum(axis=1, keepdims=True), 1e-300)
    for rival in others:
        change = (np.minimum(np.abs(rival.biomass - best.biomass), totals) / totals).mean(axis=0).max()
        close = best.objective + 0.01 < rival.objective < _RIVAL_OBJECTIVE * best.objective
        if close and change > _RIVAL_SHARE:
            return [
                f"Another answer fits almost as well, and moves one taxon's share by {100 * change:.0f} "
                f"points on average. The better is shown (objective {best.objective:.1f} against "
                f"{rival.objective:.1f})."
            ]
    return []


def _fields(inputs: Inputs, groups: dict[str, Solved], method: str) -> dict[str, Any]:
    prior, index, taxa = inputs.prior, inputs.measured.index, inputs.prior.index.rename(None)
    biomass = np.where(inputs.blank[:, None], 0.0, np.full((len(index), len(prior)), np.nan))
    undetermined = np.zeros(biomass.shape, dtype=bool)
    covariance, total_sd = np.full((*biomass.shape, len(taxa)), np.nan), inputs.measured_sd.to_numpy().copy()
    summary = {}
    for group, (problem, fit, _, links, _, figures, share_covariance) in groups.items():
        rows = inputs.rows[group]
        biomass[rows], total_sd[rows], covariance[rows] = fit.biomass, problem.measured_sd, share_covariance
        # Least squares picks any split of linked taxa. A posterior mean is a fair guess, with its interval.
        undetermined[rows] = separability.undetermined(problem, fit) | (
            links.any(axis=0) & (method == "whiten")
        )
        summary[group] = {
            "samples": len(rows),
            "cells": np.count_nonzero(problem.weights),
            "objective": fit.objective,
            "misfit term": problem.misfit(fit.biomass, fit.ratios),
            "ratio term": problem.penalty(fit.ratios),
            "steps": fit.steps,
            "converged": fit.converged,
        } | figures
    linked = np.any([own.links for own in groups.values()], axis=0)
    errors = [_ratio_errors(group, prior, own) for group, own in groups.items()]
    share_sd = pd.DataFrame(np.sqrt(np.abs(np.einsum("nkk->nk", covariance))), index, taxa)
    return {
        "biomass": pd.DataFrame(biomass, index, taxa),
        "undetermined": pd.DataFrame(undetermined, index, taxa),
        "confounded": [list(taxa[members]) for members in separability.sets_of(linked)],
        "group_ratios": {
            group: pd.DataFrame(own.solution.ratios, prior.index, prior.columns)
            for group, own in groups.items()
        },
        "ratio_errors": pd.concat(errors, ignore_index=True),
        "group_summary": pd.DataFrame.from_dict(summary, orient="index").rename_axis("group"),
        "share_sd": share_sd if method == "natural" else None,
        "share_covariance": covariance if method == "natural" else None,
        "total_sd": None if method == "whiten" else pd.DataFrame(total_sd, index, prior.columns),
    }


def _ratio_errors(group: str, prior: pd.DataFrame, solved: Solved) -> pd.DataFrame:
    problem = solved.problem
    taxa, pigments = problem.free_cells
    return pd.DataFrame(
        {
            "group": group,
            "taxon": prior.index[taxa],
            "pigment": prior.columns[pigments],
            "prior": problem.prior[problem.free],
            "prior sd": problem.prior_sd[problem.free],
            "fitted": solved.solution.ratios[problem.free],
            "standard error": np.sqrt(solved.ratio_covariance.diagonal()),
        }
    )
