"""Synthetic cores mixed from measured sediments. The generators and their source files lie in ../shared."""

import importlib
import sys
from functools import cache

import unmixcore as uc
from tests.shared_files import SHARED

FILES = ("tagua_tagua.csv", "horiba_ktc11.txt", "horiba_putslaagte.txt", "mastersizer_ussgsd.txt")
HELD_OUT = FILES[2]  # no coefficient was fitted to cores that were mixed from it


@cache
def measured():
    files = {name: uc.read(SHARED / "real_files" / name) for name in FILES}
    return {name: (data.sizes_um, data.matrix) for name, data in files.items()}


@cache
def generators(name):
    sys.path.append(str(SHARED / "natural"))
    return importlib.import_module(name)


def facies_cases(seed=0, files=FILES, **options):
    """The defaults give the standard set of 40 cores."""
    return list(generators("facies").cases({name: measured()[name] for name in files}, seed, **options))


def natural_cases(seed=0, counts=(3, 4)):
    """The defaults give the standard set of 96 cores."""
    return list(generators("natural").cases(measured(), seed, counts))
