"""The real `microzone serve`, in a process of its own."""

import re
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path
from urllib.request import ProxyHandler, build_opener

_PATIENCE_S = 90


@contextmanager
def serving(maps, *options):
    """Serve `maps` on a free loopback port, and yield the base URL, with no final slash."""
    with server_process(maps, *options) as (url, _):
        yield url


@contextmanager
def server_process(maps, *options):
    """The same, yielding the URL and the process."""
    command = [sys.executable, "-c", "from microzone.cli import main; main()", "serve"]
    command += ["--maps", str(maps), "--port", "0", *map(str, options)]
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        log = Path(scratch) / "server.log"
        with log.open("wb") as stream:
            process = subprocess.Popen(command, stdout=stream, stderr=stream)
        try:
            url = _address(process, log)
            build_opener(ProxyHandler({})).open(f"{url}/healthz", timeout=_PATIENCE_S).close()
            yield url, process
        finally:
            process.terminate()
            try:
                process.wait(15)
            except subprocess.TimeoutExpired:
                process.kill()
                process.wait()
            sys.stderr.write(log.read_text(encoding="utf-8", errors="replace"))


def _address(process, log):
    deadline = time.monotonic() + _PATIENCE_S
    while process.poll() is None and time.monotonic() < deadline:
        if found := re.search(rb" at (http://\S+)/ ", log.read_bytes()):
            return found[1].decode()
        time.sleep(0.05)
    raise RuntimeError(f"The server did not start: {log.read_text(encoding='utf-8')}")
