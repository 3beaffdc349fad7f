"""Split mixed samples into their sources."""

from unmixcore.analysis.comparison import compare
from unmixcore.analysis.count import suggest_count
from unmixcore.analysis.emma_runs import best_weight_limit
from unmixcore.analysis.grain_statistics import grain_statistics
from unmixcore.analysis.resampling import bootstrap
from unmixcore.analysis.solution_range import solution_range
from unmixcore.dataset import Dataset
from unmixcore.errors import InputError
from unmixcore.fitting import unmix
from unmixcore.io.library import read_library
from unmixcore.io.project import Project, open_project, save_project
from unmixcore.io.reader import read
from unmixcore.methods.table import METHODS
from unmixcore.pigments import unmix_pigments
from unmixcore.rebinning import rebin
from unmixcore.result import Result

__version__ = "0.1.0"

__all__ = [
    "METHODS",
    "Dataset",
    "InputError",
    "Project",
    "Result",
    "best_weight_limit",
    "bootstrap",
    "compare",
    "grain_statistics",
    "open_project",
    "read",
    "read_library",
    "rebin",
    "save_project",
    "solution_range",
    "suggest_count",
    "unmix",
    "unmix_pigments",
]
