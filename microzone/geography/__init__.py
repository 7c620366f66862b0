"""Regions, grids, elevation and slope, and the bundled outlines."""
