"""Results for each sample, beside what the file said of that sample."""

import pandas as pd


def beside_metadata(metadata: pd.DataFrame, *tables: pd.DataFrame | pd.Series) -> pd.DataFrame:
    """One table with a row for each sample. A column of the file that a result's name repeats is marked."""
    results = pd.concat(tables, axis=1)
    marked = metadata.rename(columns={name: f"{name} (in the file)" for name in metadata if name in results})
    table = pd.concat([marked.reindex(results.index), results], axis=1)
    return table.rename_axis(index=metadata.index.name or results.index.name or "sample")
