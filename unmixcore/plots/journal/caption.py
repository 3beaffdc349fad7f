"""A draft of the figure's caption. It explains only the marks that are drawn."""

from collections.abc import Sequence

from unmixcore.data.dataset import Dataset
from unmixcore.io.vocabulary import in_a_sentence
from unmixcore.plots.journal.contents import Content, Scatter, Track
from unmixcore.plots.journal.tracks import DownCore, InRows
from unmixcore.samples.series import core_names


def caption(
    wide: Sequence[Content],
    tracks: Sequence[Track],
    along: Sequence[DownCore | InRows],
    letters: Sequence[str],
    cores: Sequence[str] | None,
    data: Dataset,
) -> str:
    some_cores = _in_cores(cores) if cores and len(cores) < len(core_names(data)) else ""
    sentences = [each.said + some_cores * (isinstance(each, Scatter) and not each.aspect) for each in wide]
    marks = [f"({letter}) " for letter in letters[: len(wide)]] or [""] * len(wide)
    if tracks:
        where = _in_cores([strip.name for strip in along if strip.name])
        sentences.append(in_a_sentence([track.said for track in tracks]) + where)
        own = letters[len(wide) :]
        marks.append(f"({'–'.join(dict.fromkeys([own[0], own[-1]]))}) " if own else "")
    # Only our own words take a capital: ln and pH keep their case.
    said = [
        f"{mark}{'T' + text[1:] if text.startswith('the ') else text}."
        for mark, text in zip(marks, sentences, strict=True)
    ]
    limits = [("bars" if isinstance(each, Scatter) else "shading", each.interval) for each in wide]
    limits += [(mark, track.interval) for strip in along for mark in strip.interval_marks for track in tracks]
    for interval in dict.fromkeys(interval for mark, interval in limits if interval):
        shown_by = in_a_sentence([mark for mark, own in limits if own == interval])
        said.append(f"{shown_by.capitalize()} show{'s' * (shown_by == 'shading')} {interval}.")
    explained = [text for content in (*wide, *tracks) for text in content.explained]
    explained += [text for strip in along for track in tracks for text in strip.explained(track)]
    return " ".join([*said, *dict.fromkeys(explained)])


def _in_cores(names: Sequence[str]) -> str:
    return f", in core{'s' * (len(names) > 1)} {in_a_sentence(names)}" if names else ""
