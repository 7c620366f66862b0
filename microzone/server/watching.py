"""Notice maps that were rebuilt, added or removed, for the price of one `stat` a request."""

import logging
import os
import time

from starlette.concurrency import run_in_threadpool
from starlette.types import ASGIApp, Receive, Scope, Send

from microzone.atlas import Atlas
from microzone.errors import MapFolderError

# A build's last rename shows in the parent folder at once. A copy over old files does not.
_LOOK_EVERY_S = 1.0

_log = logging.getLogger("microzone.server")


def without_paths(error: Exception, atlas: Atlas) -> str:
    """The message for the public, who need not learn where the maps are kept."""
    parent = atlas.path.parent
    return str(error).replace(f"{parent}{os.sep}", "") if parent.name else str(error)


class Watcher:
    """`trouble` says why the last refresh failed, if it did."""

    def __init__(self, atlas: Atlas) -> None:
        self._atlas = atlas
        self._seen: tuple[int, int] | None = None
        self._next_look = 0.0
        self.trouble: str | None = None

    async def keep_up(self) -> None:
        mark, now = self._mark(), time.monotonic()
        if mark != self._seen or now >= self._next_look:
            self._next_look = now + _LOOK_EVERY_S
            await run_in_threadpool(self._refresh)
            self._seen = mark

    def _mark(self) -> tuple[int, int] | None:
        try:
            status = self._atlas.path.stat()
        except OSError:
            return None
        return status.st_ino, status.st_mtime_ns

    def _refresh(self) -> None:
        try:
            self._atlas.refresh()
        except MapFolderError as error:
            trouble = without_paths(error, self._atlas)
            if trouble != self.trouble:
                _log.warning("Warning: %s", error)
            self.trouble = trouble
        else:
            self.trouble = None


class FreshMaps:
    """Middleware: each request sees the latest build."""

    def __init__(self, app: ASGIApp, watcher: Watcher) -> None:
        self._app, self._watcher = app, watcher

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "http":
            await self._watcher.keep_up()
        await self._app(scope, receive, send)
