"""The step that turns curves into profiles."""
