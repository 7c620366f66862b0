"""Classes, profiles and published relations, as pure functions."""
