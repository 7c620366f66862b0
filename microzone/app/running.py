"""Listen on this machine alone, under a token that is made for the run."""

import secrets
import socket
import webbrowser
from contextlib import suppress
from pathlib import Path

import uvicorn

from microzone.app.guard import Guard
from microzone.app.routes import Session, create_app
from microzone.server.running import listen

_LOOPBACK = "127.0.0.1"


def prepared(session: Session, port: int) -> tuple[uvicorn.Config, socket.socket, str]:
    """Take a port. Give what a server needs, and the address with its token."""
    listener, token = listen(_LOOPBACK, port, 128), secrets.token_urlsafe(24)
    port = listener.getsockname()[1]
    config = uvicorn.Config(
        Guard(create_app(session), token, port),
        ws="none",
        lifespan="off",
        log_level="warning",
        access_log=False,
        proxy_headers=False,
        server_header=False,
        timeout_graceful_shutdown=2,
    )
    return config, listener, f"http://{_LOOPBACK}:{port}/{token}/"


def run_app(folder: Path | None, port: int, *, browser: bool) -> None:
    """Serve the app until it is interrupted. A run in hand ends with it."""
    session = Session(folder)
    config, listener, address = prepared(session, port)
    with listener, suppress(KeyboardInterrupt):
        print(f"Microzone is at {address} (Ctrl+C stops it)", flush=True)
        if browser:
            webbrowser.open(address)
        uvicorn.Server(config).run([listener])
    if session.opened:
        session.opened.stop()
