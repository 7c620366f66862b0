"""The step that turns recordings into H/V curves and peaks."""
