"""The map folder: its format, putting one in place, and looking things up."""
