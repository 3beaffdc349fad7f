"""Split mixed samples into their sources."""

from unmixcore.dataset import Dataset
from unmixcore.errors import InputError
from unmixcore.fitting import unmix
from unmixcore.methods.table import METHODS
from unmixcore.result import Result

__version__ = "0.1.0"

__all__ = ["METHODS", "Dataset", "InputError", "Result", "unmix"]
