"""`index.html`: a map folder as one page that opens from disk, with no network."""

from microzone.publish.page._write import write_page

__all__ = ["write_page"]
