"""The steps of each command, their options, and the runner that stores their results."""
