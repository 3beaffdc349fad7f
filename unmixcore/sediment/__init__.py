"""Grain-size statistics, textures and rebinning."""
