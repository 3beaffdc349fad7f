"""Lesson 4: numbered mixtures whose count is to be guessed."""

from dataclasses import replace

import numpy as np

from unmixcore.synthetic import Mixture, random_mixture

# Overlap of the sources, and noise relative to the signal.
LEVELS = {"Easy": (0.3, 0.01), "Harder": (0.7, 0.03), "Hard": (1.0, 0.08)}


def hidden_mixture(number: int, level: str) -> Mixture:
    """Of 2 to 6 sources. Each level has its own, so that solving one gives away no other."""
    rng = np.random.default_rng([number, list(LEVELS).index(level), 434])
    overlap, noise = LEVELS[level]
    count, seed = int(rng.integers(2, 7)), int(rng.integers(2**31))
    made = random_mixture(count, 80, overlap=overlap, laser_noise=noise, white_noise=2e-3 * noise, seed=seed)
    return replace(made, data=replace(made.data, name=f"Hidden mixture {number} (synthetic)"))
