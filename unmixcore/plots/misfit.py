"""Where a fit is good and where it is poor."""

import numpy as np
import plotly.graph_objects as go

from unmixcore.base.aliases import Floats
from unmixcore.plots.axes import DEFAULT_VIEW, Profile, View, class_positions, profiles, size_layout
from unmixcore.plots.samples.panels import cell_maps, core_panels, side_by_side
from unmixcore.plots.style import DIVERGING, NEUTRAL, Trace, colour, colour_bar, dots, figure
from unmixcore.results.result import Result
from unmixcore.samples.flags import far_samples
from unmixcore.sediment.density import has_uneven_classes, height_factors

FLAGGED, FLAGGED_INK = "Flagged as odd", colour(5)


def r2_by_sample(result: Result, view: View = DEFAULT_VIEW) -> go.Figure:
    """Each sample's fit. Those that the Data page flags stand out here too."""
    r2 = result.sample_r2.to_numpy()
    flagged = result.data.values.index.isin(far_samples(result.data, result.count).index)

    def draw(down: Profile) -> list[Trace]:
        hover: Trace = {"size": 6, "hovertemplate": "%{text}<br>R² = %{x:.4f}<extra></extra>"}
        odd = down.where(flagged[down.rows])
        traces = [dots(r2[down.rows], down.positions, NEUTRAL, None, text=down.names, **hover)]
        marked = dots(r2[odd.rows], odd.positions, FLAGGED_INK, FLAGGED, text=odd.names, **hover)
        return [*traces, marked | {"type": traces[0]["type"]}] if flagged.any() else traces

    downs = profiles(result.data, view, most=20_000)  # thinning would hide the poor fits
    axis: Trace = {"nticks": 6} | ({"matches": "x"} if len(downs) > 1 else {})
    return side_by_side(core_panels(downs, draw, axis), 380, "R² of the sample")


def r2_by_class(result: Result, view: View = DEFAULT_VIEW) -> go.Figure:
    trace = dots(class_positions(result.data, view), result.class_r2.to_numpy(), NEUTRAL, size=6)
    if result.data.sizes_um is not None:
        trace |= {"mode": "lines+markers", "line": {"color": NEUTRAL, "width": 1}}
    r2 = {"title": "R² of the class", "range": [-0.02, 1.12], "hoverformat": ".3f"}
    return figure([trace], **size_layout(result.data, view), yaxis=r2)


def residual_map(result: Result, view: View = DEFAULT_VIEW) -> go.Figure:
    """Data minus model. Red cells hold more than the end members explain."""
    data, residuals = result.data, result.residuals.to_numpy()
    title = f"Data − model (% points{' per φ unit' * has_uneven_classes(data)})"

    def scale(cells: Floats) -> Trace:
        limit = float(np.quantile(np.abs(cells), 0.995)) or 1.0
        return {"cmin": -limit, "cmax": limit, "colorscale": DIVERGING, "colorbar": colour_bar(title)}

    return cell_maps(data, view, height_factors(data) * residuals, scale, "%{z:.3f} % points at %{x}, %{y}")
