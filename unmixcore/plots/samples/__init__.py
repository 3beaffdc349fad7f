"""Figures with a value for each sample: down the cores, by group, on a map, or against another."""
