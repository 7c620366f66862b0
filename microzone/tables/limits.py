"""How large a table may be once it is unpacked, and the counts that hold it to that."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple

from microzone.errors import LimitError
from microzone.tables.wording import worded

HEADER_SEARCH_ROWS = 200  # so many may stand above the data, and count against no limit


class Limits(NamedTuple):
    """Rows and columns are those of one sheet. Cells and characters are those of a whole file."""

    file_bytes: int = 100_000_000
    expanded_bytes: int = 500_000_000
    members: int = 10_000
    rows: int = 2_000_000
    columns: int = 2_000
    cells: int = 30_000_000
    characters: int = 100_000_000


_USUAL = Limits()
_limits: ContextVar[Limits] = ContextVar("limits", default=_USUAL)


def current_limits() -> Limits:
    """Give the limits that hold in this thread."""
    return _limits.get()


@contextmanager
def limited_to(limits: Limits) -> Iterator[None]:
    """Hold every table that this thread reads to `limits`."""
    token = _limits.set(limits)
    try:
        yield
    finally:
        _limits.reset(token)


def check_size(size_bytes: int, name: str) -> None:
    """Refuse a file of too many bytes."""
    if size_bytes > (most := current_limits().file_bytes):
        raise LimitError(worded("table_too_large", name=name, mb=most // 10**6))


def check_shape(rows: int, columns: int, name: str) -> None:
    """Refuse a sheet of too many rows, columns or cells."""
    limits = current_limits()
    if rows > limits.rows + HEADER_SEARCH_ROWS:
        raise LimitError(worded("table_too_many_rows", name=name, most=limits.rows))
    if columns > limits.columns:
        raise LimitError(worded("table_too_many_columns", name=name, most=limits.columns))
    check_content(name, cells=rows * columns)


def check_content(name: str, *, cells: int = 0, characters: int = 0) -> None:
    """Refuse a file that unpacks to too many cells or characters."""
    limits = current_limits()
    if cells > limits.cells:
        raise LimitError(worded("table_too_many_cells", name=name, most=limits.cells))
    if characters > limits.characters:
        raise LimitError(worded("table_too_much_text", name=name, most=limits.characters))


class Tally:
    """The cells and characters of one file so far, over all its sheets."""

    def __init__(self, name: str) -> None:
        self.name, self.cells, self.characters = name, 0, 0

    def add(self, cells: int = 0, characters: int = 0) -> None:
        """Count more, and refuse the file once it is over a limit."""
        self.cells += cells
        self.characters += characters
        check_content(self.name, cells=self.cells, characters=self.characters)

    def add_row(self, row: Iterable[object], repeats: int = 1) -> None:
        """Count a row. A text that is stored once counts each time that it is used."""
        lengths = [len(cell) if isinstance(cell, str) else 0 for cell in row]
        self.add(len(lengths) * repeats, sum(lengths) * repeats)
