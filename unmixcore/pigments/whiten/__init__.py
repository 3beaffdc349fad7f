"""Equation 4 of Whiten et al. (2011), and its solvers."""
