"""Bayesian unmixing (Yu 2015): the model, its moves, and the estimator that runs them."""
