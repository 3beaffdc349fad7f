"""What was made beside a fit (a proxy, groups, peaks), as tables and as sentences."""

from collections.abc import Iterable

from unmixcore.analysis.clusters import Clusters
from unmixcore.analysis.decomposition import Decomposition
from unmixcore.analysis.proxies import Proxy
from unmixcore.export.citations import Paragraph
from unmixcore.export.tables import Tables
from unmixcore.samples.groups import beside_samples

Analysis = Proxy | Clusters | Decomposition

WARD = (
    "Ward, J. H. (1963). Hierarchical grouping to optimize an objective function. Journal of the American "
    "Statistical Association 58, 236-244."
)
GRIMM = (
    "Grimm, E. C. (1987). CONISS: a FORTRAN 77 program for stratigraphically constrained cluster analysis by "
    "the method of incremental sum of squares. Computers & Geosciences 13, 13-35."
)
BENNETT = (
    "Bennett, K. D. (1996). Determination of the number of zones in a biostratigraphical sequence. "
    "New Phytologist 132, 155-170."
)
_CITED_AS = {"Ward 1963": WARD, "Grimm 1987": GRIMM, "Bennett 1996": BENNETT}


def group_tables(groups: Clusters) -> Tables:
    return {
        "group_by_sample": beside_samples(groups.data, groups.named_labels.to_frame()),
        "groups": groups.table,
        "group_mean_curves": groups.mean_curves,
        "group_count_evidence": groups.evidence,
    }


def peak_tables(peaks: Decomposition) -> Tables:
    """A mode is left empty where it cannot be told."""
    modes = peaks.modes_um.where(peaks.modes_told).add_suffix(" mode (µm)")
    parts = peaks.shares.add_suffix(" share"), modes, peaks.r2.to_frame(), peaks.parameters
    return {"peaks": beside_samples(peaks.data, *parts)}


def analysis_tables(analyses: Iterable[Analysis]) -> Tables:
    """A second analysis of one kind has 2 after its tables' names, and so on."""
    tables: Tables = {}
    seen: list[type] = []
    for analysis in analyses:
        if isinstance(analysis, Proxy):
            own = {"proxy": analysis.table}
        else:
            own = group_tables(analysis) if isinstance(analysis, Clusters) else peak_tables(analysis)
        seen.append(type(analysis))
        number = seen.count(type(analysis))
        tables |= {name + f"_{number}" * (number > 1): table for name, table in own.items()}
    return tables


def analysis_paragraph(analyses: Iterable[Analysis]) -> Paragraph:
    text = " ".join(
        " ".join(each.notes) if isinstance(each, Decomposition) else each.description for each in analyses
    )
    return Paragraph(text, tuple(reference for key, reference in _CITED_AS.items() if key in text))
