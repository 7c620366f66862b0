"""A second thread for a build. GDAL, zlib and NumPy work there while Python draws and writes."""

import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import copy_context
from functools import partial
from typing import Any, TypeVar

from microzone.atlas.rasters import capped_cache

Item = TypeVar("Item")
Result = TypeVar("Result")


@contextmanager
def second_thread() -> Iterator[Callable[..., Future[Any]]]:
    """Give a function that queues a call. None is still running once the block has ended."""
    thread = ThreadPoolExecutor(1)
    # Both belong to the process: set here, neither thread's own changes can outlast the block.
    with capped_cache(), warnings.catch_warnings():
        try:
            yield partial(_submit, thread)
        finally:
            thread.shutdown(cancel_futures=True)


def one_ahead(
    prepare: Callable[[Item], Result], items: Sequence[Item]
) -> Iterator[tuple[Item, Result]]:
    """Each item with its result, while the next one's is being prepared."""
    with ThreadPoolExecutor(1) as thread:
        coming = [_submit(thread, prepare, item) for item in items[:1]]
        for after, item in enumerate(items, 1):
            coming += [_submit(thread, prepare, one) for one in items[after : after + 1]]
            yield item, coming.pop(0).result()


def _submit(thread: ThreadPoolExecutor, *call: Any, **keywords: Any) -> Future[Any]:
    """The call runs in this thread's context, so its warnings reach the same listener."""
    return thread.submit(copy_context().run, *call, **keywords)
