"""One checked station table, joined to geometry."""
