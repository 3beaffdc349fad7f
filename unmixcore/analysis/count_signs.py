"""The customary signs of a count: scree gap, fit plateau, independence and held-out cells.

All four take the variation of a source for another source. They are shown, and do not decide.
"""

import numpy as np
import pandas as pd

from unmixcore.base.aliases import Floats

_SHARP_GAP = 3.0  # successive singular values of noise, even smooth noise, seldom differ by 2
_FAIR_GAP = 2.0
_PLATEAU_R2 = 0.02
_DEPENDENT_R2 = 0.7
_HELD_OUT_GAIN = 0.15


def singular_values(data: Floats, most: int) -> Floats:
    """k end members span k - 1 centred axes, so value k is the first that they leave unexplained."""
    values = np.linalg.svd(data - data.mean(0), compute_uv=False)[:most]
    return np.maximum(values, 1e-9 * values[0])


def votes_of(table: pd.DataFrame) -> dict[str, int]:
    most = int(table.index[-1])

    def first(condition: pd.Series) -> int:
        return int(condition.idxmax()) if condition.any() else most

    gaps, errors = table["gap"].fillna(1.0), table["held_out_error"]
    # Overlapping sources give falling singular values, so the last clear drop counts, not the largest.
    clear = gaps.index[gaps >= max(_FAIR_GAP, min(_SHARP_GAP, gaps.max()))]
    return {
        "scree gap": int(clear[-1] if len(clear) else gaps.idxmax()),
        "fit plateau": first(table["r2"].diff().shift(-1) < _PLATEAU_R2),
        "independence": first(table["end_member_r2"].shift(-1) > _DEPENDENT_R2),
        # The first count that no higher one beats by a fair margin for each end member added.
        "held-out cells": int((np.log(errors + 1e-9) + _HELD_OUT_GAIN * table.index).idxmin()),
    }
