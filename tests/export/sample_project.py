"""A small project that holds every kind of saved value."""

import datetime
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

import unmixcore as uc
from unmixcore import pigments
from unmixcore.analysis.intervals import intervals
from unmixcore.analysis.naming import Naming
from unmixcore.demos import pigment_demo
from unmixcore.export.uploaded import Upload
from unmixcore.synthetic import random_mixture


@cache
def suggestion():
    """One scan of the counts for all tests of the exports."""
    return uc.suggest_count(uc.open_project(Path(__file__).with_name("format_1.unmix")).data, 4)


def build():
    mixture = random_mixture(2, 12, white_noise=0, laser_noise=0.02)
    values = mixture.data.values.iloc[:, 20:80:4]
    values = values.div(values.sum(axis=1), axis=0).rename(index={"S001": "=1+1"})
    notes = {
        "core": ["Ä", None] * 6,
        "day": datetime.date(2020, 5, 4),
        "run": range(12),
        "mixed": [1.5, "a"] * 6,
    }
    data = replace(
        mixture.data,
        values=values,
        sizes_um=values.columns.to_numpy(),
        depth=2.0 * pd.RangeIndex(12).to_numpy(),
        metadata=pd.DataFrame(notes, values.index),
    )
    results = [
        uc.unmix(data, None, "bayes", draws=20, burn_in=20, chains=2, max_count=3),
        uc.unmix(data, 2, "robust_emma", l_steps=3),
        uc.unmix(data, 2, "known", library=uc.read_library(values.iloc[:2])),
        intervals(uc.unmix(data, 2, "drift")),
        intervals(uc.unmix(data, 2, "auto")),
        uc.bootstrap(uc.unmix(data, 2, "parametric"), 10).renamed(["mud", "sand"]),
    ]
    taxa = uc.unmix_pigments(pd.read_csv(pigment_demo.FILE).head(10))
    runs = {
        "starts": pigments.random_starts(taxa, 2),
        "parametric": pigments.bootstrap(taxa, repeats=10),
        "curve": pigments.misfit_curve(taxa),
        "bayes": pigments.sample_posterior(taxa, draws=20, chains=2),
    }
    session = {"pigment runs": {name: {"key": "", "value": run} for name, run in runs.items()}}
    session |= {"truth": mixture, "names": {2: ["mud", "sand"]}, "bytes": b"\x00\xff"}
    session["others"] = [Naming.of(results[-1]), {1, 2}, np.array([["a", "bc"]]), datetime.timedelta(days=2)]
    files = [Upload("core.csv", values.to_csv().encode())]
    return uc.Project(data, results, taxa, {"method": "parametric", "count": 2}, session, files)
