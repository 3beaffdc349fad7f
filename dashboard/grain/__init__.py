"""The parts of the grain-size pages."""
