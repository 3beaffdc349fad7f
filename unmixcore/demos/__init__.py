"""The demo data sets. `python -m unmixcore.demos` writes the synthetic ones to demo_data/."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

import pandas as pd

from unmixcore import synthetic
from unmixcore.base.errors import InputError
from unmixcore.data.dataset import Dataset
from unmixcore.export.tables import csv_bytes
from unmixcore.samples.groups import columns_of

_AGE = "Age (cal yr BP)"
_PACKAGE = Path(__file__).parents[1]
# Inside the package once installed; beside it in a checkout.
FOLDER = _PACKAGE / "demo_data" if (_PACKAGE / "demo_data").is_dir() else _PACKAGE.parent / "demo_data"


@dataclass(frozen=True)
class Demo:
    """`count` is the number of end members to open with. Real data have no `generator`."""

    label: str
    description: str
    count: int
    generator: Callable[[], synthetic.Mixture] | None = None


DEMOS = {
    "natural_core": Demo(
        "Natural-looking core (synthetic)",
        "200 synthetic samples down 4 m, mixed from lake mud, dust, flood sand and dune sand that each vary "
        "from sample to sample. The dust coarsens downwards.",
        4,
        synthetic.natural_core,
    ),
    "lake_core": Demo(
        "Lake core (synthetic)",
        "200 synthetic samples down 4 m, mixed from lake clay, dust, flood silt and dune sand.",
        4,
        synthetic.lake_core,
    ),
    "three_cores": Demo(
        "Three cores (synthetic)",
        "Three dated synthetic cores across a lake, of mud, dust and river sand, with organic carbon.",
        3,
        synthetic.three_cores,
    ),
    "soils": Demo(
        "Soils (synthetic)",
        "45 synthetic soils, mixed from overbank mud, loess, dune sand and alluvial sand.",
        4,
        synthetic.soil_set,
    ),
    "well_mixed": Demo(
        "Well mixed (synthetic)",
        "150 synthetic samples from three sources, with no sample near pure.",
        3,
        synthetic.well_mixed_set,
    ),
    "gaotai_lake": Demo(
        "Gaotai Lake (real)",
        "25 real samples in 11 classes from Gaotai Lake, NW China: Table 3 of Shiyong Yu's thesis (2015).",
        3,
    ),
}


@cache
def load_demo(name: str) -> Dataset:
    """Open one of the data sets that come with Unmix.

    Parameters
    ----------
    name : str
        "natural_core", "lake_core", "three_cores", "soils" or "well_mixed", which are synthetic, or
        "gaotai_lake", which is real.

    Returns
    -------
    Dataset
        Its first note says what it holds.

    Examples
    --------
    >>> from unmixcore.demos import load_demo
    >>> load_demo("three_cores").core.unique().tolist()
    ['Inlet', 'Slope', 'Basin']
    """
    if name not in DEMOS:
        raise InputError(f"There is no demo {name!r}. Choose one of: {', '.join(DEMOS)}.")
    demo = DEMOS[name]
    table = pd.read_csv(FOLDER / f"{name}.csv", index_col=0, encoding="utf-8-sig").rename(index=str)
    depth = table.pop("Depth (cm)").to_numpy(dtype=float) if "Depth (cm)" in table else None
    age = table.pop(_AGE).to_numpy(dtype=float) if _AGE in table else None
    metadata = table.loc[:, pd.to_numeric(table.columns, errors="coerce").isna()]
    table = table.drop(columns=metadata.columns)
    sizes = table.columns.to_numpy(dtype=float)
    values = table.div(table.sum(axis=1), axis=0).set_axis(sizes, axis=1)
    data = Dataset(values, sizes, depth, metadata, [demo.description], demo.label, "Depth (cm)", age)
    return replace(
        data, age_label="Age" if age is None else _AGE, core_column="Core" if "Core" in metadata else None
    )


@cache
def demo_truth(name: str) -> synthetic.Mixture | None:
    """The end members and abundances behind a synthetic demo."""
    generator = DEMOS[name].generator
    return generator() if generator else None


def demo_files() -> dict[str, bytes]:
    """The content of each synthetic file: samples in percent, truth as fractions."""
    files = {}
    for name in DEMOS:
        if (mixture := demo_truth(name)) is None:
            continue
        beside = columns_of(mixture.data)
        beside = beside[sorted(beside.columns, key=lambda name: name != mixture.data.core_column)]
        table = pd.concat([beside, (100 * mixture.data.values).round(4)], axis=1)
        files[f"{name}.csv"] = csv_bytes(table)
        files[f"{name}.end_members.csv"] = csv_bytes(mixture.end_members.round(7).rename_axis("end member"))
        files[f"{name}.abundances.csv"] = csv_bytes(mixture.abundances.round(7))
        if mixture.modes_um is not None:
            files[f"{name}.modes_um.csv"] = csv_bytes(mixture.modes_um.round(3))
    for name, table in (
        ("ages", synthetic.three_core_ages()),
        ("magnetics", synthetic.three_core_magnetics()),
    ):
        files[f"three_cores.{name}.csv"] = csv_bytes(table.set_index("Core"))
    return files
