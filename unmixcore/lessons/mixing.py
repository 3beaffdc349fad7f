"""Lesson 1: a mixture made to order, and how near a fit comes to its truth."""

from dataclasses import dataclass, replace

from unmixcore.measures.matching import mean_angle
from unmixcore.methods.fitting import unmix
from unmixcore.synthetic import Mixture, random_mixture

MOST_MIXING = 80


@dataclass(frozen=True)
class Recipe:
    """`overlap`, `mixing`, `noise` and `drift` are in percent.

    `mixing` is the share of every sample that is an even blend. `drift` is the standard deviation of each
    source's size from sample to sample.
    """

    sources: int = 3
    overlap: int = 30
    mixing: int = 0
    noise: int = 2
    samples: int = 100
    seed: int = 0
    drift: int = 0

    def mixture(self) -> Mixture:
        made = random_mixture(
            self.sources,
            self.samples,
            overlap=self.overlap / 100,
            floor=self.mixing / 100,
            white_noise=1e-5 * self.noise,
            laser_noise=self.noise / 100,
            seed=self.seed,
            drift=self.drift / 100,
        )
        return replace(made, data=replace(made.data, name="Your mixture (synthetic)"))


@dataclass(frozen=True)
class Outcome:
    r2: float
    angle_to_truth: float


def without_and_with_mixing(recipe: Recipe) -> tuple[Outcome, Outcome]:
    """How HALS-NMF fares on this recipe with no even blend, and with the most."""

    def outcome(mixing: int) -> Outcome:
        mixture = replace(recipe, mixing=mixing).mixture()
        fit = unmix(mixture.data, recipe.sources, "hals")
        return Outcome(fit.r2, mean_angle(mixture.end_members.to_numpy(), fit.end_members.to_numpy()))

    return outcome(0), outcome(MOST_MIXING)
