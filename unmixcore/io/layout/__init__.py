"""Where the table is in a grid: its headers, samples and classes."""
