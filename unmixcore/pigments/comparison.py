"""A fit beside that of another method, and whether the fit's intervals account for the difference."""

import pandas as pd

from unmixcore.io.vocabulary import in_a_sentence
from unmixcore.pigments.result import PigmentResult
from unmixcore.pigments.settings import METHODS
from unmixcore.pigments.spread import membership

DISTANCE, INSIDE = "mean distance (points)", "samples inside the interval (%)"
_NOTABLE_POINTS = 5.0  # twice the usual error of a share


def compared(result: PigmentResult, other: PigmentResult) -> pd.DataFrame:
    """A row for each taxon, and for each sum of taxa that `result` cannot tell apart."""
    members, bands = membership(result.biomass.columns, result.confounded), result.bands.shares_and_sums
    own, theirs = ((fit.shares @ members).dropna() for fit in (result, other))
    inside = theirs.ge(bands["low"] - 1e-9) & theirs.le(bands["high"] + 1e-9)
    columns = {
        f"{METHODS[result.method]} (%)": own.mean(),
        f"{METHODS[other.method]} (%)": theirs.mean(),
        DISTANCE: (own - theirs).abs().mean(),
        "interval width (points)": (bands["high"] - bands["low"]).mean(),
        INSIDE: inside.loc[theirs.index].mean(),
    }
    return 100 * pd.DataFrame(columns).rename_axis("taxon")


def finding(result: PigmentResult, other: PigmentResult) -> str:
    """How far the two differ, and what follows for the taxa where they differ much."""
    table, name = compared(result, other).loc[result.taxa], METHODS[other.method]
    sentences = [
        f"{name} differs from the fit “{METHODS[result.method]}” by {table[DISTANCE].mean():.1f} points on "
        "average."
    ]
    apart = table[table[DISTANCE] > _NOTABLE_POINTS]
    if len(open_taxa := apart.index[apart[INSIDE] >= 50]):
        sentences.append(
            f"For {in_a_sentence(open_taxa)} it mostly lies inside the intervals: the pigments allow both "
            "answers."
        )
    if len(against := apart.index[apart[INSIDE] < 50]):
        sentences.append(
            f"For {in_a_sentence(against)} it mostly lies outside them, so the answer depends on what each "
            "method assumes. Compare the fitted ratios with those known for your waters, and report both."
        )
    return " ".join(sentences)
