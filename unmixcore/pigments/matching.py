"""Which column of the samples holds each pigment of the ratio table."""

from collections.abc import Mapping

from unmixcore.base.errors import InputError
from unmixcore.io.pigments import names
from unmixcore.io.pigments.names import listed
from unmixcore.io.pigments.ratio_table import RatioTable, same_pigment
from unmixcore.io.pigments.samples import PigmentSamples
from unmixcore.pigments.prior import divinyl_column


def match_pigments(
    samples: PigmentSamples, ratios: RatioTable, chosen: Mapping[str, str | None] | None = None
) -> dict[str, str | None]:
    """{pigment of the ratio table: column of the samples, or None}. `chosen` overrules the guesses.

    It may spell a pigment in any usual way, and may name usual pigments that the table lacks.
    """
    pigments, columns = list(ratios.values.columns), list(samples.values.columns)
    given, chosen = dict(chosen or {}), {}
    for pigment, column in given.items():
        own = same_pigment(str(pigment), pigments)
        if own is None and names.pigment_of(str(pigment)) is None:
            raise InputError(f"{ratios.name} has no pigment {pigment!r}. It has {listed(pigments, 40)}.")
        if column is not None and len(twice := [name for name in given if given[name] == column]) > 1:
            raise InputError(
                f"The column {column} is matched to {listed(twice)}. It can be only one pigment."
            )
        chosen[own or pigment] = None if column is None else _column(samples, str(column))

    # A column that holds values comes before an empty one, whatever their names.
    empty = samples.values.isna().all()
    divinyl_b_apart = _has_divinyl_b(columns) and (_has_divinyl_b(pigments) or lacks_divinyl_b(ratios))
    matching = dict(chosen)
    for pigment in sorted(set(pigments) - set(chosen), key=lambda name: _matching_order(name, ratios)):
        wanted = _acceptable(pigment, pigment == ratios.chlorophyll, divinyl_b_apart)
        candidates = [
            (empty[column], wanted.index(names.identity(column)), _header_rank(column, pigment), position)
            for position, column in enumerate(columns)
            if names.identity(column) in wanted and column not in matching.values()
        ]
        matching[pigment] = columns[min(candidates)[-1]] if candidates else None
    return {pigment: matching[pigment] for pigment in pigments}


def _matching_order(pigment: str, ratios: RatioTable) -> tuple[bool, bool, str]:
    """Chlorophyll a picks its column first, and zeaxanthin after a sum that it could stand in for."""
    return pigment != ratios.chlorophyll, names.identity(pigment) == "Zeaxanthin", pigment


def _column(samples: PigmentSamples, name: str) -> str:
    column = name if name in samples.values else samples.codes.get(name)
    if column is None or column not in samples.values:
        raise InputError(f"{samples.name} has no column {name!r}. It has {listed(samples.values, 40)}.")
    return column


def _header_rank(column: str, pigment: str) -> int:
    """Between two columns of one pigment: one that says HPLC is not the fluorometer's."""
    return (
        0 if "hplc" in column.lower() else 1 if column == pigment else 2 if "median" in column.lower() else 3
    )


def lacks_divinyl_b(ratios: RatioTable) -> bool:
    """Whether the table has Prochlorococcus, but gives it no chlorophyll b, of which it has plenty."""
    values, divinyl = ratios.values, divinyl_column(ratios.values)
    forms = [name for name in values if names.family(name) in (names.CHL_B, names.DIVINYL_CHL_B)]
    carriers = values[values[divinyl] > 0] if divinyl else values[:0]
    return len(carriers) > 0 and not (carriers[forms] > 0).any().any()


def _has_divinyl_b(headings: list[str]) -> bool:
    return any(names.pigment_of(heading) == names.DIVINYL_CHL_B for heading in headings)


def _acceptable(pigment: str, is_reference: bool, divinyl_b_apart: bool) -> tuple[str, ...]:
    """What a column may be, to stand for this pigment, best first."""
    kind = names.identity(pigment)
    if is_reference:
        return names.CHL_A_KINDS
    if kind in names.CHL_A_KINDS:
        return ()  # a second measure of chlorophyll a marks no taxon, and would count it twice
    if kind in names.CHL_B_KINDS:
        if kind == names.MONOVINYL_CHL_B or (kind == names.CHL_B and divinyl_b_apart):
            return names.CHL_B_KINDS[::-1]
        return (kind, *names.CHL_B_KINDS)
    return (kind, names.ZEA_WITH_LUTEIN) if kind == "Zeaxanthin" else (kind,)
