"""Forward models, and from curves to shear-wave profiles."""
