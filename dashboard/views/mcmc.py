"""Bayesian unmixing, watched as it runs."""

import streamlit as st

from dashboard.components.layout import title_row
from dashboard.grain import mcmc_result, mcmc_run, source

data = source.current()
top = title_row("MCMC")
choice = mcmc_run.controls(data)
with top:
    mcmc_run.run_row(data, choice)
if not mcmc_run.follow(data):
    if (result := mcmc_result.latest(data)) is not None:
        mcmc_result.show(result)
    else:
        st.markdown(
            "Press **Run** to see how sure the answer is. Several chains wander at random through all the "
            "end members and abundances that fit your samples. Once they agree, their average is the "
            "answer and their spread its uncertainty."
        )
        st.caption("A run usually takes some seconds, and goes on while you look at other pages.")
