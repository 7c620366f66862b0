"""Rasters, vectors, pages and figures."""
