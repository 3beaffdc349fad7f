"""`journal_figure`: the figure for a paper."""

from collections.abc import Mapping, Sequence
from typing import Any

from unmixcore.base.errors import InputError
from unmixcore.io.frames import as_dataset
from unmixcore.io.vocabulary import listing
from unmixcore.pigments import PigmentResult
from unmixcore.plots.journal.design import WIDTHS_MM, Design, Panel
from unmixcore.plots.journal.paper import JournalFigure
from unmixcore.results.result import Result
from unmixcore.samples.series import core_names
from unmixcore.sediment.textures import CLAY_UM


def journal_figure(
    fit: Any,
    panels: Sequence[Any] | None = None,
    width: str | float = "double",
    *,
    height: float | None = None,
    font_pt: float = 8,
    colours: Mapping[str, str] | None = None,
    cores: Sequence[str] | None = None,
    down: str = "depth",
    by: str | None = None,
    unit: str = "um",
    letters: bool = True,
    clay_um: float = CLAY_UM,
    open_ends: bool = True,
) -> JournalFigure:
    """Compose a figure at its printed size, to be saved as PDF, SVG or PNG. It needs no browser.

    Curves and scatter plots come first. Below them, whatever has a value for each sample is drawn side
    by side down each core, or by group where the samples are no core.

    Parameters
    ----------
    fit : Result, PigmentResult or Dataset
        A fit, with bands if they are to be drawn; or the data alone.
    panels : list, optional
        Each a `Panel`, or just what it is to show: "end members", "abundances", a Proxy, a column's name
        and so on. By default the end members and their abundances, or the shares of the taxa.
    width : "single", "double" or float
        One column (90 mm), two (190 mm), or a width in mm.
    height : float, optional
        In mm. By default it follows from the panels.
    font_pt : float
        The size of all text, in points.
    colours : dict, optional
        Colours by the name of an end member, peak, group, core or column.
    cores : list of str, optional
        The cores to draw, in order. By default all, or the longest six of more. Maps show all.
    down : {"depth", "age"}
        The axis of the cores.
    by : str, optional
        A column by which to draw the samples as boxes, in place of cores.
    unit : {"um", "phi"}
        The unit of the grain-size axis.
    letters : bool
        Whether the panels are lettered (a), (b), ...
    clay_um : float
        The limit between clay and silt, for panels of statistics.
    open_ends : bool
        As for `grain_statistics`, for panels of statistics.

    Returns
    -------
    JournalFigure
        With `save`, a draft `caption`, and the Matplotlib `figure`.

    Examples
    --------
    >>> import unmixcore as uc
    >>> from unmixcore.demos import load_demo
    >>> fit = uc.unmix(load_demo("lake_core"), 4, "hals")
    >>> figure = uc.journal_figure(fit, ["end members", uc.Panel("EM2", x_title="Dust (%)")], "single")
    >>> figure.caption
    '(a) The end members. (b) The abundance of EM2.'
    >>> figure.save("figure_2.pdf")
    """
    # These load Matplotlib and Plotly, which `import unmixcore` must not.
    from unmixcore.plots.journal.layout import lay_out
    from unmixcore.plots.journal.pigment_source import PigmentSource
    from unmixcore.plots.journal.source import Source

    width_mm: Any = WIDTHS_MM.get(width, width) if isinstance(width, str) else width
    chosen = [cores] if isinstance(cores, str) else None if cores is None else [str(core) for core in cores]
    design = Design(width_mm, height, font_pt, dict(colours or {}), chosen, down, by, unit, letters)
    if isinstance(fit, PigmentResult):
        source: Source = PigmentSource.of(fit, design.colours)
        usual = ["shares"]
    else:
        data, result = (fit.data, fit) if isinstance(fit, Result) else (as_dataset(fit), None)
        source = Source(data, result, design.colours, clay_um, open_ends, design.cores)
        usual = ["samples"] if result is None else ["end members", "abundances"]
    if unknown := [core for core in chosen or () if core not in core_names(source.data)]:
        known = listing(core_names(source.data), 20) or "none"
        raise InputError(f"There is no core named {listing(unknown)}. The data have: {known}.")
    wanted = usual if panels is None else panels if isinstance(panels, list | tuple) else [panels]
    if not wanted:
        raise InputError("Choose at least one panel.")
    asked = [panel if isinstance(panel, Panel) else Panel(panel) for panel in wanted]
    return lay_out(source, [content for panel in asked for content in source.contents(panel)], design)
