"""The map folder: its format, putting one in place, and looking things up."""

from microzone.atlas.answer import Answer
from microzone.atlas.lookup import Atlas, open_maps

__all__ = ["Answer", "Atlas", "open_maps"]
