"""How sure a fit is, as tables and as sentences for a manuscript."""

from unmixcore.export.tables import Tables
from unmixcore.methods.bayes.trust import why_withheld
from unmixcore.result import Result


def joins_all_doubts(result: Result) -> bool:
    """Whether its bands are those of `intervals`."""
    return result.bands is not None and result.bands.level is not None and "doubt" in result.details


def conclusions(result: Result) -> list[str]:
    return []


def interval_tables(result: Result) -> Tables:
    return {}


def interval_sentences(result: Result) -> list[str]:
    if (bands := result.bands) is None or why_withheld(result):
        return []
    width = 100 * float((bands.abundances_high - bands.abundances_low).mean())
    return [
        f"Bands show {bands.label}.",
        f"For an abundance they are {width:.0f} percentage points wide on average.",
    ]
