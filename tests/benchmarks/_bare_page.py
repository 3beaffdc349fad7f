"""The floor for a slider: one slider, four charts and no computing."""

import numpy as np
import plotly.graph_objects as go
import streamlit as st

st.set_page_config(layout="wide")
st.title("Bare")
count = st.slider("Count", 1, 10, 4)
x = np.linspace(0, 1, 100)
columns = st.columns(2)
for chart in range(4):
    traces = [go.Scatter(x=x, y=np.sin(x * (chart + j + 1))) for j in range(count)]
    columns[chart % 2].plotly_chart(go.Figure(traces), key=f"chart{chart}")
