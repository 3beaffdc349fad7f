"""The one way that a file comes in."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from dashboard.session.controls import watch
from unmixcore.export.project import MOST_MEGABYTES
from unmixcore.export.uploaded import Upload
from unmixcore.io.limits import MAX_BYTES

PROJECT_TO_OPEN = "project to open"


def uploader(
    label: str,
    name: str,
    receive: Callable[[list[Upload]], None],
    many: bool = False,
    projects: bool = False,
    **more: Any,
) -> None:
    """Hand the chosen files to `receive` before the page is drawn again. `name` is unique on its page.

    The uploader is then empty, so that the next file replaces these and is not added to them.
    With `projects`, a saved project is not handed over, but opened.
    """
    used = st.session_state.setdefault("uploaders", {})
    key = f"{name} {used.get(name, 0)}"

    def hand_over(chosen: Any) -> None:
        if chosen:
            used[name] = used.get(name, 0) + 1
            files = [Upload(file.name, file.getvalue()) for file in (chosen if many else [chosen])]
            if projects and files[0].name.lower().endswith(".unmix"):
                st.session_state[PROJECT_TO_OPEN] = files[0]
            else:
                receive(files)

    more.setdefault("max_upload_size", MOST_MEGABYTES if projects else MAX_BYTES // 2**20)
    watch(key, [] if many else None, hand_over)
    st.file_uploader(label, key=key, accept_multiple_files=many, **more)
