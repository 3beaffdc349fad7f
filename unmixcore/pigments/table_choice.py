"""Which ratio table a fit starts from."""

from dataclasses import replace

from unmixcore.base.errors import InputError
from unmixcore.io.pigments import builtin, names
from unmixcore.io.pigments.ranges import with_bounds
from unmixcore.io.pigments.ratio_table import RatioTable
from unmixcore.io.pigments.samples import PigmentSamples
from unmixcore.pigments.settings import Settings


def starting_table(samples: PigmentSamples, own: RatioTable | None, settings: Settings) -> RatioTable:
    """The user's table, the built-in one that was named, the user's bounds, or the one that suits."""
    if settings.builtin is not None:
        named = _builtin_for(settings.builtin, samples, settings)
        if own is not None and own.name != named.name:
            raise InputError(f"Give either your own ratios ({own.name}) or a built-in table, not both.")
        return named
    if (table := own or settings.bounds) is not None:
        return table
    name, reason = suited_builtin(samples, settings)
    table = _builtin_for(name, samples, settings)
    return replace(table, notes=[f"The built-in table “{table.name}” was chosen, as {reason}.", *table.notes])


def _builtin_for(name: str, samples: PigmentSamples, settings: Settings) -> RatioTable:
    table = builtin.builtin_table(name)
    filled = {own for column, own in _pigments(samples, settings).items() if samples.values[column].count()}
    forms_of_b = filled & {*names.CHL_B_KINDS, names.DIVINYL_CHL_B}
    lumped = forms_of_b and forms_of_b <= {names.CHL_B, names.TOTAL_CHL_B}
    return builtin.with_divinyl_b(table) if name == "warm" and lumped else table


def _pigments(samples: PigmentSamples, settings: Settings) -> dict[str, str | None]:
    """The pigment that each column holds, by its name or as matched by hand."""
    by_hand = {column: pigment for pigment, column in settings.matching.items() if column in samples.values}
    return {column: names.pigment_of(by_hand.get(column, column)) for column in samples.values}


def table_in_use(table: RatioTable, settings: Settings) -> RatioTable:
    """With the user's bounds and edits."""
    if settings.bounds is not None and (settings.bounds is not table or table.low is None):
        table = with_bounds(table, settings.bounds)
    return table.edited(settings.edits)


def suited_builtin(samples: PigmentSamples, settings: Settings) -> tuple[str, str]:
    """The name of the built-in table for these samples, and the reason."""
    if settings.chosen_method == "whiten":
        return builtin.TABLE_1, "it goes with Whiten's method"
    own_names = set(builtin.builtin_table(builtin.TABLE_1).values.index)
    own_names -= set(builtin.builtin_table("open").values.index)
    named = {*settings.edits, *settings.without_taxa}
    if isinstance(settings.ratio_sd, RatioTable):
        named |= set(settings.ratio_sd.values.index)
    if {name.casefold() for name in own_names} & {str(name).casefold() for name in named}:
        return builtin.TABLE_1, "its taxa were named"
    pigments = _pigments(samples, settings)
    measured = {pigment for pigment in pigments.values() if pigment}
    if not measured - set(names.CHL_A_KINDS):
        return "warm", "no marker pigment is recognised yet, and this table has the most"
    detected = {
        pigment for column, pigment in pigments.items() if pigment and samples.values[column].max() > 0
    }
    return builtin.suited_table(measured, detected)
