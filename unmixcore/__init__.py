"""Split mixed samples into their sources."""

from unmixcore.analysis.clusters import cluster
from unmixcore.analysis.comparison import compare
from unmixcore.analysis.conclusions import safe_conclusions, size_intervals
from unmixcore.analysis.count import suggest_count
from unmixcore.analysis.decomposition import decompose
from unmixcore.analysis.intervals import intervals
from unmixcore.analysis.proxies import Proxy, proxy
from unmixcore.analysis.resampling import bootstrap
from unmixcore.analysis.similar_cores import check_on_similar_cores
from unmixcore.analysis.solution_range import solution_range
from unmixcore.base.errors import InputError
from unmixcore.base.moved import keep_old_paths
from unmixcore.base.version import __version__ as __version__
from unmixcore.data.dataset import Dataset
from unmixcore.export.project import Project, open_project, save_project
from unmixcore.export.writing import report
from unmixcore.io.reader import read
from unmixcore.methods.fitting import unmix
from unmixcore.methods.support.emma_runs import best_weight_limit
from unmixcore.methods.table import METHODS
from unmixcore.pigments import unmix_pigments
from unmixcore.plots.journal.compose import journal_figure
from unmixcore.plots.journal.design import Panel
from unmixcore.results.result import Result
from unmixcore.samples.ages import add_ages
from unmixcore.samples.joining import join
from unmixcore.sediment.library import read_library
from unmixcore.sediment.rebinning import rebin
from unmixcore.sediment.statistics import grain_statistics

keep_old_paths()

__all__ = [
    "METHODS",
    "Dataset",
    "InputError",
    "Panel",
    "Project",
    "Proxy",
    "Result",
    "add_ages",
    "best_weight_limit",
    "bootstrap",
    "check_on_similar_cores",
    "cluster",
    "compare",
    "decompose",
    "grain_statistics",
    "intervals",
    "join",
    "journal_figure",
    "open_project",
    "proxy",
    "read",
    "read_library",
    "rebin",
    "report",
    "safe_conclusions",
    "save_project",
    "size_intervals",
    "solution_range",
    "suggest_count",
    "unmix",
    "unmix_pigments",
]
