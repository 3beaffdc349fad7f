"""What was fitted in advance to cores of known truth. `coefficients.json` names the script and the data."""

import json
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from unmixcore.base.aliases import Floats

FILE = Path(__file__).with_suffix(".json")
COEFFICIENTS = json.loads(FILE.read_text("utf-8"))


def fitted(part: str, names: Sequence[str]) -> Floats:
    return np.array([COEFFICIENTS[part][name] for name in names])
