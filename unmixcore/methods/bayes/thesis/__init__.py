"""The model of Yu (2015): fixed end members, uniform abundances, and jumps between counts."""
