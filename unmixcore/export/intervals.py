"""How sure a fit is, as tables and as sentences for a manuscript."""

import math

from unmixcore.analysis.conclusions import firmness, safe_conclusions, size_intervals
from unmixcore.export.tables import Tables
from unmixcore.methods.bayes.trust import why_withheld
from unmixcore.methods.table import method_named
from unmixcore.result import Result


def joins_all_doubts(result: Result) -> bool:
    """Whether its bands are those of `intervals`."""
    return result.bands is not None and result.bands.level is not None and "doubt" in result.details


def _has_draws(result: Result) -> bool:
    bands = result.bands
    return (
        bands is not None and bands.draws is not None and bands.level is not None and not why_withheld(result)
    )


def conclusions(result: Result) -> list[str]:
    """What is safe to conclude; nothing for a fit without intervals."""
    return safe_conclusions(result) if _has_draws(result) else []


def interval_tables(result: Result) -> Tables:
    """What follows from the intervals. Their limits are among `result_tables`."""
    if not _has_draws(result):
        return {}
    tables = {"interval_summary": firmness(result)}
    if result.data.sizes_um is not None:
        tables["size_intervals"] = size_intervals(result)
    return {name: table.rename_axis("end member") for name, table in tables.items()}


def interval_sentences(result: Result) -> list[str]:
    if (bands := result.bands) is None:
        return ["No intervals were computed. Other end members may fit the data as well."] * (
            result.count > 1
        )
    if why_withheld(result):
        return []
    width = 100 * float((bands.abundances_high - bands.abundances_low).mean())
    opening = _what_intervals_join(result) if joins_all_doubts(result) else f"Bands show {bands.label}."
    wide = [f"For an abundance they are {width:.1f} percentage points wide on average."] * (result.count > 1)
    return [opening, *wide, *_changes(result), *_modes(result)]


def _changes(result: Result) -> list[str]:
    """The figures behind `conclusions`, whose advice is for the author and not for a manuscript."""
    if not _has_draws(result) or result.count == 1:
        return []
    assert result.bands is not None and result.bands.level is not None
    least = firmness(result)["least correlation"]
    each = "; ".join(f"{name} {math.floor(100 * r) / 100:.2f}" for name, r in least.items())
    return [
        "As a measure of how firm the changes between samples are, whatever their level, the abundances in "
        f"{100 * result.bands.level:g} % of the draws correlate with those reported by at least: {each}."
    ]


def _what_intervals_join(result: Result) -> str:
    assert result.bands is not None and result.bands.level is not None
    given = f"Uncertainty is given as {100 * result.bands.level:g} % intervals"
    if method_named(result.method).needs_library:
        return f"{given} on the abundances, which take the end members as known."
    return (
        f"{given}, which combine three doubts: the choice among end members that fit equally well, the "
        "variation of the sources between samples, and noise and sampling. They assume that the number of "
        "end members is right."
    )


def _modes(result: Result) -> list[str]:
    if not _has_draws(result) or result.data.sizes_um is None or method_named(result.method).needs_library:
        return []
    sizes = size_intervals(result)[["mode (µm)", "mode low (µm)", "mode high (µm)"]].dropna()
    each = [
        f"{name} {_size(mode)} µm ({_size(low)} to {_size(high)})"
        for name, mode, low, high in sizes.itertuples()
    ]
    return [f"The modes, with their intervals, are: {'; '.join(each)}."] if each else []


def _size(um: float) -> str:
    """To three digits, and never with an exponent."""
    return f"{float(f'{um:.3g}'):g}"
