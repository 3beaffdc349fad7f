"""The Bayesian model of the paper's section 8, sampled by Metropolis within Gibbs."""
