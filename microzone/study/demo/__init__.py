"""An invented survey, and how close its maps come to the truth."""
