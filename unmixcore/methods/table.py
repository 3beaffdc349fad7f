"""The methods and their options. Controls, command line and comparison all follow from this table."""

from unmixcore.errors import InputError
from unmixcore.methods import references
from unmixcore.methods.options import Method, Option

_CONVENTION = Option(
    "convention",
    "Convention",
    "Follow the published walk-through, or reproduce the R package EMMAgeo 0.9.8.",
    "published",
    choices=("published", "emmageo"),
)

_ROWS: tuple[Method, ...] = (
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
        "vca",
        "VCA",
        "Takes the most extreme samples as end members, so it needs near-pure samples.",
        "vca:Vca",
        (Option("n_init", "Random runs", "The run with the largest simplex is kept.", 10, 1, 100),),
        (references.NASCIMENTO, references.HEINZ),
    ),
)

METHODS: dict[str, Method] = {row.name: row for row in _ROWS}


def method_named(name: str) -> Method:
    if not isinstance(name, str) or name not in METHODS:
        raise InputError(f"There is no method {name!r}. Choose one of: {', '.join(METHODS)}.")
    return METHODS[name]
