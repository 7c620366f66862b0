"""Strong motion: corrected records, their spectra, and attenuation."""
