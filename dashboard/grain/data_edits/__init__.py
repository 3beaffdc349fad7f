"""The controls that edit the visitor's data."""

from dashboard.grain.data_edits.tools import controls, far_notice

__all__ = ["controls", "far_notice"]
