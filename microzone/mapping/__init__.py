"""Priors, kriging and validation."""
