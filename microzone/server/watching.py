"""Notice maps that were rebuilt, added or removed, for the price of one `stat` a request."""

import hashlib
import logging
import time

from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from microzone import __version__
from microzone.atlas import Atlas
from microzone.errors import MapFolderError
from microzone.messages import Notice
from microzone.server.refusals import language_of, problem

# A build's last rename shows in the parent folder at once. A copy over old files does not.
_LOOK_EVERY_S = 1.0

_log = logging.getLogger("microzone.server")


def build_tag(atlas: Atlas) -> str:
    """Name all that is being served. A rebuilt, added, removed or damaged map changes the name."""
    builds = [(name, folder.build) for name, folder in atlas.folders.items()]
    identity = repr((__version__, builds, list(atlas.damage)))
    return hashlib.blake2b(identity.encode(), digest_size=8).hexdigest()


class Watcher:
    """Refreshes an atlas when its folder changes, and logs each new damage once."""

    def __init__(self, atlas: Atlas) -> None:
        self._atlas = atlas
        self._seen: tuple[int, int] | None = None
        self._next_look = 0.0
        self._logged: str | None = None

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
            if str(error) != self._logged:
                _log.warning("Warning: %s", error)
            self._logged = str(error)
        else:
            self._logged = None


class FreshMaps:
    """Middleware: each request sees the latest build.

    The page names the build that it shows in `?build=`, and gets 409 rather than part of another.
    """

    def __init__(self, app: ASGIApp, atlas: Atlas) -> None:
        self._app, self._atlas, self._watcher = app, atlas, Watcher(atlas)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "http":
            await self._watcher.keep_up()
            if b"build=" in scope["query_string"]:
                await self._from_named_build(scope, receive, send)
                return
        await self._app(scope, receive, send)

    async def _from_named_build(self, scope: Scope, receive: Receive, send: Send) -> None:
        request = Request(scope)

        def has_changed() -> bool:
            return request.query_params.get("build") not in (None, build_tag(self._atlas))

        changed = has_changed()

        async def send_unless_changed(message: Message) -> None:
            nonlocal changed
            if message["type"] == "http.response.start":  # a build may have ended meanwhile
                changed = has_changed()
            if not changed:
                await send(message)

        if not changed:
            await self._app(scope, receive, send_unless_changed)
        if changed:
            refusal = problem(409, Notice("maps_changed").text(language_of(request)))
            await refusal(scope, receive, send)
