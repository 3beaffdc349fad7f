"""What was read and guessed."""

import streamlit as st

from dashboard import source
from dashboard.widgets import literal

data = source.current()
st.title("Data")
for note in data.notes:
    st.markdown(f"- {literal(note)}")
