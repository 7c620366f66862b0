"""The server on loopback, beside titiler on the same GeoTIFFs with one worker each."""

import asyncio
import json
import socket
import subprocess
import sys
import time
import urllib.request
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any
from urllib.parse import quote

import numpy as np
import psutil
from rio_tiler.constants import WEB_MERCATOR_TMS

from benchmarks.measure import MICROZONE, command_cost
from benchmarks.report import heading, row, verdict

HOST = "127.0.0.1"
CONNECTIONS = 4
BOXES = {"tehran": (51.06, 35.49, 51.64, 35.87), "iran": (52.0, 29.0, 59.0, 36.0)}
ZOOMS = {"tehran": (11, 12, 13, 14), "iran": (7, 8, 9, 10)}


def titiler() -> Any:
    from fastapi import FastAPI
    from titiler.core.factory import TilerFactory

    app = FastAPI()
    app.include_router(TilerFactory().router)
    return app


@contextmanager
def serving(*command: str) -> Iterator[tuple[int, psutil.Process]]:
    with socket.socket() as probe:
        probe.bind((HOST, 0))
        port = probe.getsockname()[1]
    quiet = subprocess.DEVNULL
    with subprocess.Popen([*command, "--port", str(port)], stdout=quiet, stderr=quiet) as server:
        try:
            for _ in range(300):
                with socket.socket() as probe:
                    if not probe.connect_ex((HOST, port)):
                        break
                time.sleep(0.1)
            yield port, psutil.Process(server.pid)
        finally:
            server.terminate()


def rate(port: int, paths: Sequence[str]) -> float:
    """Requests a second over a few kept-alive connections. Any status but 200 is an error."""

    async def client(own: Sequence[str]) -> None:
        reader, writer = await asyncio.open_connection(HOST, port)
        for path in own:
            writer.write(f"GET {path} HTTP/1.1\r\nHost: {HOST}\r\n\r\n".encode())
            head = (await reader.readuntil(b"\r\n\r\n")).lower()
            if not head.startswith(b"http/1.1 200"):
                raise RuntimeError(f"{path}: {head!r}")
            await reader.readexactly(int(head.split(b"content-length:")[1].split()[0]))
        writer.close()

    async def clients() -> None:
        await asyncio.gather(*(client(paths[n::CONNECTIONS]) for n in range(CONNECTIONS)))

    start = time.perf_counter()
    asyncio.run(clients())
    return len(paths) / (time.perf_counter() - start)


def points(region: str, count: int, seed: int = 0) -> list[list[float]]:
    box = BOXES[region]
    return np.random.default_rng(seed).uniform(box[:2], box[2:], (count, 2)).round(5).tolist()


def point_paths(region: str, count: int, seed: int = 0) -> list[str]:
    return [f"/api/point?lat={lat}&lon={lon}" for lon, lat in points(region, count, seed)]


def tiles(region: str) -> list[str]:
    every = [
        f"{z}/{x}/{y}.png" for x, y, z in WEB_MERCATOR_TMS.tiles(*BOXES[region], ZOOMS[region])
    ]
    return np.random.default_rng(0).permutation(every)[:420].tolist()


def compare(maps: Path, ours: int, peer: int) -> None:
    heading("Server: requests a second", "Work", "titiler", "Microzone", "Ratio", "Target")
    for region in BOXES:
        url = f"url={quote(str(maps / region / 'vs30.tif'))}"
        style = "rescale=200,1000&colormap_name=viridis"
        for work, least, peer_paths, our_paths in (
            (
                "points",
                5,
                [f"/point/{lon},{lat}?{url}" for lon, lat in points(region, 1000)],
                point_paths(region, 10_000),
            ),
            (
                "new tiles",
                1.5,
                [f"/tiles/WebMercatorQuad/{tile}?{url}&{style}" for tile in tiles(region)],
                [f"/tiles/{region}/vs30/{tile}" for tile in tiles(region)],
            ),
        ):
            rates = []
            for port, paths in ((peer, peer_paths), (ours, our_paths)):
                rate(port, paths[:20])  # imports and first openings
                rates.append(rate(port, paths[20:]))
            ratio = rates[1] / rates[0]
            target = f"{least}: {verdict(ratio >= least)}"
            row(f"{region}, {work}", *(f"{value:.0f}" for value in rates), f"{ratio:.1f}", target)


def endure(port: int, server: psutil.Process) -> None:
    heading("Server: memory through 100,000 requests, one in fifty a tile", "Requests", "MB")
    tile_paths = [f"/tiles/iran/f0/{tile}" for tile in tiles("iran")[:400]]
    for lap in range(1, 6):
        paths = [*point_paths("iran", 9800, lap), *point_paths("tehran", 9800, lap), *tile_paths]
        rate(port, np.random.default_rng(lap).permutation(paths).tolist())
        row(f"{lap * len(paths):,}", f"{server.memory_info().rss / 2**20:.0f}")

    heading("Server: one request for 100,000 points", "Format", "Seconds")
    many = points("iran", 100_000)
    for media_type, body in (
        ("application/json", json.dumps({"points": [{"lat": y, "lon": x} for x, y in many]})),
        ("text/csv", "lat,lon\n" + "".join(f"{lat},{lon}\n" for lon, lat in many)),
    ):
        headers = {"Content-Type": media_type, "Accept": media_type}
        request = urllib.request.Request(f"http://{HOST}:{port}/api/points", body.encode(), headers)
        start = time.perf_counter()
        with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request) as reply:
            reply.read()
        row(media_type, f"{time.perf_counter() - start:.1f}")


def main() -> None:
    with TemporaryDirectory() as maps:
        command_cost([MICROZONE, "build", "--out", maps])
        uvicorn = [sys.executable, "-m", "uvicorn", "--no-access-log", "--factory"]
        # titiler's own advice for speed.
        tuned = [
            "env",
            "GDAL_DISABLE_READDIR_ON_OPEN=EMPTY_DIR",
            "VSI_CACHE=TRUE",
            "GDAL_CACHEMAX=200",
        ]
        with (
            serving(MICROZONE, "serve", "--maps", maps) as (ours, process),
            serving(*tuned, *uvicorn, "benchmarks.server:titiler") as (peer, _),
        ):
            compare(Path(maps), ours, peer)
            endure(ours, process)


if __name__ == "__main__":
    main()
