"""The same page for a server: its files, and what `assets/served.js` asks for."""

import re
from collections.abc import Mapping
from functools import cache
from typing import Any
from urllib.parse import urlsplit

from microzone.atlas.answer import Answer, nearby_of, shown_codes
from microzone.atlas.manifest import FAULTS_FILE, RELIEF_FILE, SETBACK_FILE, ZONES_FILE, Manifest
from microzone.atlas.siting import FAULT_KEYS
from microzone.atlas.water import WATER_FILE
from microzone.publish.page import _content
from microzone.publish.page._assets import (
    FONT_FILE,
    STREETS_HOST,
    asset,
    script_json,
    scripts,
    styles,
)
from microzone.publish.page._geography import geography
from microzone.publish.page.plots import PLOTS_FILE

_SCRIPT = "text/javascript; charset=utf-8"


def policy(basemap_url: str | None) -> str:
    """The browser itself refuses every other host but the background's."""
    address = urlsplit(basemap_url or STREETS_HOST)
    host = f" {address.scheme}://{address.netloc}" if address.netloc else ""
    return (
        "default-src 'none'; script-src 'self'; style-src 'self'; font-src 'self'; "
        f"connect-src 'self'; img-src 'self' data:{host}; base-uri 'none'"
    )


@cache
def page_files() -> dict[str, tuple[bytes, str]]:
    """Content and media type by name. `index.html` looks for the others under `page/`."""
    page = asset("served.html").replace("<!-- layout -->", asset("layout.html"))
    app = (
        f"{scripts('upload', 'connection', 'served')}\n"
        f"const STRINGS = {script_json(_content.strings())};\n"
        "window.microzone = startServed();\n"
    )
    leaflet = re.sub(r"//# sourceMappingURL=\S+", "", asset("vendor/leaflet.js"))
    return {
        "index.html": (page.encode(), "text/html; charset=utf-8"),
        "app.css": (styles("font.woff2").encode(), "text/css; charset=utf-8"),
        "app.js": (app.encode(), _SCRIPT),
        "leaflet.js": (leaflet.encode(), _SCRIPT),
        "font.woff2": (_content.ASSETS.joinpath(FONT_FILE).read_bytes(), "font/woff2"),
    }


def describe_maps(maps: Mapping[str, Manifest]) -> dict[str, Any]:
    """What the page starts from, given each region's manifest in answering order."""
    regions = [
        _content.describe(manifest, name)
        | {
            "zones": ZONES_FILE if ZONES_FILE in manifest.files else None,
            "plots": PLOTS_FILE if PLOTS_FILE in manifest.files else None,
            "faults": FAULTS_FILE if manifest.faults else None,
            "setback": SETBACK_FILE if SETBACK_FILE in manifest.files else None,
            "overlays": manifest.overlays,
            "water": WATER_FILE if WATER_FILE in manifest.files else None,
            "relief": RELIEF_FILE in manifest.files,
            # Downloaded alone, the project would open with no layers.
            "downloads": [
                f"{name}.zip" if file.endswith(".qgz") else file
                for file in _content.downloads(manifest, manifest.files)
            ],
        }
        for name, manifest in maps.items()
    ]
    return {"regions": regions, "geography": geography(*(one.bounds for one in maps.values()))}


def describe_answer(answer: Answer, name: str, manifest: Manifest) -> dict[str, Any]:
    """An answer as the codes that the static page holds, so that one script words both."""
    return {
        "info": _content.describe(manifest, name),
        "codes": shown_codes(answer),
        "stations": answer["nearest_stations"],
        "nearby": nearby_of(answer),
        "fault": {key: answer[key] for key in FAULT_KEYS} if manifest.faults else None,
        "others": answer["other_maps"],
    }
