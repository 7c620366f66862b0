"""The step that makes a map folder from stations."""
