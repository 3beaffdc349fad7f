"""Where the visitor's data come from: a demo, files or pasted text, and the edits made to them."""

from collections.abc import Sequence
from copy import deepcopy
from dataclasses import dataclass, field
from typing import Any

import streamlit as st

import unmixcore as uc
from dashboard.components import jobs
from dashboard.components.uploads import uploader
from dashboard.components.widgets import show_error
from dashboard.session import work
from dashboard.session.state import choice, kept, remembered, settings
from dashboard.session.store import RESULTS, Parts
from unmixcore.analysis.naming import Naming
from unmixcore.demos import DEMOS, demo_truth, load_demo
from unmixcore.editing import apply_edits
from unmixcore.export.template import template_csv
from unmixcore.export.uploaded import Upload
from unmixcore.io.options import Guesses, ReadError, without_keywords
from unmixcore.io.reader import read_with_guesses
from unmixcore.io.vocabulary import counted
from unmixcore.synthetic import Mixture

DEFAULT_DEMO = "natural_core"
PASTED = "Pasted text"
NEW_FILE = "new file"  # in the session until the sidebar has moved the count to the suggestion
_OWN = "own data"
_OTHER_TABLE = ("sheet", "orientation")  # reading options that give other samples altogether

Files = list[Upload]
Edit = dict[str, Any]


@dataclass(frozen=True)
class Attempt:
    """One reading of the visitor's files. It has `data` or an `error`."""

    files: Files
    options: dict[str, Any]
    guesses: Guesses
    data: uc.Dataset | None = None
    error: Exception | None = None


@dataclass(frozen=True)
class Edited:
    """`data` are `base` after the `edits`."""

    base: uc.Dataset
    data: uc.Dataset
    edits: list[Edit] = field(default_factory=list)


def _demo(parts: Parts | None = None) -> str | None:
    parts = parts or work.parts()
    if parts["settings"].get("source") == "Upload" and "upload" in parts:
        return None
    demo = parts["settings"].get("demo")
    return demo if demo in DEMOS else DEFAULT_DEMO


def in_use(parts: Parts) -> Edited:
    """Each demo and the upload keep their own edits."""
    name = _demo(parts)
    base = parts["upload"] if name is None else load_demo(name)
    edited = parts["edited"].get(name)
    return edited if edited is not None and edited.base is base else Edited(base, base)


def _edited() -> Edited:
    return in_use(work.parts())


def namings() -> dict[int, Naming]:
    """The names given to end members of the source in use, by count, newest last."""
    return kept().setdefault("namings", {}).setdefault(_demo(), {})


def demo_name() -> str | None:
    """The demo in use, or None when the data are the visitor's own or have been edited."""
    return None if edits() else _demo()


def current() -> uc.Dataset:
    return _edited().data


def truth() -> Mixture | None:
    """What the current data were mixed from, if they are synthetic and unedited."""
    if (name := demo_name()) is not None:
        return demo_truth(name)
    mixture = st.session_state.get("mixture")
    return mixture if mixture is not None and mixture.data.values.equals(current().values) else None


def use_mixture(mixture: Mixture) -> None:
    use(mixture.data, truth=mixture)


def edits() -> list[Edit]:
    return _edited().edits


def recipe() -> dict[str, Any]:
    """How `current()` came about, as plain data.

    Start from `load_demo(demo)`, or from `read(files, **options)`, and pass that with `edits` to
    `unmixcore.editing.apply_edits`. Data of unknown origin have neither a demo nor files.
    """
    demo = _demo()
    if demo is None and (origin := st.session_state.get("origin")):
        return deepcopy(origin | {"edits": origin["edits"] + edits()})
    reading = st.session_state.get("reading") if demo is None else None
    files, options = ([file.name for file in reading.files], reading.options) if reading else ([], {})
    return deepcopy({"demo": demo, "files": files, "options": options, "edits": edits()})


def use(data: uc.Dataset, origin: dict[str, Any] | None = None, truth: Mixture | None = None) -> None:
    """Make `data` the visitor's own data, as if uploaded. `origin` is the `recipe()` that once made them.

    Their earlier data stay among the recent projects, with the names and results that belong to them.
    """
    if (earlier := st.session_state.get("upload")) is not None:
        work.set_aside()
        st.session_state[RESULTS] = [r for r in st.session_state[RESULTS] if r.data.name != earlier.name]
        jobs.forget(lambda name: not name.startswith("pigments."))
        for entries in (st.session_state["edited"], kept().get("namings", {})):
            entries.pop(None, None)
    st.session_state.update(upload=data, origin=origin, mixture=truth)
    for key in ("reading", "attempt", "other reading", "lost"):
        st.session_state.pop(key, None)
    settings()["source"] = "Upload"


def attempt() -> Attempt | None:
    """The latest reading, even if it failed, while the source is the visitor's own."""
    return st.session_state.get("attempt") if settings().get("source") == "Upload" else None


def read(files: Files, options: dict[str, Any]) -> Attempt:
    try:
        reading = read_with_guesses([file.opened() for file in files], **options)
    except Exception as error:
        guesses = error.guesses if isinstance(error, ReadError) else Guesses()
        # The traceback would keep the whole grid of cells alive.
        short = uc.InputError(without_keywords(str(error))) if isinstance(error, ReadError) else error
        return Attempt(files, options, guesses, error=short)
    return Attempt(files, options, reading.guesses, reading.data)


def other_reading(latest: Attempt, options: dict[str, Any]) -> Attempt:
    """The same files with other options, for a look before they are chosen. One is kept between reruns."""
    other = st.session_state.get("other reading")
    if other is None or (other.files, other.options) != (latest.files, options):
        other = st.session_state["other reading"] = read(latest.files, options)
    return other


def read_files(files: Sequence[tuple[str, bytes]], options: dict[str, Any]) -> None:
    """Read them and use the result. A failure is kept in `attempt()` and changes nothing else."""
    jobs.cancel_requests()  # they are for the data so far, and would slow the reading and the first fit
    latest = read([Upload(*file) for file in files], options)
    if latest.data is None:
        settings()["source"], st.session_state["attempt"] = "Upload", latest
        st.session_state.pop("lost", None)
        return
    before = st.session_state.get("reading")
    if before is not None and before.files == latest.files:
        _read_again(before, latest, latest.data)
        return
    # A corrected copy of a file has its name, and most likely its end members.
    same_names = before is not None and [f.name for f in before.files] == [f.name for f in latest.files]
    names = kept().get("namings", {}).get(None, {}) if same_names else {}
    use(latest.data)
    st.session_state["reading"] = st.session_state["attempt"] = latest
    set_edits([])
    namings().update(names)
    if not names:
        st.session_state[NEW_FILE] = True


def _read_again(before: Attempt, latest: Attempt, data: uc.Dataset) -> None:
    settings()["source"] = "Upload"
    earlier = edits()
    st.session_state.update(upload=data, reading=latest, attempt=latest, origin=None)
    if not namings() and any(before.options.get(name) != latest.options.get(name) for name in _OTHER_TABLE):
        st.session_state[NEW_FILE] = True
    st.session_state["edited"][None] = _edited_again(data, earlier)


def _edited_again(base: uc.Dataset, earlier: list[Edit]) -> Edited:
    """`base` after those of the edits that still apply to it. The Data page says why the others do not."""
    data, made, reasons = base, [], []
    for edit in earlier:
        try:
            data = apply_edits(data, [edit])
            made.append(edit)
        except uc.InputError as error:
            reasons.append(str(error))
    if reasons:
        st.session_state["edit error"] = uc.InputError(
            f"{counted(len(reasons), 'edit')} could not be made on the file as it is now read, and "
            f"{'was' if len(reasons) == 1 else 'were'} undone. {' '.join(reasons)}"
        )
    return Edited(base, data, made)


def dismiss_failure() -> None:
    st.session_state["attempt"] = st.session_state.get("reading")


def set_edits(wanted: list[Edit]) -> None:
    """Make these edits to the data as read. If one fails, it raises and the earlier edits stay."""
    base = _edited().base
    st.session_state.setdefault("edited", {})[_demo()] = Edited(base, apply_edits(base, wanted), wanted)


def _open_with_the_demo_count() -> None:
    settings()["count"] = DEMOS[settings()["demo"]].count


def _receive(files: Files) -> None:
    read_files(files, {})


def _read_pasted() -> None:
    read_files([Upload(PASTED, st.session_state["pasted"].encode("utf-8", "replace"))], {})


def upload_controls() -> None:
    hint = (
        "An instrument's export, a CSV file or a workbook; or a saved Unmix project. Files chosen together "
        "become one data set."
    )
    uploader("Your data", "uploader", _receive, many=True, projects=True, help=hint)
    with st.container(horizontal=True, gap="small"):
        with st.popover("Paste", type="tertiary"), st.form("paste", border=False):
            st.text_area("Cells copied from a spreadsheet, with their headers", key="pasted", height=160)
            st.form_submit_button("Read this table", on_click=_read_pasted)
        st.download_button(
            "Template", template_csv, "unmix_template.csv", "text/csv", on_click="ignore", type="tertiary"
        )
    latest = attempt()
    if latest is not None and latest.error is not None:
        show_error(latest.error)
        with st.container(horizontal=True, vertical_alignment="center", gap="small"):
            if latest.guesses.excerpt is not None:
                st.page_link("views/data.py", label="Mend it on the Data page", icon=":material/build:")
            st.button("Dismiss", "dismiss upload", on_click=dismiss_failure, type="tertiary")
    elif latest is not None and latest.guesses.doubts:
        label = f"Check {counted(len(latest.guesses.doubts), 'guess')} on the Data page"
        st.page_link("views/data.py", label=label, icon=":material/warning:")


def _demo_or_own(own: uc.Dataset) -> None:
    def use_chosen() -> None:
        if (chosen := settings()["data in use"]) == _OWN:
            settings()["source"] = "Upload"
            settings()["count"] = settings().pop("own count", choice().count)
            return
        if _demo() is None:
            settings()["own count"] = choice().count
        settings().update(source="Demo", demo=chosen)
        _open_with_the_demo_count()

    labels = {_OWN: own.name} | {name: f"Demo: {demo.label}" for name, demo in DEMOS.items()}
    settings()["data in use"] = _demo() or _OWN
    more = {"options": list(labels), "format_func": labels.get, "on_change": use_chosen}
    remembered(st.selectbox, "Data in use", "data in use", _OWN, **more)


def controls() -> None:
    """The sidebar's part."""
    upload_controls()
    if (own := st.session_state.get("upload")) is not None:
        _demo_or_own(own)
    else:
        remembered(
            st.selectbox,
            "Or try a demo",
            "demo",
            DEFAULT_DEMO,
            options=list(DEMOS),
            format_func=lambda name: DEMOS[name].label,
            on_change=_open_with_the_demo_count,
            help="A synthetic demo was mixed from known end members, which the Compare page shows.",
        )
    if edits():
        st.caption(f"With {counted(len(edits()), 'edit')} from the Data page.")
