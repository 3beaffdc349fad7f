"""Each group of samples fitted by one method, and the numbers gathered into the fields of a result."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from unmixcore.aliases import Bools, Floats, Progress
from unmixcore.pigments.checks import separability
from unmixcore.pigments.inputs import Inputs
from unmixcore.pigments.natural import fit as natural
from unmixcore.pigments.prior import scattering_ratios
from unmixcore.pigments.settings import Settings
from unmixcore.pigments.whiten import evidence, multiplicative, newton
from unmixcore.pigments.whiten.problem import Problem, Solution
from unmixcore.pigments.whiten.projection import ratio_covariance

_RIVAL_OBJECTIVE = 1.1
_RIVAL_SHARE = 0.03


class Solved(NamedTuple):
    """One group's fit. `links` are the pairs of taxa that it cannot tell apart."""

    problem: Problem
    solution: Solution
    ratio_covariance: Floats
    links: Bools
    doubts: list[str]
    scattered: natural.NaturalFit | None = None


class _NotBorneOutError(Exception):
    """The data contradict equation 4."""


def solve(inputs: Inputs, settings: Settings, progress: Progress | None) -> tuple[dict[str, Any], list[str]]:
    """The fields of a result that come from the fit, and any doubts about the search."""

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

    groups, reason = None, ""
    if settings.chosen_method != "natural":
        try:
            groups = every_group(lambda problem, report: _by_equation_4(problem, settings, report))
            if settings.chosen_method == "auto":
                reason = (
                    "Fixed ratios were kept: one set explains these samples within the measurement error."
                )
        except _NotBorneOutError as objection:
            reason = f"The ratios were allowed to vary between samples, because {objection}."
    method = "natural" if groups is None else "whiten"
    if groups is None:
        scattering = scattering_ratios(inputs.prior)
        groups = every_group(lambda problem, _: _naturally(problem, scattering, settings.seed))
    doubts = [
        f"{group}: {doubt}" if len(groups) > 1 else doubt
        for group, own in groups.items()
        for doubt in own.doubts
    ]
    return _fields(inputs, groups) | {"method": method, "reason": reason}, doubts


def _naturally(problem: Problem, scattering: Bools, seed: int) -> Solved:
    fit = natural.solve(problem, scattering, seed)
    weighed = replace(problem, measured_sd=fit.total_sd)
    objective = weighed.objective(fit.biomass, fit.ratios)
    solution = Solution(fit.biomass, fit.ratios, objective, fit.steps, fit.converged)
    # Only what even exact ratios would leave open: the intervals show what the scatter does.
    links = separability.links(problem, solution, 0 * fit.ratio_covariance)
    doubts = ["The ratios had not quite settled. Check the intervals before using small differences."]
    return Solved(weighed, solution, fit.ratio_covariance, links, [] if fit.converged else doubts, fit)


def _by_equation_4(problem: Problem, settings: Settings, progress: Progress) -> Solved:
    on_trial = settings.chosen_method == "auto"
    hopeless = evidence.allowed_objective(problem, 0) if on_trial else np.inf
    fit, *others = newton.search(problem, settings.seed, hopeless)
    if on_trial and (objection := evidence.objection(problem, fit)):
        raise _NotBorneOutError(objection)
    if settings.solver == "multiplicative":
        lowest, fit = fit.objective, multiplicative.solve(problem, progress=progress)
        doubts = [
            f"The multiplicative updates stopped short of the best fit. After {fit.steps:,} steps their "
            f"objective is {fit.objective:.3f}, and the default solver reaches {lowest:.3f}."
        ] * (fit.objective > lowest + 0.01)
    else:
        unsettled = [] if fit.converged else [f"The search had not settled after {fit.steps} steps."]
        doubts = unsettled + _rivals(fit, others)
    covariance = ratio_covariance(problem, fit.biomass, fit.ratios)
    return Solved(problem, fit, covariance, separability.links(problem, fit, covariance), doubts)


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


def _fields(inputs: Inputs, groups: dict[str, Solved]) -> dict[str, Any]:
    prior, index, taxa = inputs.prior, inputs.measured.index, inputs.prior.index.rename(None)
    biomass = np.where(inputs.blank[:, None], 0.0, np.full((len(index), len(prior)), np.nan))
    undetermined = np.zeros(biomass.shape, dtype=bool)
    share_sd, total_sd = np.full(biomass.shape, np.nan), inputs.measured_sd.to_numpy().copy()
    summary = {}
    for group, (problem, fit, _, links, _, scattered) in groups.items():
        rows = inputs.rows[group]
        biomass[rows] = fit.biomass
        undetermined[rows] = separability.undetermined(problem, fit) | links.any(axis=0)
        summary[group] = {
            "samples": len(rows),
            "cells": np.count_nonzero(problem.weights),
            "objective": fit.objective,
            "misfit term": problem.misfit(fit.biomass, fit.ratios),
            "ratio term": problem.penalty(fit.ratios),
            "steps": fit.steps,
            "converged": fit.converged,
        }
        if scattered is not None:
            share_sd[rows], total_sd[rows] = scattered.share_sd, scattered.total_sd
            summary[group]["scatter"] = scattered.scatter
    linked = np.any([own.links for own in groups.values()], axis=0)
    errors = [_ratio_errors(group, prior, own) for group, own in groups.items()]
    is_natural = next(iter(groups.values())).scattered is not None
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
        "share_sd": pd.DataFrame(share_sd, index, taxa) if is_natural else None,
        "total_sd": pd.DataFrame(total_sd, index, prior.columns) if is_natural else None,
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
