"""The figures that only the lessons need."""
