"""The appendices of the report, one module each."""
