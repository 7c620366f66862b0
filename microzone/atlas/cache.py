"""Raster blocks kept in memory, up to a limit."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from numpy.typing import NDArray

Block = NDArray[Any]

_may_read = ContextVar("may_read", default=True)


class NotInMemoryError(Exception):
    """A block would have to be read, inside `memory_only`."""


@contextmanager
def memory_only() -> Iterator[None]:
    """For an event loop, which must not wait for the disk or for another thread's read."""
    token = _may_read.set(False)
    try:
        yield
    finally:
        _may_read.reset(token)


class BlockCache:
    """Shared among threads. The block used least recently goes first."""

    def __init__(self, limit_bytes: int) -> None:
        self._limit_bytes = limit_bytes
        self.held_bytes = 0
        self._blocks: OrderedDict[Hashable, Block] = OrderedDict()
        self._lock = threading.Lock()
        # One read at a time: a crowd asking for one block reads it once, and hits do not wait.
        self._reading = threading.Lock()

    def get(self, key: Hashable, read: Callable[[], Block]) -> Block:
        if (block := self._held(key)) is not None:
            return block
        if not _may_read.get():
            raise NotInMemoryError
        with self._reading:
            if (block := self._held(key)) is not None:
                return block
            block = read()
            with self._lock:
                self._blocks[key] = block
                self.held_bytes += block.nbytes
                while self.held_bytes > self._limit_bytes:
                    self.held_bytes -= self._blocks.popitem(last=False)[1].nbytes
            return block

    def _held(self, key: Hashable) -> Block | None:
        with self._lock:
            if key in self._blocks:
                self._blocks.move_to_end(key)
            return self._blocks.get(key)
