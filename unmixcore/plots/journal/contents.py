"""What a panel draws, as numbers and words. Nothing here knows Matplotlib."""

from dataclasses import dataclass, field

from unmixcore.aliases import Bools, Floats
from unmixcore.analysis.clusters import Clusters
from unmixcore.plots.journal.design import Panel

INK, PROXY_INK, GREY = "#222222", "#7B3294", "#8C8C8C"
HOLLOW = "Open symbols mark samples in which an end member is too scarce to measure, so the ratio is a bound."


@dataclass(frozen=True, eq=False)
class Line:
    """Values by sample or by class, with their limits. `hollow` marks those that are only bounds.

    A `sparse` line is measured in some samples only, and runs from each of those to the next.
    """

    name: str
    values: Floats
    colour: str
    low: Floats | None = None
    high: Floats | None = None
    hollow: Bools | None = None
    sparse: bool = False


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
