"""Figures of a survey's stations, made when they are asked for.

A run keeps each station's row alone, so that its memory does not grow with the survey. A
station's figure is drawn by doing its seeded work again, and an overview from the folder's files.
"""

from collections.abc import Callable, Iterable
from pathlib import Path

from matplotlib.figure import Figure
from threadpoolctl import threadpool_limits

from microzone.errors import InputError, held_warnings
from microzone.views import OVERVIEW, Drawings


class Redrawing:
    """`draw` reads `files`. If one has changed since, the figure would not be of this result."""

    def __init__(self, draw: Callable[[], Figure], files: Iterable[Path]) -> None:
        self._draw = draw
        self._stamps = {path: _stamp(path) for path in files}

    def __call__(self) -> Figure:
        for path, stamp in self._stamps.items():
            if _stamp(path) != stamp:
                raise InputError(
                    f"{path} has changed or moved since this result was made. Run it again."
                )
        # The run gave the warnings, and it too worked on one thread.
        with held_warnings(), threadpool_limits(1):
            return self._draw()


def with_overview(overview: Callable[[], Figure], stations: Drawings) -> Drawings:
    """Add the overview to the stations' drawings. It comes first, unless there is one station."""
    whole = {OVERVIEW: overview}
    return {**stations, **whole, **stations} if len(stations) == 1 else {**whole, **stations}


def _stamp(path: Path) -> tuple[int, int] | None:
    if not path.is_file():
        return None
    status = path.stat()
    return status.st_size, status.st_mtime_ns
