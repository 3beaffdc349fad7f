"""Inferring the number of end members."""
