"""The sentences on whether methods, and lines of evidence on the count, agree."""

from dataclasses import replace

import pandas as pd
import pytest

import unmixcore as uc
from unmixcore.analysis.agreement import agreement, count_disagreement, count_warning, warnings_by_method
from unmixcore.analysis.count import CountSuggestion
from unmixcore.demos import demo_truth, load_demo


def suggestion(plausible, fit=4, scree=4, prediction=4):
    votes = {"fit plateau": fit, "scree gap": scree, "held-out cells": prediction, "independence": 9}
    return CountSuggestion(4, plausible, "", len(plausible) == 1, votes, pd.DataFrame(), [])


def test_agreement_names_the_methods_that_differ_most_and_ignores_the_truth():
    data, truth = load_demo("well_mixed"), demo_truth("well_mixed")
    tight, pure = uc.unmix(data, 3, "hals"), uc.unmix(data, 3, "purest")
    assert "method: HALS-NMF and Purest differ by" in agreement(uc.compare([tight, pure], truth))
    assert "HALS-NMF 1 and HALS-NMF 2 agree, but" in agreement(uc.compare([tight, tight, pure]))
    assert "the same end members" in agreement(uc.compare([tight, tight], truth))
    assert "Add another" in agreement(uc.compare([tight], truth))


def test_a_warning_that_methods_share_is_given_once():
    fit = uc.unmix(load_demo("soils"), 2)
    given = {"hals": ["All.", "Two."], "vca": ["All.", "Two."], "emma": ["One.", "All."]}
    fits = [replace(fit, method=method, warnings=warnings) for method, warnings in given.items()]
    assert warnings_by_method(fits) == ["All.", "HALS-NMF and VCA: Two.", "EMMA: One."]


@pytest.mark.parametrize(
    ("found", "from_mcmc", "ending"),
    [
        (suggestion([4], prediction=7), None, "but prediction points to 7; keep 4, since a source"),
        (suggestion([4], fit=3), 4, "but the fit points to 3; keep 4, since a small source"),
        (suggestion([4, 5], scree=2), 8, "the scree plot points to 2 and the MCMC run points to 8; keep 4"),
        (suggestion([3, 4, 5]), 3, "but the MCMC run points to 3; take 3 unless"),
        (suggestion([3, 4, 5]), 5, "but the MCMC run points to 5; take 4 unless"),
    ],
)
def test_one_sentence_says_which_count_to_trust(found, from_mcmc, ending):
    sentence = count_disagreement(found, from_mcmc)
    assert ending in sentence
    assert sentence.count(".") == 1


def test_signs_within_the_plausible_counts_do_not_disagree():
    assert count_disagreement(suggestion([3, 4, 5], fit=3, prediction=5), 4) is None


def test_only_a_count_outside_the_plausible_ones_is_warned_of():
    warned = {count: count_warning(count, suggestion([3, 4])) for count in (2, 3, 4, 5)}
    assert warned[3] == warned[4] == []
    assert "4 end members, not 2. With too few" in warned[2][0]
    assert "4 end members, not 5. With too many" in warned[5][0]
