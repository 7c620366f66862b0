"""Local worker processes, started once and shared by every step that is given them."""

import atexit
import gc
import multiprocessing
import os
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import Future, as_completed
from concurrent.futures.process import BrokenProcessPool
from contextlib import suppress
from functools import partial
from importlib import import_module
from typing import Any, Self, TypeVar

from microzone.errors import InputError, Problem, held_warnings, pass_on, warn

Result = TypeVar("Result")
# Every core has a worker, so a library's own threads would only get in each other's way.
_ONE_THREAD = {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1", "MKL_NUM_THREADS": "1"}
# loky takes a worker that has loaded the libraries of several steps for one that leaks.
_MAY_GROW = {"LOKY_MAX_MEMORY_LEAK_SIZE": "2e9"}
_DIED = "A worker died, and its work was done again. If memory is short, give fewer --workers."


def worker_count(workers: int | None) -> int:
    """Give the number of processes to use: by default, one a core."""
    if workers is not None and workers < 1:
        raise InputError(f"--workers is {workers}. Give 1 or more.")
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return workers or cores or 1


class Workers:
    """So many processes, which start when first needed. With a count of 1 there are none.

    As a context manager it ends them, and at once after an error.
    """

    def __init__(self, count: int = 1) -> None:
        self.count = count
        self._pool: Any = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        self._end(kill=kind is not None)

    def load(self, module: str) -> None:
        """Have the workers import a module while they are idle, and before it is needed."""
        for _ in range(self.count if self.count > 1 else 0):
            self._submit(partial(_load, module))

    def start(self, call: Callable[[], Result]) -> Callable[[], Result]:
        """Begin a call in a worker. Give the function that waits for it and warns as it did.

        A call that fails there, or whose worker dies, is made again here, to fail as usual.
        """
        if self.count == 1:
            return call
        future = self._submit(partial(_heard, call))

        def result() -> Result:
            heard = None
            with suppress(Exception):
                heard = future.result()
            if isinstance(future.exception(), BrokenProcessPool):
                warn(_DIED)
            if heard is None:
                return call()
            pass_on(heard[1])
            return heard[0]

        return result

    def results(
        self, calls: Mapping[int, Callable[[], Result]]
    ) -> Iterator[tuple[int, Result | None]]:
        """Give each call's result as it comes, or None for one that kills its process."""
        if self.count == 1:
            yield from ((number, call()) for number, call in calls.items())
            return
        waiting = dict(calls)
        for number, result in self._until_one_dies(calls):
            del waiting[number]
            yield number, result
        if waiting:  # a worker died, and alone each call shows whether it was the cause
            warn(_DIED)
        for number, call in waiting.items():
            yield number, dict(self._until_one_dies({number: call})).get(number)

    def _until_one_dies(
        self, calls: Mapping[int, Callable[[], Result]]
    ) -> Iterator[tuple[int, Result]]:
        futures = {self._submit(call): number for number, call in calls.items()}
        try:
            for future in as_completed(futures):
                yield futures.pop(future), future.result()
        except BrokenProcessPool:
            self._end(kill=True)

    def _submit(self, call: Callable[[], Result]) -> Future[Result]:
        # Unlike the standard pool, loky needs no `__main__` guard in a user's script.
        from loky import ProcessPoolExecutor

        if self._pool is not None:
            with suppress(BrokenProcessPool):
                return self._pool.submit(call)
            self._end(kill=True)
        self._pool = ProcessPoolExecutor(
            self.count,
            initializer=_start_worker,
            initargs=(os.getpid(),),
            env=_ONE_THREAD | _MAY_GROW,
        )
        return self._pool.submit(call)

    def _end(self, *, kill: bool) -> None:
        """Idle workers leave by themselves. To kill them takes an outside program."""
        pool, self._pool = self._pool, None
        if pool is not None:
            pool.shutdown(kill_workers=kill)


def _load(module: str) -> None:
    import_module(module)
    gc.freeze()  # or each collection would walk the libraries


def _heard(call: Callable[[], Result]) -> tuple[Result, list[Problem]] | None:
    with suppress(Exception), held_warnings() as problems:
        return call(), problems
    return None


def _start_worker(parent: int) -> None:
    """It dies with its parent, and collects as seldom as the command does."""
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)

    def watch() -> None:
        if os.name == "nt" and (process := multiprocessing.parent_process()):
            process.join()  # there an orphan keeps its parent's number
        else:
            while os.getppid() == parent:
                time.sleep(1)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
