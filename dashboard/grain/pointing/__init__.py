"""Pointing at a table: the sheet as a coloured grid, and layouts that are kept for the next file."""
