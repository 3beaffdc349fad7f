"""Saying where a table is: places in a sheet, picks on a grid, and layouts that are kept."""
