"""The Streamlit dashboard. Pages choose, call and show; `unmixcore` computes."""
