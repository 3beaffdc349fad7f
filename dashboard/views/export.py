"""Take the results away, or save the whole project to carry on later."""

import streamlit as st

import unmixcore as uc
from dashboard.components.widgets import download, guarded, literal, show_error, switch
from dashboard.grain import fits, source
from dashboard.pigments import fits as pigment_fits
from dashboard.pigments.state import PREFIX
from dashboard.saving import downloads, projects
from dashboard.session import state
from unmixcore.export.project import MOST_MEGABYTES, project_bytes
from unmixcore.export.tables import file_stem


def open_upload(key: str) -> None:
    if (file := st.session_state[key]) is None:
        return
    try:
        projects.restore(uc.open_project(file.getvalue()))
        st.session_state["opened"] = file.name
    except Exception as error:
        st.session_state["opened"] = error
    st.session_state["projects opened"] = st.session_state.get("projects opened", 0) + 1


st.title("Save and export", anchor=False)
project_file = f"{file_stem(source.current().name)}.unmix"
save, reopen = st.columns(2, gap="large")
st.subheader("For a manuscript", anchor=False)
result, why_not = fits.current_if_any()
for_pigments = switch("Results", "export.part", ("Grain size", "Pigments")) == "Pigments"
taxa = None
with st.container(), guarded():
    if for_pigments or any(key.startswith(PREFIX) for key in state.settings()):  # that page has been used
        taxa = pigment_fits.current_if_any()
    if for_pigments and taxa is not None:
        downloads.pigments(taxa)
    elif not for_pigments and result is not None:
        downloads.grain(result, state.view(), project_file)
    else:
        st.info("The Pigments page has no result yet." if for_pigments else literal(why_not))

with save:
    st.markdown("One file with your data, settings, names and results, MCMC runs and pigments included.")
    project = projects.gather(result, taxa, pigment_fits.key(None))
    download("Save the project", lambda: project_bytes(project), project_file, type="primary")
with reopen:
    key = f"project file {st.session_state.get('projects opened', 0)}"
    label = "Open a project. It takes the place of what is open now."
    st.file_uploader(label, key=key, on_change=open_upload, args=(key,), max_upload_size=MOST_MEGABYTES)
    if isinstance(opened := st.session_state.pop("opened", None), Exception):
        show_error(opened)
    elif opened is not None:
        st.success(f"Opened {literal(opened)}.")
