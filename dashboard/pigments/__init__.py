"""The parts of the Pigments page."""
