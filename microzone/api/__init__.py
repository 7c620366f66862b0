"""The public functions, and in `results` how each result shows itself."""
