"""Work that takes many fits: the count, uncertainty and comparison."""
