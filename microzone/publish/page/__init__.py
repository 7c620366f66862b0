"""`index.html`: a map folder as one page that opens from disk, with no network."""

from microzone.publish.page._assets import font_styles
from microzone.publish.page._write import write_page

__all__ = ["font_styles", "write_page"]
