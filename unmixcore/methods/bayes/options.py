"""The options of the Bayesian method."""

from unmixcore.methods.options import Option

NATURAL = "natural"

MAX_COUNT = Option("max_count", "Largest count", "Every count up to this is weighed.", 8, 2, 15)
DRAWS = Option(
    "draws",
    "Draws",
    "Steps kept from each chain. Automatic runs until the chains agree or the time limit is reached.",
    None,
    20,
    100_000,
    20,
    slider_high=4000,
)
MAX_SECONDS = Option(
    "max_seconds",
    "Time limit (s)",
    "With automatic draws, the run stops after this long even if the chains still disagree.",
    60,
    5,
    86_400,
    5,
    slider_high=600,
)
OPTIONS = (
    DRAWS,
    MAX_SECONDS,
    Option(
        "burn_in",
        "Burn-in",
        "Steps thrown away first, while each chain forgets its start.",
        120,
        high=100_000,
        step=20,
        slider_high=2000,
    ),
    Option("chains", "Chains", "Separate runs from different starts. They should agree.", 4, 1, 8),
    Option(
        "covariance",
        "Model",
        "Natural is the Automatic method's, where end members vary as real sediments do. The others are the "
        "model of Yu (2015), with fixed end members and errors that are smooth along the size axis, equal in "
        "all classes (isotropic), different in each (diagonal), or of any kind (unstructured, as Yu has "
        "them).",
        NATURAL,
        choices=(NATURAL, "smooth", "isotropic", "diagonal", "unstructured"),
    ),
    Option(
        "errors",
        "Error distribution",
        "Student errors give little say to samples that fit badly. Normal errors treat all alike.",
        "student",
        choices=("student", "normal"),
    ),
    Option(
        "source_prior",
        "End-member prior",
        "For Yu's model, what is assumed before seeing the data: any curve is as likely (uniform), or curves "
        "near the mean sample are likelier (normal).",
        "uniform",
        choices=("uniform", "normal"),
    ),
    Option(
        "sampler",
        "Sampler",
        "For Yu's model. Stretch also moves all end members and abundances together. Plain Gibbs, as in Yu "
        "(2015), leaves that out and seldom converges.",
        "stretch",
        choices=("stretch", "gibbs"),
    ),
)
