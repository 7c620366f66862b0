"""A second thread for a build. GDAL, zlib and NumPy work there while Python draws and writes."""

import warnings
from collections.abc import Callable, Iterable, Iterator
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


def one_ahead(prepare: Callable[[Item], Result], items: Iterable[Item]) -> Iterator[Result]:
    """Give each item's result, while the next one's is being prepared."""
    with ThreadPoolExecutor(1) as thread:
        coming: list[Future[Result]] = []
        for item in items:
            coming.append(_submit(thread, prepare, item))
            if len(coming) > 1:
                yield coming.pop(0).result()
        yield from (last.result() for last in coming)


def _submit(thread: ThreadPoolExecutor, *call: Any, **keywords: Any) -> Future[Any]:
    """The call runs in this thread's context, so its warnings reach the same listener."""
    return thread.submit(copy_context().run, *call, **keywords)
