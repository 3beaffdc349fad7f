"""Reading files, of grain sizes and of pigments."""
