"""S0 and T: the matched concentrations, in one unit and with total chlorophyll a, and their uncertainty."""

import numpy as np
import pandas as pd

from unmixcore.base.errors import InputError
from unmixcore.io.pigments import names
from unmixcore.io.pigments.names import listed
from unmixcore.io.pigments.ratios import RatioTable
from unmixcore.io.pigments.samples import PigmentSamples
from unmixcore.pigments.prior import divinyl_column, divinyl_only
from unmixcore.pigments.settings import Settings

RELATIVE = "ratio to measured chl a"


def divinyl_to_add(
    samples: PigmentSamples,
    table: RatioTable,
    column: str | None,
    choice: bool | None,
    notes: list[str],
    warnings: list[str],
    matched: str | None = None,
) -> str | None:
    """The divinyl column, if it must be added to the chlorophyll a `column` to make the total."""
    divinyl = matched or divinyl_column(samples.values)
    if choice and divinyl is None:
        raise InputError(f"{samples.name} has no column of divinyl chlorophyll a to add.")
    if column is None or divinyl is None or divinyl == column or not (samples.values[divinyl] > 0).any():
        return None
    kind = names.pigment_of(column)
    guessed = choice is None and kind not in (names.TOTAL_CHL_A, names.MONOVINYL_CHL_A)
    largest = (samples.values[divinyl] / samples.values[column].where(samples.values[column] > 0)).max()
    if guessed:
        # A bare "Chl a" is monovinyl if divinyl ever exceeds it, or if the ratio table uses the name so.
        used_so = bool(divinyl_only(table)) and names.pigment_of(table.chlorophyll) != names.TOTAL_CHL_A
        choice = bool(used_so or largest > 1.1)
    elif choice is None:
        choice = kind == names.MONOVINYL_CHL_A
    if choice:
        taken = f"{column} is taken as monovinyl, so total chlorophyll a is {column} plus {divinyl}."
    else:
        taken = f"{column} is taken as the total, with {divinyl} already in it."
    if guessed:
        taken += " Its name does not say. Confirm or change whether divinyl chlorophyll a must be added."
    if not choice and largest > 1.1:
        warnings.append(
            f"{divinyl} exceeds the total, {column}, in some samples. Check those columns' units."
        )
    (warnings if guessed and largest > 0.02 else notes).append(taken)
    return divinyl if choice else None


def concentrations(
    samples: PigmentSamples,
    columns: dict[str, str | None],
    divinyl: str | None,
    settings: Settings,
    notes: list[str],
) -> tuple[pd.DataFrame, pd.DataFrame, str | None]:
    """S0, T and their unit. `columns` maps each pigment to its column, with chlorophyll a last."""
    *markers, chlorophyll = columns
    used = list(dict.fromkeys(name for name in (*columns.values(), divinyl) if name is not None))
    for name in used:
        if name in samples.faults:
            raise InputError(samples.faults[name])
    reference = columns[chlorophyll]
    per_chlorophyll = [n for n in used if n != reference and _is_divided(n, settings.divided)]
    if reference is None and len(per_chlorophyll) < len(used):
        raise InputError(
            f"{samples.name} has no column for chlorophyll a. Match one to {chlorophyll} by hand, or say "
            "that the values are already divided by chlorophyll a."
        )

    unit, factors = _common_unit(samples, [n for n in used if n not in per_chlorophyll], reference, notes)
    scale = pd.DataFrame({name: factors.get(name, 1.0) for name in used}, index=samples.values.index)
    values = samples.values[used] * scale
    total = pd.Series(1.0, values.index) if reference is None else values[reference]
    if divinyl is not None and divinyl not in per_chlorophyll:
        total = total + values[divinyl]
    if reference is None or (settings.divided is not False and _all_ones(values[reference])):
        unit = RELATIVE
        notes.append(
            "The values are already divided by chlorophyll a. So the biomass is a fraction of each sample's "
            "chlorophyll a, not a concentration, and the detection limit applies to the ratios."
        )
    elif per_chlorophyll:
        scale[per_chlorophyll] = scale[per_chlorophyll].mul(total, axis=0)
        values = samples.values[used] * scale
        notes.append(f"Multiplied by chlorophyll a, to undo the division by it: {listed(per_chlorophyll)}.")
    if divinyl in per_chlorophyll:
        total = total + values[divinyl]
    measured = pd.DataFrame({pigment: values[columns[pigment]] for pigment in markers} | {chlorophyll: total})

    spread = settings.relative_error * measured + settings.detection_limit
    if settings.sample_sd is not None:
        own = _own_sd(settings.sample_sd, samples.values[used]) * scale
        table = pd.DataFrame({pigment: own[name] for pigment, name in columns.items() if name is not None})
        if divinyl is not None:
            table[chlorophyll] = np.hypot(table[chlorophyll], own[divinyl])
        table = table.reindex(columns=measured.columns)
        if gaps := int((table.isna() & measured.notna()).sum().sum()):
            notes.append(f"Cells with no standard deviation of their own, which take the formula's: {gaps}.")
        spread = table.fillna(spread)
    _check_positive(spread, measured)
    return measured, spread.where(measured.notna()), unit


def _is_divided(column: str, choice: bool | None) -> bool:
    return names.is_per_chlorophyll(column) if choice is None else choice


def _all_ones(values: pd.Series) -> bool:
    present = values[values > 0]
    return len(present) > 1 and bool(np.allclose(present, 1.0, rtol=0, atol=1e-9))


def _common_unit(
    samples: PigmentSamples, columns: list[str], reference: str | None, notes: list[str]
) -> tuple[str | None, dict[str, float]]:
    """The unit of chlorophyll a, and the factor that takes each column to it."""
    units = {name: given for name in columns if (given := names.unit_of(samples.units.get(name, "")))}
    if not units:
        return None, {}
    unit, size = units.get(reference or "", next(iter(units.values())))
    factors = {name: own / size for name, (_, own) in units.items() if not np.isclose(own / size, 1)}
    if factors:
        notes.append(f"Converted to {unit}, the unit of chlorophyll a: {listed(factors)}.")
    if not np.isclose(size, 1, rtol=0.05) and not unit.endswith(("/g", "/m²")):
        notes.append(
            f"The concentrations are in {unit}, and so is the detection limit. The usual 0.0003 mg/m³ "
            f"would be {0.0003 / size:g} {unit}."
        )
    return unit, factors


def _own_sd(table: PigmentSamples, values: pd.DataFrame) -> pd.DataFrame:
    """The user's standard deviations, in the shape of `values`: by sample name, or one row for all."""
    found = {}
    for name in values.columns:
        same = [own for own in table.values.columns if names.identity(own) == names.identity(name)]
        if same:
            own = name if name in same else same[0]
            if own in table.faults:
                raise InputError(table.faults[own])
            found[name] = table.values[own]
    if not found:
        raise InputError(f"{table.name} has standard deviations for none of {listed(values.columns)}.")
    spread = pd.DataFrame(found).reindex(columns=values.columns).rename(index=str)
    wanted = values.index.map(str)
    unnamed = list(spread.index) in ([str(n + first) for n in range(len(spread))] for first in (0, 1))
    if len(spread) == 1:
        spread = spread.iloc[np.zeros(len(values), dtype=int)]
    elif not (unnamed and len(spread) == len(values) and set(wanted) != set(spread.index)):
        if len(absent := wanted.difference(spread.index)):
            raise InputError(
                f"{table.name} has no standard deviations for the samples {listed(absent, 4)}. Give it the "
                "same sample names as the concentrations, or a single row for all samples."
            )
        spread = spread.loc[wanted]
    return spread.set_axis(values.index)


def _check_positive(spread: pd.DataFrame, measured: pd.DataFrame) -> None:
    bad = (
        spread.to_numpy() <= 1e-12 * np.nanmax(measured.to_numpy(), initial=1e-100)
    ) & measured.notna().to_numpy()
    if bad.any():
        row, column = np.argwhere(bad)[0]
        raise InputError(
            f"The standard deviation of {spread.columns[column]} in sample {spread.index[row]} is zero, or "
            "as good as zero, which would give it all the weight. Raise the detection limit, or that cell of "
            "your table of standard deviations."
        )
