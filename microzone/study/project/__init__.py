"""A whole study: from a project folder and its `study.toml` to the folder of results."""
