"""The reference files that lie beside a checkout. A test that reads one is skipped without them."""

from pathlib import Path

import pandas as pd
import pytest

from unmixcore import Dataset, read

SHARED = Path(__file__).resolve().parents[2] / "shared"
needs_shared = pytest.mark.skipif(not (SHARED / "reference").is_dir(), reason="../shared is absent")

KNOWN_TRUTH = [
    "easy_k2", "easy_k3", "easy_k4", "easy_k6", "few_k3", "bimodal_k3",
    "laser_k3", "laser_k4", "laser_k5", "mixed_k3", "mixed_k4", "outliers_k3",
]  # fmt: skip


def known_truth(name):
    """The data set, its true end members and its true abundances, read without the package's reader."""
    table, end_members, abundances = (
        pd.read_csv(SHARED / "reference" / "known_truth" / f"{name}{part}.csv", index_col=0)
        for part in ("", ".end_members", ".abundances")
    )
    sizes = table.columns.to_numpy(dtype=float)
    values = table.div(table.sum(axis=1), axis=0).set_axis(sizes, axis=1).rename(index=str)
    data = Dataset(values, sizes, table.index.to_numpy(dtype=float), name=name)
    return data, end_members.div(end_members.sum(axis=1), axis=0).to_numpy(), abundances.to_numpy()


def figure_3():
    """The well-mixed example of Paterson and Heslop (2015), and its two true end members."""
    path = SHARED / "real_files" / "analysize_example_data_2.xlsx"
    truth = pd.read_excel(path, "True_Data", engine="calamine")[["Source 1", "Source 2"]]
    return read(path, sheet="Data"), (truth / truth.sum()).to_numpy().T
