"""Where the visitor's data come from: a demo, files or pasted text, and the edits made to them."""

import io
from copy import deepcopy
from dataclasses import dataclass, field
from typing import Any

import streamlit as st

import unmixcore as uc
from dashboard.components.widgets import literal, show_error, switch
from dashboard.session.state import remembered, settings
from unmixcore.demos import DEMOS, demo_truth, load_demo
from unmixcore.editing import apply_edits
from unmixcore.export.template import template_csv
from unmixcore.io.options import KEYWORD_HINT, Guesses, ReadError
from unmixcore.io.reader import read_with_guesses
from unmixcore.io.vocabulary import counted
from unmixcore.synthetic import Mixture

DEFAULT_DEMO = "lake_core"
PASTED = "Pasted text"

Files = list[tuple[str, bytes]]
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
class _Edited:
    base: uc.Dataset
    data: uc.Dataset
    edits: list[Edit] = field(default_factory=list)


def _demo() -> str | None:
    if settings().get("source") == "Upload" and "upload" in st.session_state:
        return None
    return settings().get("demo", DEFAULT_DEMO)


def _edited() -> _Edited:
    """Each demo and the upload keep their own edits."""
    name = _demo()
    base = st.session_state["upload"] if name is None else load_demo(name)
    kept = st.session_state.get("edited", {}).get(name)
    return kept if kept is not None and kept.base is base else _Edited(base, base)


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
    read = st.session_state.get("reading") if demo is None else None
    files, options = ([name for name, _ in read.files], read.options) if read else ([], {})
    return deepcopy({"demo": demo, "files": files, "options": options, "edits": edits()})


def use(data: uc.Dataset, origin: dict[str, Any] | None = None, truth: Mixture | None = None) -> None:
    """Make `data` the visitor's own data, as if uploaded. `origin` is the `recipe()` that once made them."""
    st.session_state.update(upload=data, origin=origin, mixture=truth)
    for key in ("reading", "attempt"):
        st.session_state.pop(key, None)
    settings()["source"] = "Upload"


def attempt() -> Attempt | None:
    """The latest reading, even if it failed, while the source is the visitor's own."""
    return st.session_state.get("attempt") if settings().get("source") == "Upload" else None


def read_files(files: Files, options: dict[str, Any]) -> None:
    """Read them and use the result. A failure is kept in `attempt()` and changes nothing else."""
    opened = []
    for name, content in files:
        opened.append(io.BytesIO(content))
        opened[-1].name = name
    settings()["source"] = "Upload"
    try:
        reading = read_with_guesses(opened, **options)
    except Exception as error:
        guesses = error.guesses if isinstance(error, ReadError) else Guesses()
        # The traceback would keep the whole grid of cells alive.
        kept = uc.InputError(str(error).replace(KEYWORD_HINT, "")) if isinstance(error, ReadError) else error
        st.session_state["attempt"] = Attempt(files, options, guesses, error=kept)
        return
    before = st.session_state.get("reading")
    earlier = edits() if before is not None and before.files is files else []
    use(reading.data)
    st.session_state["reading"] = st.session_state["attempt"] = Attempt(
        files, options, reading.guesses, reading.data
    )
    try:
        set_edits(earlier)
    except uc.InputError as error:
        st.session_state["edit error"] = uc.InputError(
            f"Your edits were undone, as they no longer apply. {error}"
        )


def dismiss_failure() -> None:
    st.session_state["attempt"] = st.session_state.get("reading")


def set_edits(wanted: list[Edit]) -> None:
    """Make these edits to the data as read. If one fails, it raises and the earlier edits stay."""
    base = _edited().base
    st.session_state.setdefault("edited", {})[_demo()] = _Edited(base, apply_edits(base, wanted), wanted)


def _open_with_the_demo_count() -> None:
    settings()["count"] = DEMOS[settings()["demo"]].count


def _read_upload(key: str) -> None:
    if files := st.session_state[key]:
        read_files([(file.name, file.getvalue()) for file in files], {})
        # A fresh uploader, so that the next file replaces these and is not added to them.
        st.session_state["uploads"] = st.session_state.get("uploads", 0) + 1


def _read_pasted() -> None:
    read_files([(PASTED, st.session_state["pasted"].encode("utf-8", "replace"))], {})


def _upload_controls() -> None:
    key = f"uploader {st.session_state.get('uploads', 0)}"
    st.file_uploader(
        "Your table",
        key=key,
        accept_multiple_files=True,
        on_change=_read_upload,
        args=(key,),
        help="An instrument export, CSV, text or a workbook. Files chosen together become one data set.",
    )
    with st.container(horizontal=True, gap="small"):
        with st.popover("Paste"), st.form("paste", border=False):
            st.text_area("Cells copied from a spreadsheet, with their headers", key="pasted", height=160)
            st.form_submit_button("Read this table", on_click=_read_pasted)
        st.download_button("Template", template_csv, "unmix_template.csv", "text/csv", on_click="ignore")
    latest = attempt()
    if latest is not None and latest.error is not None:
        show_error(latest.error)
        st.page_link("views/data.py", label="Mend it on the Data page", icon=":material/build:")
    elif latest is not None and latest.guesses.doubts:
        label = f"Check {counted(len(latest.guesses.doubts), 'guess')} on the Data page"
        st.page_link("views/data.py", label=label, icon=":material/warning:")
    st.caption(f"In use: {literal(current().name)}")


def controls() -> None:
    """The sidebar's part."""
    if switch("Data source", "source", ("Demo", "Upload"), width="stretch") == "Demo":
        remembered(
            st.selectbox,
            "Demo data",
            "demo",
            DEFAULT_DEMO,
            options=list(DEMOS),
            format_func=lambda name: DEMOS[name].label,
            on_change=_open_with_the_demo_count,
            help="Synthetic sets have a known truth, which the Compare page shows.",
        )
    else:
        _upload_controls()
    if edits():
        st.caption(f"With {counted(len(edits()), 'edit')} from the Data page.")
