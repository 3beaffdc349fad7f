"""The release, where any part of the package can import it."""

__version__ = "0.3.0"
