"""The step that turns strong-motion records into spectra."""
