"""The real server, with real clients."""

import shutil
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from http.client import HTTPConnection
from urllib.parse import urlsplit

import httpx
import pytest
import rasterio

from microzone.atlas.placing import staged_folder
from microzone.server.uploads import MAX_BODY_BYTES
from tests.commands import run
from tests.folders import expected, make_folder
from tests.serving import serving

POINT = "/api/point?lat=35.7&lon=51.4"
SCHEMATHESIS = """
[parameters]
region = "plain"
layer = "vs30"
name = "vs30.tif"

[checks]
enabled = false
not_a_server_error.enabled = true
response_schema_conformance.enabled = true
"""


@pytest.fixture(scope="module")
def maps(tmp_path_factory):
    maps = tmp_path_factory.mktemp("maps")
    make_folder(maps, width=600, height=400)
    return maps


@pytest.fixture(scope="module")
def url(maps):
    with serving(maps) as url:
        yield url


def test_gdal_reads_a_remote_geotiff(url):
    assert url.startswith("http://127.0.0.1:")
    with rasterio.open(f"/vsicurl/{url}/files/plain/vs30.tif") as tif:
        value = tif.read(1, window=((390, 391), (580, 581))).item()
        assert value == pytest.approx(expected(tif, "vs30", 390, 580)[0])


@pytest.mark.parametrize("chunked", [False, True])
def test_a_large_body_is_refused_before_it_ends(url, chunked):
    connection = HTTPConnection(urlsplit(url).netloc, timeout=30)
    connection.putrequest("POST", "/api/points")
    connection.putheader(
        *("Transfer-Encoding", "chunked") if chunked else ("Content-Length", 10**9)
    )
    connection.endheaders()
    if chunked:
        connection.send(b"%x\r\n%s\r\n" % (MAX_BODY_BYTES + 1, b" " * (MAX_BODY_BYTES + 1)))
    response = connection.getresponse()
    assert response.status == 413 and b"20 MB" in response.read()
    connection.close()


def test_schemathesis_finds_no_server_error(url, tmp_path):
    (tmp_path / "schemathesis.toml").write_text(SCHEMATHESIS, encoding="utf-8")
    command = [sys.executable, "-c", "from schemathesis.cli import schemathesis as run; run()"]
    command += ["run", f"{url}/openapi.json", "--max-examples", "15"]
    command += ["--seed", "1", "--phases", "examples,coverage,fuzzing"]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, encoding="utf-8")
    assert result.returncode == 0, result.stdout + result.stderr


def test_two_workers_under_a_prefix_follow_a_rebuild(tmp_path):
    maps = tmp_path / "maps"
    make_folder(maps)
    newer, _ = make_folder(tmp_path / "newer", height=80)
    with serving(maps, "--workers", 2, "--root-path", "geo/maps/") as url:
        assert url.endswith("/geo/maps")
        for base in (url, url.removesuffix("/geo/maps")):  # a proxy may keep or strip the prefix
            (region,) = httpx.get(f"{base}/api/regions").json()
            assert region["files"]["vs30.tif"] == f"{url}/files/plain/vs30.tif"
            assert httpx.get(f"{base}/openapi.json").json()["servers"] == [{"url": "/geo/maps"}]

        def vs30(_=None):
            return httpx.get(url + POINT).raise_for_status().json()["vs30"]

        before = vs30()
        with ThreadPoolExecutor(2) as pool:
            during = pool.map(vs30, range(20))
            with staged_folder(maps / "plain") as staging:
                shutil.copytree(newer, staging, dirs_exist_ok=True)
        after = run("query", 35.7, 51.4, "--maps", newer, "--json").json()["vs30"]
        assert before != after and set(during) <= {before, after}
        assert {vs30() for _ in range(6)} == {after}
        assert httpx.get(f"{url}/files/plain/vs30.tif").content == (newer / "vs30.tif").read_bytes()


def test_mistakes_at_the_start(maps, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        for options, cause in (
            (["--maps", maps], f"Port {port} on 127.0.0.1 is in use"),
            (["--maps", tmp_path], "no maps"),
            (["--maps", maps, "--root-path", "a b"], "path prefix"),
        ):
            result = run("serve", "--port", port, *options)
            assert result.status == 2 and cause in result.err
