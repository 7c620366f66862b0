"""Listen on a port, and run the application in one process or several."""

import asyncio
import errno
import os
import re
import socket
import sys
import threading
from contextlib import suppress
from html import escape
from pathlib import Path

import uvicorn
from fastapi import FastAPI
from threadpoolctl import threadpool_limits
from uvicorn.supervisors import Multiprocess

from microzone.calls import public
from microzone.errors import InputError
from microzone.server.app import create_app
from microzone.server.basemap import open_basemap
from microzone.server.integrity import VerifiedAtlas

# Workers are fresh processes, and the environment is how settings reach them.
_MAPS, _ROOT_PATH = "MICROZONE_SERVE_MAPS", "MICROZONE_SERVE_ROOT_PATH"
_BASEMAP = "MICROZONE_SERVE_BASEMAP"
_SHUTDOWN_PATIENCE_S = 5


class Server:
    """A server that answers from a thread of this process, until `stop` or the end of a `with`."""

    def __init__(self, config: uvicorn.Config, listener: socket.socket, url: str) -> None:
        self.url = url
        self._server = uvicorn.Server(config)
        self._listener = listener
        self._thread = threading.Thread(target=self._server.run, args=([listener],), daemon=True)
        self._thread.start()
        while self._thread.is_alive() and not self._server.started:
            self._thread.join(0.01)

    def stop(self) -> None:
        """Finish the requests in hand, and close the port."""
        self._server.should_exit = True
        self._thread.join()
        self._listener.close()

    def __enter__(self) -> "Server":
        return self

    def __exit__(self, *error: object) -> None:
        self.stop()

    def _repr_html_(self) -> str:
        return f'<a href="{escape(self.url)}" target="_blank">{escape(repr(self))}</a>'

    def __repr__(self) -> str:
        return f"Server at {self.url}, {'running' if self._thread.is_alive() else 'stopped'}"


@public
def serve(
    maps: str | Path = "maps",
    *,
    host: str = "127.0.0.1",
    port: int = 8000,
    workers: int = 1,
    root_path: str = "",
    basemap: str | Path | None = None,
    access_log: bool = False,
    background: bool = False,
) -> Server | None:
    """Serve the maps as a page, an API, tiles and files, as `microzone serve` does.

    Parameters
    ----------
    maps
        A map folder, or a folder of them.
    host
        The address to listen on. 0.0.0.0 opens the maps to other machines.
    port
        0 takes a free one.
    workers
        Processes; one a core. The background has one.
    root_path
        The path under which a reverse proxy shows the server.
    basemap
        Your own background map: an address with {z}/{x}/{y}, or a raster MBTiles file.
    access_log
        Print each request.
    background
        Return at once, and serve from a thread. A notebook needs this.

    Returns
    -------
    Server or None
        In the background, the server: it has a `url` and `stop()`, and serves in a `with`.
        Otherwise None, once interrupted.

    Examples
    --------
    >>> import microzone
    >>> import json, urllib.request
    >>> with microzone.serve("demo/maps", port=0, background=True) as server:
    ...     with urllib.request.urlopen(f"{server.url}api/point?lat=35.7&lon=51.39") as reply:
    ...         json.load(reply)["synthetic"]
    True
    """
    if not host.strip():  # to a socket, no address means every address
        raise InputError("--host is empty. Give an address, such as 127.0.0.1.")
    if workers < 1 or (background and workers > 1):
        raise InputError(f"workers is {workers}. Give 1 or more, and only 1 in the background.")
    if not background and _in_event_loop():
        raise InputError("A notebook cannot wait on a server. Give background=True.")
    prefix, basemap = _prefix(root_path), None if basemap is None else str(basemap)
    atlas = VerifiedAtlas(maps)
    if basemap is not None:
        open_basemap(basemap)  # refused here, before any worker starts
    if not background:
        os.environ.update({_MAPS: str(atlas.path), _ROOT_PATH: prefix, _BASEMAP: basemap or ""})
    config = uvicorn.Config(
        create_app(atlas.path, root_path=prefix, basemap=basemap)
        if background
        else f"{__name__}:worker_app",
        factory=not background,
        workers=workers,
        ws="none",
        log_level="info" if access_log else "warning",
        access_log=access_log,
        server_header=False,
        timeout_graceful_shutdown=_SHUTDOWN_PATIENCE_S,
    )
    listener = listen(host, port, config.backlog)
    shown_host = f"[{host}]" if ":" in host else host
    url = f"http://{shown_host}:{listener.getsockname()[1]}{prefix}/"
    if background:
        return Server(config, listener, url)
    with listener, suppress(KeyboardInterrupt):
        print(f"Serving {', '.join(atlas.regions)} at {url} (Ctrl+C stops it)", file=sys.stderr)
        if workers == 1:
            uvicorn.Server(config).run([listener])
        else:
            _supervise(config, listener)
    return None


def _in_event_loop() -> bool:
    try:
        return asyncio.get_running_loop().is_running()
    except RuntimeError:
        return False


def worker_app() -> FastAPI:
    threadpool_limits(1)  # our matrix products are small, and idle BLAS threads spin
    # Windows hands on no variable that is empty.
    root_path, basemap = os.environ.get(_ROOT_PATH, ""), os.environ.get(_BASEMAP) or None
    return create_app(os.environ[_MAPS], root_path=root_path, basemap=basemap)


def _supervise(config: uvicorn.Config, listener: socket.socket) -> None:
    # Older releases of uvicorn want to be told what each worker runs.
    older = "target" in Multiprocess.__init__.__code__.co_varnames
    options: dict = {"target": uvicorn.Server(config).run} if older else {}
    Multiprocess(config, sockets=[listener], **options).run()


def _prefix(root_path: str) -> str:
    name = root_path.strip("/")
    if name and not re.fullmatch(r"[\w~-][\w.~-]*(/[\w~-][\w.~-]*)*", name, re.ASCII):
        raise InputError(f"--root-path {root_path} is not a path prefix. Give one such as /maps.")
    return f"/{name}" if name else ""


def listen(host: str, port: int, backlog: int) -> socket.socket:
    """Take a port, or say why it cannot be had."""
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    # asyncio turns off Nagle's delay only on sockets that name their protocol.
    listener = socket.socket(family, socket.SOCK_STREAM, socket.IPPROTO_TCP)
    try:
        if os.name != "nt":  # there it would let two servers share a port
            listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        listener.bind((host, port))
        listener.listen(backlog)
    except (OSError, OverflowError, TypeError) as error:
        listener.close()
        if isinstance(error, OSError) and error.errno == errno.EADDRINUSE:
            raise InputError(
                f"Port {port} on {host} is in use. Stop the program that has it, "
                "or choose another with --port."
            ) from error
        raise InputError(
            f"Cannot listen on {host}, port {port} ({error}). Give --host an address of this "
            "machine, and --port a number above 1023."
        ) from error
    return listener
