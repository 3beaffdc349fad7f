"""The methods and their options. Controls, command line and comparison all follow from this table."""

from unmixcore.base.errors import InputError
from unmixcore.methods.bayes.options import OPTIONS as BAYES_OPTIONS
from unmixcore.methods.options import Method, Option
from unmixcore.methods.support import references
from unmixcore.numerics.peak_curves.families import FAMILIES

_CONVENTION = Option(
    "convention",
    "Convention",
    "Follow the published walk-through, or reproduce the R package EMMAgeo 0.9.8.",
    "published",
    choices=("published", "emmageo"),
)

# In the order that menus offer them: the recommended one, the published ones, and then the rest.
_ROWS: tuple[Method, ...] = (
    Method(
        "auto",
        "Automatic",
        "Each source is a mean curve with a spread around it. The best choice for most data.",
        "auto:Auto",
        references=(references.EISMANN, references.NEAL, references.SISAL),
    ),
    Method(
        "hals",
        "HALS-NMF",
        "The tightest end members that enclose the samples, as in AnalySize.",
        "hals:HalsNmf",
        (
            Option(
                "beta2",
                "Minimum distance β2",
                "Larger values pull the end members towards each other, and towards the samples.",
                None,
                high=1e6,
                step=0.001,
                slider_high=0.2,
            ),
            Option(
                "alpha1",
                "Sum-to-one weight α1",
                "How firmly abundances must sum to 1 while fitting. The paper uses 5.",
                5.0,
                low=0.1,
                high=1e4,
                step=0.1,
                slider_high=20.0,
            ),
        ),
        (references.PATERSON, references.SISAL, references.HEINZ),
        tightest=True,
    ),
    Method(
        "emma",
        "EMMA",
        "Rotated principal components of the weighted classes, as in EMMAgeo.",
        "emma:Emma",
        (
            Option(
                "l",
                "Weight limit l",
                "Each class is scaled between its quantiles l and 1 − l. At 0 that is its whole range.",
                0.0,
                high=0.499,
                step=0.005,
                slider_high=0.3,
            ),
            _CONVENTION,
        ),
        (references.DIETZE, references.SOGA),
    ),
    Method(
        "robust_emma",
        "Robust EMMA",
        "The end members that recur over many EMMA runs, with their spread.",
        "robust_emma:RobustEmma",
        (
            Option(
                "extra_counts",
                "Extra counts",
                "Also pool runs with up to this many more end members.",
                1,
                0,
                9,
            ),
            Option(
                "l_max",
                "Largest l",
                "Weight limits from 0 to this are pooled. Automatic takes the whole valid range.",
                None,
                high=0.45,
                step=0.01,
            ),
            Option("l_steps", "Values of l", "How many weight limits are tried.", 20, 2, 200, slider_high=50),
            _CONVENTION,
        ),
        (references.DIETZE, references.SOGA),
    ),
    Method(
        "bayes",
        "Bayesian MCMC",
        "Samples every answer that fits, and so gives credible bands.",
        "bayes.estimator:BayesianUnmixer",
        BAYES_OPTIONS,
        (references.EISMANN, references.NEAL, references.YU),
        fast=False,
    ),
    Method(
        "drift",
        "Drifting sources",
        "The Automatic method's end members, with their change in each sample as part of the model.",
        "drift:Drift",
        references=(references.EISMANN, references.NEAL, references.PATERSON),
    ),
    Method(
        "purest",
        "Purest",
        "The purest end members that stay non-negative. For samples that are all well mixed.",
        "purest:Purest",
        (
            Option("purity", "Purity", "0 is the tightest solution and 1 the purest.", 1.0, step=0.05),
            Option(
                "allowance",
                "Allowance below zero",
                "How many standard errors a class may fall below zero, since noise can put it there.",
                2.0,
                high=5.0,
                step=0.25,
            ),
            Option(
                "widening",
                "Widening",
                "Evenly takes the same blend off every end member. It suits sources that overlap strongly.",
                "freely",
                choices=("freely", "evenly"),
            ),
        ),
        (references.PATERSON, references.SISAL, references.HEINZ),
    ),
    Method(
        "parametric",
        "Parametric",
        "Each end member is one peak of a chosen shape, fitted to all samples at once.",
        "parametric:Parametric",
        (
            Option(
                "family",
                "Peak shape",
                "Best tries every shape, and keeps the simplest of those that fit best.",
                "best",
                choices=("best", *FAMILIES),
            ),
        ),
        (references.PATERSON, references.HEINZ),
        needs_sizes=True,
    ),
    Method(
        "vca",
        "VCA",
        "Takes the most extreme samples as end members, so it needs near-pure samples.",
        "vca:Vca",
        (Option("n_init", "Random runs", "The run with the largest simplex is kept.", 10, 1, 100),),
        (references.NASCIMENTO, references.HEINZ),
    ),
    Method(
        "nmf",
        "Plain NMF",
        "scikit-learn's factorisation, with no constraint but non-negativity. A baseline.",
        "nmf:PlainNmf",
        references=(references.CICHOCKI, references.HEINZ),
    ),
    Method(
        "known",
        "Known end members",
        "Uses your library of curves. A lower count picks the best subset; a higher one fits the rest.",
        "known:KnownEndMembers",
        references=(references.HEINZ,),
        infers_count=True,
        needs_library=True,
    ),
)

METHODS: dict[str, Method] = {row.name: row for row in _ROWS}


def method_named(name: str) -> Method:
    if not isinstance(name, str) or name not in METHODS:
        raise InputError(f"There is no method {name!r}. Choose one of: {', '.join(METHODS)}.")
    return METHODS[name]
