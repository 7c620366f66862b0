"""From records to H/V curves and their peaks."""
