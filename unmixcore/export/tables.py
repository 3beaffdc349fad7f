"""Tables out, with users' text kept as text."""

import re

import pandas as pd

from unmixcore.results.result import Result
from unmixcore.samples.groups import beside_samples

Tables = dict[str, pd.DataFrame]

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_PLAIN_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")


def _inert(cell: object) -> object:
    """A leading apostrophe stops a spreadsheet from running text as a formula."""
    risky = isinstance(cell, str) and cell.lstrip(" ").startswith(_FORMULA_STARTS)
    return f"'{cell}" if risky and not _PLAIN_NUMBER.fullmatch(str(cell)) else cell


def csv_bytes(table: pd.DataFrame) -> bytes:
    """UTF-8 with a byte-order mark, without which Excel garbles µ and accents."""
    safe = table.rename(index=_inert, columns=_inert)
    safe.index.names = [_inert(name) for name in safe.index.names]
    for position, kind in enumerate(safe.dtypes):
        if not pd.api.types.is_numeric_dtype(kind):
            safe.isetitem(position, safe.iloc[:, position].map(_inert))
    return safe.to_csv(float_format="%.10g", lineterminator="\n").encode("utf-8-sig")


def file_stem(name: str) -> str:
    """A user's name for their data, reduced to what is safe in a file name."""
    stem = re.sub(r"\.[A-Za-z]{2,4}$", "", name)
    return re.sub(r"[^\w-]+", "_", stem).strip("_-")[:60] or "unmix"


def _limit_tables(result: Result) -> Tables:
    if (bands := result.bands) is None:
        return {}
    curves, samples = result.end_members.rename_axis(index="end member", columns=None), result.abundances
    samples = samples.rename_axis(index=samples.index.name or "sample")
    tables = {
        f"{name}_{side}": pd.DataFrame(getattr(bands, f"{name}_{side}"), like.index, like.columns)
        for name, like in (("end_members", curves), ("abundances", samples))
        for side in ("low", "high")
    }
    sides = {"": samples, " low": tables["abundances_low"], " high": tables["abundances_high"]}
    together = [side[[name]].add_suffix(word) for name in result.names for word, side in sides.items()]
    return tables | {"abundances_with_limits": beside_samples(result.data, *together)}


def _mode_tables(result: Result) -> Tables:
    """A mode is left empty where its end member is too scarce to tell it."""
    if (modes := result.details.get("modes_um")) is None:
        return {}
    told = modes.where(result.details["modes_told"]).set_axis(result.names, axis=1)
    return {"modes_um": beside_samples(result.data, told)}


def result_tables(result: Result) -> Tables:
    """A result's numbers, by the name that their file takes. Shares are fractions of 1."""
    classes = "class" if result.data.sizes_um is None else "size (um)"
    summary = {"R2": result.r2, "angle (degrees)": result.angle}
    for by, r2 in (("sample", result.sample_r2), ("class", result.class_r2)):
        summary |= {f"mean R2 by {by}": r2.mean(), f"lowest R2 by {by}": r2.min()}
    summary["largest R2 between end members"] = result.max_end_member_r2
    summary["convexity error"] = result.convexity_error
    summary |= {f"variance share of {name}": share for name, share in result.variance_share.items()}
    by_sample = pd.DataFrame({"R2": result.sample_r2, "angle (degrees)": result.sample_angle})
    by_class = pd.DataFrame({"R2": result.class_r2, "angle (degrees)": result.class_angle})
    return {
        "end_members": result.end_members.rename_axis(index="end member", columns=None),
        "abundances": beside_samples(result.data, result.abundances),
        **_limit_tables(result),
        **_mode_tables(result),
        "fit_summary": pd.Series(summary).rename_axis("statistic").to_frame("value"),
        "fit_by_sample": by_sample.rename_axis("sample"),
        "fit_by_class": by_class.rename_axis(classes),
    }
