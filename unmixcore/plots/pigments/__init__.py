"""Figures of a pigment fit."""
