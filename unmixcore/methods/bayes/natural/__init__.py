"""The default model: end members that vary from sample to sample, and a learnt law of abundances."""
