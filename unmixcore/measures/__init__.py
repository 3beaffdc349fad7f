"""Goodness of fit, matching of end members, and convergence of chains."""
