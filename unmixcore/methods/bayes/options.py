"""The options of the Bayesian method."""

from unmixcore.methods.options import Option

MAX_COUNT = Option("max_count", "Largest count", "Every count up to this is weighed.", 8, 2, 15)
OPTIONS = (
    Option("draws", "Draws", "Sweeps kept from each chain.", 600, 20, 100_000, 20, slider_high=4000),
    Option(
        "burn_in",
        "Burn-in",
        "Sweeps thrown away first, while each chain forgets its start.",
        120,
        high=100_000,
        step=20,
        slider_high=2000,
    ),
    Option("chains", "Chains", "Separate runs from different starts. They should agree.", 4, 1, 8),
    Option(
        "covariance",
        "Error covariance",
        "Smooth: neighbouring classes err together, as in a laser sizer. Isotropic: one variance "
        "for all classes. Diagonal: one for each. Unstructured: any covariance, as in the thesis.",
        "smooth",
        choices=("smooth", "isotropic", "diagonal", "unstructured"),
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
        "Uniform over all compositions, or a broad normal round the mean sample.",
        "uniform",
        choices=("uniform", "normal"),
    ),
    Option(
        "sampler",
        "Sampler",
        "Stretch adds a move that slides end members along the simplex. Plain Gibbs, as in the "
        "thesis, seldom converges.",
        "stretch",
        choices=("stretch", "gibbs"),
    ),
)
