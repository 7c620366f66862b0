"""The steps of each command in order, callable from Python."""
