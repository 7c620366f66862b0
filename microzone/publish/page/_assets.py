"""The scripts, styles and markup that the static page and the served one share."""

import json
from base64 import b64encode
from typing import Any

from microzone.publish.page._content import ASSETS, rules

FONT_FILE = "vendor/vazirmatn.woff2"
STREETS_HOST = "https://tile.openstreetmap.org"

# These know nothing of where the data comes from.
_APP_SCRIPTS = (
    *("dom", "shown", "wording", "card", "legend", "projection", "places", "labels", "stations"),
    *("plots", "log", "zones", "spectra", "position", "utm", "names", "search", "address", "about"),
    *("popup", "surface", "nearby", "holes", "faults", "stack", "streets", "report", "app"),
)


def script_json(data: Any) -> str:
    """ASCII JSON in which no text can end the script element that holds it."""
    return json.dumps(data, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")


def asset(name: str) -> str:
    """Read one of the page's text files."""
    return ASSETS.joinpath(name).read_text(encoding="utf-8")


def font_styles(url: str | None = None) -> str:
    """Give the CSS of the Persian font, with its licence. With no `url`, it holds the font."""
    if url is None:
        url = (
            f"data:font/woff2;base64,{b64encode(ASSETS.joinpath(FONT_FILE).read_bytes()).decode()}"
        )
    return (
        f"/* Vazirmatn:\n{asset('vendor/vazirmatn.LICENSE.txt')}*/\n"
        f"@font-face {{ font-family: Vazirmatn; font-weight: 100 900; src: url({url}); }}"
    )


def styles(font_url: str | None = None) -> str:
    """Give all the page's CSS, with the licences of what it holds."""
    return (
        f"/* Leaflet:\n{asset('vendor/leaflet.LICENSE.txt')}*/\n{asset('vendor/leaflet.css')}\n"
        f"{font_styles(font_url)}\n{asset('page.css')}"
    )


def scripts(*source_scripts: str) -> str:
    """The app, followed by the scripts of one source of data."""
    code = "\n".join(asset(f"{name}.js") for name in (*_APP_SCRIPTS, *source_scripts))
    return f'"use strict";\nconst RULES = {script_json(rules())};\n{code}'
