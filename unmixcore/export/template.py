"""A small file in the simplest form that the reader takes, for users to fill in."""

import numpy as np
import pandas as pd

from unmixcore.export.tables import csv_bytes


def template_csv() -> bytes:
    """Six synthetic samples: mixtures of a fine and a coarse curve, in percent."""
    sizes = 2.0 ** np.arange(11)
    fine, coarse = (np.exp(-0.5 * (np.log2(sizes / mode) / 1.3) ** 2) for mode in (8, 180))
    shares = np.array([0.9, 0.7, 0.2, 0.4, 0.1, 0.6])[:, None]
    percent = 100 * (shares * fine / fine.sum() + (1 - shares) * coarse / coarse.sum())
    names = pd.Index([f"Example {number}" for number in range(1, 7)], name="Sample")
    table = pd.DataFrame(percent.round(3), names, [f"{size:g} µm" for size in sizes])
    table.insert(0, "Depth (cm)", np.arange(0, 30, 5))
    return csv_bytes(table)
