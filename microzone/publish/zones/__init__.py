"""Zones: drawing them, what a map says of each, and their spectra."""
