"""From array recordings to dispersion curves."""
