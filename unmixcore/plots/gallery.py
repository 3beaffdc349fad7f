"""The figures of a result that a manuscript may want, by title. Each is drawn only when called."""

from collections.abc import Callable
from functools import cache, partial

import plotly.graph_objects as go

from unmixcore.analysis.solution_range import solution_range
from unmixcore.methods.bayes.trust import why_withheld
from unmixcore.methods.table import method_named
from unmixcore.plots import chains, end_members, misfit, robust_emma, sediment, simplex, ternary
from unmixcore.plots import data as data_plots
from unmixcore.plots.axes import DEFAULT_VIEW, View
from unmixcore.plots.samples.abundances import layouts
from unmixcore.results.result import Result
from unmixcore.sediment.statistics import grain_statistics

Gallery = dict[str, Callable[[], go.Figure]]


def grain_figures(result: Result, view: View = DEFAULT_VIEW, open_ends: bool = True) -> Gallery:
    data = result.data
    gallery: Gallery = {
        "End members": partial(end_members.spectra, result, view),
        "Abundances": partial(end_members.abundance_panels, result, view, 520),
        "Stacked abundances": partial(end_members.abundance_stack, result, view, 520),
        "All samples": partial(data_plots.all_spectra, data, view),
        "R² by sample": partial(misfit.r2_by_sample, result, view),
        "R² by class": partial(misfit.r2_by_class, result, view),
        "Residuals": partial(misfit.residual_map, result, view),
        "Mixing plane": partial(simplex.mixing_plane, result, view=view),
    }
    titles = {
        "Groups": "Abundances by group",
        "Means": "Group means",
        "Map": "Map",
        "Modes": "Modes by sample",
    }
    for layout, draw in layouts(result).items():
        if layout in titles:
            gallery[titles[layout]] = partial(draw, result, view, 520)

    if not method_named(result.method).needs_library:
        ranged = cache(lambda: solution_range(data, result.count).around(result))
        gallery["Range of end members"] = lambda: end_members.spectra(ranged(), view)
        gallery["Range of abundances"] = lambda: end_members.abundance_panels(ranged(), view, 520)

    def described(draw: Callable[[sediment.Described], go.Figure]) -> go.Figure:
        samples, members = (grain_statistics(part, view.clay_um, open_ends) for part in (data, result))
        return draw(sediment.Described(data, samples, result, members, view, open_ends, False))

    if data.sizes_um is not None:
        gallery["Cumulative curves"] = partial(described, sediment.cumulative_curves)
        gallery["Shepard diagram"] = partial(described, ternary.shepard)
    if "runs" in result.details:
        gallery["All loadings"] = partial(robust_emma.all_loadings, result, view)
        gallery["Density of the modes"] = partial(robust_emma.mode_density, result, view)
        gallery["Fit of each run"] = partial(robust_emma.fit_map, result)
    if (traces := getattr(result, "traces", None)) is not None:
        gallery["Traces"] = partial(chains.trace_panels, traces.picked({}))
    if (report := getattr(result, "count_report", None)) is not None and why_withheld(result) is None:
        bars = partial(chains.probability_bars, report.table["probability"], "Number of end members")
        gallery["Posterior of the count"] = bars
    return gallery
