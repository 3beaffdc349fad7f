"""Which column of the samples holds each pigment of the ratio table."""

from collections.abc import Mapping

from unmixcore.errors import InputError
from unmixcore.io.pigments import names
from unmixcore.io.pigments.names import listed
from unmixcore.io.pigments.ratios import RatioTable
from unmixcore.io.pigments.samples import PigmentSamples


def match_pigments(
    samples: PigmentSamples, ratios: RatioTable, chosen: Mapping[str, str | None] | None = None
) -> dict[str, str | None]:
    """{pigment of the ratio table: column of the samples, or None}. `chosen` overrules the guesses."""
    chosen = dict(chosen or {})
    pigments, columns = list(ratios.values.columns), list(samples.values.columns)
    for pigment, column in chosen.items():
        if pigment not in pigments:
            raise InputError(f"{ratios.name} has no pigment {pigment!r}. It has {listed(pigments, 40)}.")
        if column is not None and column not in columns:
            raise InputError(f"{samples.name} has no column {column!r}. It has {listed(columns, 40)}.")
        if column is not None and len(twice := [name for name in chosen if chosen[name] == column]) > 1:
            raise InputError(
                f"The column {column} is matched to {listed(twice)}. It can be only one pigment."
            )

    # A column that holds values comes before an empty one, whatever their names.
    empty = samples.values.isna().all()
    divinyl_b_apart = all(_has_divinyl_b(headings) for headings in (pigments, columns))
    matching = dict(chosen)
    for pigment in sorted(set(pigments) - set(chosen), key=lambda name: (name != ratios.chlorophyll, name)):
        wanted = _acceptable(pigment, pigment == ratios.chlorophyll, divinyl_b_apart)
        offers = [
            (empty[column], wanted.index(names.identity(column)), column != pigment, position)
            for position, column in enumerate(columns)
            if names.identity(column) in wanted and column not in matching.values()
        ]
        matching[pigment] = columns[min(offers)[-1]] if offers else None
    return {pigment: matching[pigment] for pigment in pigments}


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
    return (kind,)
