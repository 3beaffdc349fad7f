"""Sample tables and ratio tables, from files or DataFrames."""
