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

from benchmarks.measure import MICROZONE, command_cost
from benchmarks.release import release_environment
from benchmarks.report import heading, row, verdict
from microzone.server.tile_cells import WEB_MERCATOR_TMS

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
def serving(
    *command: str, environment: dict[str, str] | None = None
) -> Iterator[tuple[int, psutil.Process]]:
    with socket.socket() as probe:
        probe.bind((HOST, 0))
        port = probe.getsockname()[1]
    quiet = subprocess.DEVNULL
    with subprocess.Popen(
        [*command, "--port", str(port)], stdout=quiet, stderr=quiet, env=environment
    ) as server:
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


def batch_cost(
    port: int, server: psutil.Process, media_type: str, body: str
) -> tuple[float, float]:
    """The seconds of one request, by the clock and of the server's CPU."""
    headers = {"Content-Type": media_type, "Accept": media_type}
    request = urllib.request.Request(f"http://{HOST}:{port}/api/points", body.encode(), headers)
    start, cpu_start = time.perf_counter(), sum(server.cpu_times()[:2])
    with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request) as reply:
        while reply.read(1 << 20):
            pass
    return time.perf_counter() - start, sum(server.cpu_times()[:2]) - cpu_start


def batches(ours: tuple[int, psutil.Process], release: tuple[int, psutil.Process]) -> None:
    """Time 100,000 points in one request, beside the last release. Each is the best of two."""
    heading(
        "Server: 100,000 points, in seconds (and of CPU)",
        *("Format", "Last release", "Microzone", "Share", "Target", "MB after"),
    )
    many = points("iran", 100_000)
    records = json.dumps({"points": [{"lat": lat, "lon": lon} for lon, lat in many]})
    table = "lat,lon\n" + "".join(f"{lat},{lon}\n" for lon, lat in many)
    for media_type, body, most in (
        ("application/json", records, 1 / 3),
        ("text/csv", table, 1 / 2),
    ):
        runs = [[batch_cost(*one, media_type, body) for one in (release, ours)] for _ in range(2)]
        before, now = np.min(runs, axis=0)
        shares = now / before
        row(
            media_type,
            *(f"{seconds:.2f} ({cpu:.2f})" for seconds, cpu in (before, now, shares)),
            f"{most:.2f}: {verdict(shares.max() <= most)}",
            f"{ours[1].memory_info().rss / 2**20:.0f}",
        )


def main() -> None:
    with TemporaryDirectory() as maps, TemporaryDirectory() as release_maps:
        command_cost([MICROZONE, "build", "--out", maps])
        earlier = [sys.executable, "-P", "-m", "microzone"]
        command_cost([*earlier, "build", "--out", release_maps], release_environment())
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
            command = [*earlier, "serve", "--maps", release_maps]
            with serving(*command, environment=release_environment()) as release:
                batches((ours, process), release)


if __name__ == "__main__":
    main()
