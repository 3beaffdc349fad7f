"""Every figure that a pigment fit has, by its title."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

import plotly.graph_objects as go

from unmixcore.pigments.checks.misfit_curve import MisfitCurve
from unmixcore.pigments.result import PigmentResult
from unmixcore.plots.pigments import checks, composition, places, ratios


def pigment_figures(result: PigmentResult, runs: Iterable[Any] = ()) -> dict[str, Callable[[], go.Figure]]:
    """`runs` are finished checks of `result`. A figure is made when it is called."""
    gallery: dict[str, Callable[[], go.Figure]] = {
        "Shares": partial(composition.stack, result, True),
        "Chlorophyll a": partial(composition.stack, result, False),
    }
    if composition.has_depths(result):
        gallery["Depth profiles"] = partial(composition.depth_profiles, result)
    if places.section_axes(result):
        gallery["Sections"] = partial(places.section, result)
    if places.has_stations(result):
        gallery["Stations"] = partial(places.stations, result)
    if result.settings.clusters:
        gallery["Tree of the samples"] = partial(places.cluster_tree, result)
    for group in result.ratio_errors["group"].unique():
        title = "Starting and fitted ratios" + f": {group}" * result.grouped
        gallery[title] = partial(ratios.prior_and_fitted, result, group)
    for run in runs:
        if isinstance(run, MisfitCurve):
            gallery["Misfit curve"] = partial(checks.misfit_against_freedom, result, run)
        else:
            gallery[f"Precision: {run.kind.replace('_', ' ')}"] = partial(checks.precision, result, run)
    return gallery
