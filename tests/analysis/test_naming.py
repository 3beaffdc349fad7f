"""Names follow end members by their shape or their abundances, never by their number."""

from dataclasses import replace

import numpy as np
import pandas as pd

import unmixcore as uc
from unmixcore.analysis.naming import Naming
from unmixcore.results.result import default_names

CLASSES = np.arange(60.0)


def fit(peaks, seed=0, classes=CLASSES, samples=range(40)):
    """Exact end members with these peaks. Each one's abundances depend only on its peak and the seed."""
    curves = np.exp(-0.5 * ((classes - np.array(peaks)[:, None]) / 3) ** 2) + 1e-9
    shares = np.array([np.random.default_rng([seed, round(peak / 5)]).random(40) ** 3 for peak in peaks]).T
    names = default_names(len(peaks))
    end_members = pd.DataFrame(curves / curves.sum(1, keepdims=True), names, classes)
    abundances = pd.DataFrame(shares / shares.sum(1, keepdims=True), columns=names).iloc[list(samples)]
    data = uc.Dataset(abundances @ end_members)
    return uc.Result(data=data, end_members=end_members, abundances=abundances, method="hals")


NAMING = Naming.of(fit([10, 30, 50]).renamed(["clay", "silt", "sand"]))


def test_names_go_with_the_curves_in_any_order():
    assert NAMING.names_for(fit([51, 9, 31], seed=1)) == ["sand", "clay", "silt"]


def test_a_new_end_member_keeps_its_number_and_a_lost_one_takes_its_name_along():
    assert NAMING.names_for(fit([10, 20, 30, 50], seed=1)) == ["clay", "EM2", "silt", "sand"]
    assert NAMING.names_for(fit([30, 50], seed=1)) == ["silt", "sand"]
    assert NAMING.names_for(fit([10, 40, 50], seed=1)) == ["clay", "EM2", "sand"]


def test_names_survive_trimming_and_leaving_out():
    trimmed = fit([30, 50], seed=1, classes=CLASSES[22:], samples=range(5))
    assert NAMING.names_for(trimmed) == ["silt", "sand"]


def test_names_survive_another_unit():
    same = fit([10, 30, 50], seed=1)
    in_mm = replace(same, end_members=same.end_members.set_axis(CLASSES / 1000 + 1e-4, axis=1))
    assert NAMING.names_for(in_mm) == ["clay", "silt", "sand"]


def test_abundances_carry_the_names_when_a_reading_changes_every_curve():
    same = fit([10, 30, 50])
    mirrored = same.end_members.iloc[:, ::-1].set_axis(CLASSES, axis=1).iloc[:, 1:]
    mirrored.columns += 0.5
    assert NAMING.names_for(replace(same, end_members=mirrored)) == ["clay", "silt", "sand"]


def test_numbers_are_no_names_and_never_clash_with_one():
    assert Naming.of(fit([10, 30, 50]).renamed(["EM1", "silt", "EM3"])).names_for(fit([30, 50])) == [
        "silt",
        "EM2",
    ]
    odd = Naming.of(fit([10, 30]).renamed(["EM2", "silt"]))
    assert odd.names_for(fit([10, 20, 30], seed=1)) == ["EM2", "EM2 (unnamed)", "silt"]
