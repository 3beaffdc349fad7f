"""Bayesian unmixing, watched as it runs."""

import streamlit as st

from dashboard.grain import mcmc_result, mcmc_run, source

data = source.current()
st.title("MCMC", anchor=False)
st.caption(
    "Markov chains wander through all the end members and abundances that fit the samples (Yu 2015). "
    "A run goes on while you look at other pages."
)
mcmc_run.run_row(data, mcmc_run.controls(data))
if not mcmc_run.follow(data) and (result := mcmc_result.latest(data)) is not None:
    mcmc_result.show(result)
