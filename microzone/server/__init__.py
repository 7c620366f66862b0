"""HTTP over an atlas."""
