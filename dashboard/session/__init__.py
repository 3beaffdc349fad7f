"""What one visitor has."""
