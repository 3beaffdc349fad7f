"""What the numbers mean: units, class limits, cumulative curves and faulty cells."""
