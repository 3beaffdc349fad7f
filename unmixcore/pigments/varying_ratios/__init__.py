"""The fit for ratios that scatter from sample to sample, as they do in the sea."""
