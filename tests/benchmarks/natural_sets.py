"""Synthetic cores mixed from measured sediments. The generator and its source files lie in ../shared."""

import runpy
from functools import cache

import unmixcore as uc
from tests.shared_files import SHARED

FILES = ("tagua_tagua.csv", "horiba_ktc11.txt", "horiba_putslaagte.txt", "mastersizer_ussgsd.txt")


@cache
def _sources():
    files = {name: uc.read(SHARED / "real_files" / name) for name in FILES}
    return {name: (data.sizes_um, data.matrix) for name, data in files.items()}


def natural_cases(seed=0, counts=(3, 4)):
    """The defaults give the standard set of 96 cores."""
    return list(runpy.run_path(str(SHARED / "natural" / "natural.py"))["cases"](_sources(), seed, counts))
