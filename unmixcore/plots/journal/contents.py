"""What a panel draws, as numbers and words. Nothing here knows Matplotlib."""

from dataclasses import dataclass, field

from unmixcore.analysis.clusters import Clusters
from unmixcore.base.aliases import Floats
from unmixcore.pigments.track import Gridded
from unmixcore.plots.journal.design import Panel
from unmixcore.plots.ternary import Diagram
from unmixcore.plots.values import Line

INK, PROXY_INK, GREY = "#222222", "#7B3294", "#8C8C8C"
HOLLOW = "Open symbols mark samples in which an end member is too scarce to measure, so the ratio is a bound."


@dataclass(frozen=True, eq=False, kw_only=True)
class Content:
    """`said` names it in the caption, `interval` says what its limits are, `explained` the rest."""

    panel: Panel
    said: str
    interval: str = ""
    explained: tuple[str, ...] = ()
    lines: list[Line] = field(default_factory=list)


@dataclass(frozen=True, eq=False, kw_only=True)
class Track(Content):
    """Values by sample, to stand down each core or by group. With `zones` it is their tree."""

    title: str
    stacked: bool = False
    log: bool = False
    from_zero: bool = False
    zones: Clusters | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class Curves(Content):
    """Shares by class, over the faint curves `behind`, and with the modes of `peaks` above."""

    behind: Floats | None = None
    peaks: list[Line] = field(default_factory=list)


@dataclass(frozen=True, eq=False, kw_only=True)
class Scatter(Content):
    """Coloured by the values of `shade`, or else by group: `lines` are 1 where a sample is of theirs.

    A map has the length of a unit `across` in units `up` as its `aspect`.
    """

    across: Track
    up: Track
    shade: Track | None = None
    aspect: float | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class GroupTree(Content):
    groups: Clusters


@dataclass(frozen=True, eq=False, kw_only=True)
class Bars(Content):
    """`lines` are stacked, with a bar for each of `names`. `titles` are those across and up."""

    names: list[str]
    titles: tuple[str, str]


@dataclass(frozen=True, eq=False, kw_only=True)
class Section(Content):
    """`titles` are those across, down and of the colours."""

    grid: Gridded
    samples: tuple[Floats, Floats]
    titles: tuple[str, str, str]


@dataclass(frozen=True, eq=False, kw_only=True)
class Triangle(Content):
    """`samples` are x and y, and each of `lines` is an end member's."""

    diagram: Diagram
    samples: Floats
