"""Where and when each sample was taken."""

import re
from collections.abc import Mapping

import numpy as np
import pandas as pd

from unmixcore.base.errors import InputError
from unmixcore.io import vocabulary
from unmixcore.io.pigments import names
from unmixcore.io.pigments.names import listed
from unmixcore.io.sample_columns import column_named

KINDS = ("depth", "latitude", "longitude")
# Each is matched against a heading's `names.key`.
_POSITIONS = {
    "latitude": re.compile(r"(decimal|start)?lat(itude?)?(dd|deg(rees?)?|dec)?(n|north|s|south)?"),
    "longitude": re.compile(r"(decimal|start)?lon(g|gitude?)?(dd|deg(rees?)?|dec)?(e|east|w|west)?"),
}
_BEFORE_SIDE = r"(lat(itude)?|lon(g|gitude)?)(dd|deg|degrees|dec)?"
_BARE_DEPTH = re.compile(r"(z|dep|dpt|depth)(in)?(m|meters?|metres?)?")
_OTHER_DEPTH = vocabulary.Words(
    r"bot bottom floor seafloor seabed bed bathy\w* secchi mixed mld euphotic photic dcm scm max\w* sonic"
    r" echo\w* sounding station integrat\w+ optical error err sd"
)
_OF_THE_SAMPLE = vocabulary.Words(r"sampl\w+ ctd bottle niskin")
_WATER_DEPTH = re.compile(r"water depth|wassertiefe")  # as often the sea floor's as the sample's
_DEEPEST_PIGMENTS = 500  # metres
_PRESSURE = vocabulary.Words(r"ctdprs press pressure dbars? decibars?")
_DATE = vocabulary.Words(r"dates? datetime datum fecha timestamp time yyyy\w*")
_MONTH = re.compile(r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec).*\d\d", re.IGNORECASE)
_SPREADSHEET_DAYS = (29221, 54789)  # 1980 to 2050
_DECIMAL_YEAR = vocabulary.Words(r"decy decimal\syear")


def _depth_rank(heading: str) -> int | None:
    """Lower is surer."""
    if _BARE_DEPTH.fullmatch(names.key(heading)):
        return 0
    is_depth = vocabulary.DEPTH.within(heading) or "depth" in heading.lower()
    if is_depth and _OF_THE_SAMPLE.within(heading):
        return 0
    if _OTHER_DEPTH.within(heading) or re.search("bottom|secchi", heading.lower()):
        return None
    if is_depth:
        return 3 if _WATER_DEPTH.search(vocabulary.plain(heading)) else 1
    return 2 if _PRESSURE.within(heading) else None


def is_place(heading: str) -> bool:
    position = any(pattern.fullmatch(names.key(heading)) for pattern in _POSITIONS.values())
    return position or _depth_rank(heading) is not None


def find_places(metadata: pd.DataFrame, chosen: Mapping[str, str], notes: list[str]) -> dict[str, str]:
    """{kind: column}. `chosen` overrules the guesses. Signs are mended in `metadata` itself."""
    numeric = [label for label in metadata.select_dtypes("number") if metadata[label].notna().any()]
    ranks = {label: rank for label in numeric if (rank := _depth_rank(label)) is not None}
    depths = [
        label
        for label in sorted(ranks, key=ranks.__getitem__)
        if ranks[label] < 3 or metadata[label].abs().max() <= _DEEPEST_PIGMENTS
    ]
    guesses = {"depth": depths} | {
        kind: [label for label in numeric if pattern.fullmatch(names.key(label))]
        for kind, pattern in _POSITIONS.items()
    }
    places = {}
    for kind, labels in guesses.items():
        if kind in chosen and chosen[kind] not in numeric:
            raise InputError(
                f"There is no column of numbers {chosen[kind]!r} to take as the {kind}. "
                f"There are: {listed(numeric, 30) or 'none'}."
            )
        if label := chosen.get(kind) or next(iter(labels), None):
            places[kind] = label
            if gaps := int(metadata[label].isna().sum()):
                notes.append(f"{label} is not a number in {gaps} of the samples, which have no {kind}.")
    for kind, side in (("latitude", "south"), ("longitude", "west")):
        label = places.get(kind, "")
        if re.fullmatch(f"{_BEFORE_SIDE}({side[0]}|{side})", names.key(label)) and metadata[label].min() >= 0:
            metadata[label] = -metadata[label]
            notes.append(f"{label} counts degrees {side}, so its values were made negative.")
    if unread := [label for label in metadata.select_dtypes(exclude="number") if is_place(label)]:
        notes.append(f"Not used as a place, for want of numbers: {listed(unread)}.")
    if "depth" in places:
        depth = places["depth"]
        if "depth" not in chosen and ranks[depth] > 0:
            notes.append(f"{depth} is taken as the depth of the samples, in metres.")
        if metadata[depth].max() <= 0 > metadata[depth].min():
            metadata[depth] = metadata[depth].abs()
            notes.append("The depths are negative, so they were taken as heights and their sign was dropped.")
    return places


def find_times(metadata: pd.DataFrame, chosen: str | None, notes: list[str]) -> pd.Series | None:
    """Each sample's date, from one column or from those for year, month and day."""
    chosen = chosen and column_named(metadata, chosen, "time")
    dated = [label for label in metadata if _DATE.within(label) or _DECIMAL_YEAR.within(label)]
    for label in dated if chosen is None else [chosen]:
        if (times := _dates(metadata[label], notes)) is not None:
            return times
    if chosen is not None:
        raise InputError(f"{chosen} holds no dates. Write them as 2024-03-31, with or without a time.")
    parts = {names.key(label): metadata[label] for label in metadata.select_dtypes("number")}
    if {"year", "month"} <= parts.keys():
        calendar = {"year": parts["year"], "month": parts["month"], "day": parts.get("day", 15)}
        return pd.to_datetime(pd.DataFrame(calendar), errors="coerce")
    return None


def _dates(column: pd.Series, notes: list[str]) -> pd.Series | None:
    if pd.api.types.is_numeric_dtype(column):
        if column.dropna().between(1900, 2200).all() and (column % 1 > 0).any():
            years = pd.to_datetime(np.floor(column).map("{:.0f}".format), format="%Y", errors="coerce")
            return years + pd.to_timedelta(column % 1 * 365.25, unit="D")
        if (
            column.count()
            and column.dropna().between(*_SPREADSHEET_DAYS).all()
            and "dat" in str(column.name).lower()
        ):
            notes.append(f"The numbers in {column.name} are read as a spreadsheet's dates.")
            return pd.to_datetime(column, unit="D", origin="1899-12-30")
        column = column.map("{:.0f}".format).where(column.between(19000101, 22000101))
    texts = column.fillna("").astype(str).str.strip()
    if texts.str.contains(_MONTH).any():
        named = pd.to_datetime(texts, format="mixed", errors="coerce", dayfirst=True, utc=True)
        return named.dt.tz_localize(None).where(named.dt.year > 1900)
    parts = texts.str.extract(r"^(\d{1,2})[./-](\d{1,2})[./-](\d{4}|\d\d)\b(.*)")
    readings = {"": texts.where(texts.str.match(r"\d{4}[-/]?\d\d?[-/]?\d"), "").str.replace("/", "-")}
    if parts[0].notna().any():
        short = parts[2].str.len() == 2
        year = parts[2].mask(short, np.where(parts[2] > "60", "19", "20") + parts[2].fillna(""))
        one, two = parts[0].str.zfill(2), parts[1].str.zfill(2)
        readings = {"day": year + "-" + two + "-" + one, "month": year + "-" + one + "-" + two}
    times = {
        order: pd.to_datetime(text, format="ISO8601", errors="coerce", utc=True).dt.tz_localize(None)
        for order, text in readings.items()
    }
    # The wrong order of day and month fails on some dates, or makes them jump about.
    first = min(times, key=lambda order: (-times[order].count(), times[order].dropna().diff().abs().sum()))
    if times[first].count() <= len(column) / 2:
        return None
    if first:
        notes.append(f"The dates in {column.name} are read with the {first} first.")
    return times[first]
