"""Bayesian unmixing: two models, and the estimator that runs their chains."""
