"""What a user asks of a figure: its panels, and how it is to look in print."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Real
from typing import Any

import numpy as np

from unmixcore.base.errors import InputError

Range = tuple[float | None, float | None]

# The column widths of Elsevier's journals; most others are within 10 mm.
WIDTHS_MM = {"single": 90.0, "double": 190.0}
SIZES_MM, FONTS_PT = (40.0, 420.0), (4.0, 24.0)
MM_PER_PT = 25.4 / 72


@dataclass(frozen=True, eq=False)
class Panel:
    """One panel of a `journal_figure`, with its own titles, ranges and colour.

    Attributes
    ----------
    what : str, Proxy, Series, Clusters or Decomposition
        What to draw. By name: "end members", "samples", "abundances", "stacked abundances", "modes"
        (of end members that drift), "fit", one end member, its mode ("EM2 mode"), a column of the data,
        a grain-size statistic such as "D50 (µm)", "Shepard triangle", "Folk triangle" or "Folk gravel
        triangle". Of a pigment fit: "shares", "chlorophyll a", "sections", "maps", or one taxon.
    part : str, optional
        Of Clusters, "curves" (the default) or "tree". Of a Decomposition, "shares" (the default),
        "modes", or "end members" for the peaks' modes laid over them. Of the abundances or of one
        quantity, "map" draws it at the samples' coordinates. A taxon is drawn as a section, or as a "map".
        Pigment bars and sections take what they run along, such as "latitude".
    against : str, Proxy or Series, optional
        Makes a scatter plot of `what` (up) against this (across).
    x_title, y_title : str, optional
        In place of the usual titles. Panels down a core share their y axis: the first to set it counts.
    x_range, y_range : pair of numbers, optional
        The least and the greatest value on that axis. Either may be None.
    colour : str, optional
        For a panel of one curve: a name, or a code such as "#0072B2".
    log : bool, optional
        Whether the values of `what` stand on a logarithmic axis. By default only "modes" do.
    colour_by : str, Proxy or Series, optional
        For a scatter plot: a column of names, or any quantity. By default the cores.

    Examples
    --------
    >>> import unmixcore as uc
    >>> uc.Panel("EM1", x_title="Dust (%)", x_range=(0, 60), colour="black").x_range
    (0, 60)
    """

    what: Any
    part: str | None = None
    against: Any = None
    x_title: str | None = None
    y_title: str | None = None
    x_range: Range | None = None
    y_range: Range | None = None
    colour: str | None = None
    log: bool | None = None
    colour_by: Any = None

    def __post_init__(self) -> None:
        for ends in (self.x_range, self.y_range):
            if ends is not None:
                _check_range(ends)
        if self.colour is not None:
            _check_colour(self.colour)


@dataclass(frozen=True)
class Design:
    """The arguments of `journal_figure` that hold for all panels, checked."""

    width_mm: float
    height_mm: float | None
    font_pt: float
    colours: Mapping[str, str] = field(default_factory=dict)
    cores: Sequence[str] | None = None
    down: str = "depth"
    by: str | None = None
    unit: str = "um"
    letters: bool = True

    def __post_init__(self) -> None:
        _check_between("The width in mm, if not single or double,", self.width_mm, SIZES_MM)
        if self.height_mm is not None:
            _check_between("The height in mm", self.height_mm, SIZES_MM)
        _check_between("The font size in points", self.font_pt, FONTS_PT)
        for colour in self.colours.values():
            _check_colour(colour)
        for name, value, choices in (
            ("down", self.down, ("depth", "age")),
            ("unit", self.unit, ("um", "phi")),
        ):
            if value not in choices:
                raise InputError(f"{name} must be {' or '.join(choices)}, not {value!r}.")

    @property
    def em_mm(self) -> float:
        """The size of the type: the measure of everything that must hold text."""
        return self.font_pt * MM_PER_PT


def _is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and bool(np.isfinite(float(value)))


def _check_between(what: str, value: Any, limits: tuple[float, float]) -> None:
    if not _is_number(value) or not limits[0] <= value <= limits[1]:
        raise InputError(f"{what} must be a number from {limits[0]:g} to {limits[1]:g}, not {value!r}.")


def _check_range(ends: Any) -> None:
    is_pair = isinstance(ends, tuple | list | np.ndarray) and len(ends) == 2
    if not is_pair or not all(end is None or _is_number(end) for end in ends):
        raise InputError(f"An axis range is two numbers, the least and the greatest, not {ends!r}.")
    if ends[0] is not None and ends[1] is not None and ends[0] >= ends[1]:
        raise InputError(f"An axis cannot run from {ends[0]:g} to {ends[1]:g}. Give the lesser number first.")


def _check_colour(colour: Any) -> None:
    from matplotlib.colors import is_color_like

    if not is_color_like(colour):
        raise InputError(f"{colour!r} is no colour. Give a name such as navy, or a code such as #0072B2.")
