"""Seeded synthetic mixtures with known truth, for demos, lessons and tests."""

from unmixcore.synthetic.demo_sets import (
    lake_core,
    natural_core,
    natural_end_members,
    soil_set,
    well_mixed_set,
)
from unmixcore.synthetic.lake import CARBON, three_core_ages, three_core_magnetics, three_cores
from unmixcore.synthetic.mixing import (
    SHAPES,
    SIZES_UM,
    Mixture,
    mix,
    peak,
    random_abundances,
    random_mixture,
    random_sources,
)

__all__ = [
    "CARBON",
    "SHAPES",
    "SIZES_UM",
    "Mixture",
    "lake_core",
    "mix",
    "natural_core",
    "natural_end_members",
    "peak",
    "random_abundances",
    "random_mixture",
    "random_sources",
    "soil_set",
    "three_core_ages",
    "three_core_magnetics",
    "three_cores",
    "well_mixed_set",
]
