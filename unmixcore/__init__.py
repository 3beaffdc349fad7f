"""Split mixed samples into their sources."""

from unmixcore.dataset import Dataset
from unmixcore.errors import InputError
from unmixcore.fitting import unmix
from unmixcore.io.library import read_library
from unmixcore.io.reader import read
from unmixcore.methods.table import METHODS
from unmixcore.rebinning import rebin
from unmixcore.result import Result

__version__ = "0.1.0"

__all__ = ["METHODS", "Dataset", "InputError", "Result", "read", "read_library", "rebin", "unmix"]
