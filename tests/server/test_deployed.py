"""The server beside an XYZ server on loopback, and behind nginx as the manual has it."""

import io
import re
import shutil
import socket
import subprocess
import threading
import time
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import httpx
import morecantile
import pytest
from PIL import Image

import microzone
from tests.browser import launch, open_page
from tests.folders import place_map
from tests.serving import serving

MANUAL = Path(__file__).parents[2] / "docs/server.md"
NGINX = shutil.which("nginx") or shutil.which("nginx", path="/usr/sbin")
TEMPORARY = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")


@pytest.fixture(scope="module")
def browser():
    with launch() as chromium:
        yield chromium


@pytest.fixture(scope="module")
def maps(tmp_path_factory):
    return place_map(tmp_path_factory.mktemp("maps"), "town", 160).parent


class NumberedTiles(BaseHTTPRequestHandler):
    """Each tile's red, green and blue are its z, x and y."""

    def do_GET(self):
        numbers = re.fullmatch(r"/(\d+)/(\d+)/(\d+)\.png\?key=k", self.path).groups()
        picture = io.BytesIO()
        Image.new("RGB", (256, 256), tuple(int(n) % 256 for n in numbers)).save(picture, "PNG")
        self.send_response(200)
        self.send_header("Content-Type", "image/png")
        self.end_headers()
        self.wfile.write(picture.getvalue())


@pytest.fixture(scope="module")
def xyz():
    with ThreadingHTTPServer(("127.0.0.1", 0), NumberedTiles) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


@pytest.mark.parametrize("row", ["y", "-y"])
def test_an_xyz_server_gives_the_background(browser, maps, xyz, row):
    lat, lon, zoom = 33.9, 53.3, 8  # off the map
    tile = morecantile.tms.get("WebMercatorQuad").tile(lon, lat, zoom)
    y = tile.y if row == "y" else 2**zoom - 1 - tile.y
    basemap = f"{xyz}/{{z}}/{{x}}/{{{row}}}.png?key=k"
    with (
        serving(maps, "--basemap", basemap) as url,
        open_page(browser, f"{url}/", also=xyz) as page,
    ):
        page.tab.uncheck("#show-places")
        page.colour_at(lat, lon, zoom)
        page.tab.wait_for_function("() => microzone.then((app) => !app.streets.tiles.isLoading())")
        page.tab.wait_for_selector(f"img.leaflet-tile-loaded[src*='/{zoom}/{tile.x}/{y}.png']")
        assert page.colour_at(lat, lon, zoom) == (zoom, tile.x, y)
        assert "127.0.0.1" in page.tab.inner_text(".leaflet-control-attribution")


@contextmanager
def nginx(folder, location):
    """Run nginx with one `location` block, and yield its address."""
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    paths = "".join(f"{name}_temp_path {folder / name};" for name in TEMPORARY)
    (folder / "nginx.conf").write_text(
        f"daemon off; master_process off; pid {folder}/nginx.pid; events {{}}\n"
        f"http {{ access_log off; {paths} server {{ listen 127.0.0.1:{port};\n{location}}} }}",
        encoding="utf-8",
    )
    command = [NGINX, "-p", folder, "-c", folder / "nginx.conf", "-e", "stderr"]
    with subprocess.Popen(command) as process:
        try:
            while not (folder / "nginx.pid").exists():  # written once it listens
                assert process.poll() is None, "nginx did not start"
                time.sleep(0.02)
            yield f"http://127.0.0.1:{port}"
        finally:
            process.terminate()


@pytest.mark.skipif(not NGINX, reason="there is no nginx (on Debian: apt-get install nginx-light)")
@pytest.mark.parametrize("prefix_is", ["kept", "stripped"])
def test_behind_nginx_under_a_prefix_by_the_manuals_lines(browser, maps, tmp_path, prefix_is):
    manual = MANUAL.read_text(encoding="utf-8")
    block = re.search(r"```nginx\n(.*?)```", manual, re.DOTALL)[1]
    opening, prefix = re.search(
        r"Under `(location \S+)`, give `--root-path (\S+)`", manual
    ).groups()
    server = microzone.serve(maps, port=0, root_path=prefix, background=True)
    upstream = server.url.removesuffix(f"{prefix}/") + ("/" if prefix_is == "stripped" else "")
    assert "http://127.0.0.1:8000;" in block
    block = block.replace("location /", opening).replace("http://127.0.0.1:8000", upstream)
    with server, nginx(tmp_path, block) as proxy, httpx.Client(trust_env=False) as client:
        home = f"{proxy}{prefix}/"
        (region,) = client.get(f"{home}api/regions").json()
        assert region["files"]["vs30.tif"] == f"{home}files/town/vs30.tif"
        part = client.get(region["files"]["vs30.tif"], headers={"Range": "bytes=10-19"})
        assert part.content == (maps / "town/vs30.tif").read_bytes()[10:20]
        assert f"{home}tiles/town/" in client.get(f"{home}wmts/1.0.0/WMTSCapabilities.xml").text
        # Over nginx's own limit of 1 MB, which the manual's lines raise.
        padded = b"[[35.7, 51.4]" + b" " * 2_000_000 + b"]"
        as_json = {"Content-Type": "application/json"}
        (answer,) = client.post(f"{home}api/points", content=padded, headers=as_json).json()
        assert answer["vs30"] == 160
        with open_page(browser, home) as page:  # which fails on any request that leaves the prefix
            page.tab.click("#api a")
            page.tab.click("summary:has-text('GET /api/point ')")
            page.tab.click("details[open] button")
            assert '"vs30": 160' in page.tab.inner_text("pre")
            page.tab.click("a:text-is('The map')")
            page.tab.wait_for_selector("#card[aria-busy=false]")
            assert page.click(35.7, 51.4, zoom=12)["class2800"] == "IV"
            server.stop()  # nginx now answers, with a page of its own
            assert "could not be reached" in page.click(35.75, 51.3, zoom=12)["message"]
            page.errors.clear()
