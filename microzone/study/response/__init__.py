"""The step that turns profiles into site response."""
