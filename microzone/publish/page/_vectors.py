"""Pack a folder's zones and overlays for the static page."""

import json
from pathlib import Path
from typing import Any

from microzone.atlas.manifest import ZONES_FILE, Manifest
from microzone.errors import warn
from microzone.publish.page._grids import deflated

MOST_VECTOR_BYTES = 6_000_000


def pack_vectors(folder: Path, manifest: Manifest) -> tuple[str, list[str]]:
    """Zones and overlays, deflated, and the files that had no room. Zones come first."""
    room_bytes = MOST_VECTOR_BYTES
    missing: list[str] = []

    def read(file: str) -> Any:
        nonlocal room_bytes
        features = json.loads((folder / file).read_bytes(), parse_constant=lambda _: None)
        size_bytes = len(deflated(json.dumps(features).encode()))
        if size_bytes > room_bytes:
            warn(f"{file} is too large for index.html and is left off it. Simplify it, or serve.")
            missing.append(file)
            return None
        room_bytes -= size_bytes
        return features

    zones = read(ZONES_FILE) if (folder / ZONES_FILE).is_file() else None
    overlays = [
        {"name": overlay["name"], "features": features}
        for overlay in manifest.overlays
        if (features := read(overlay["file"]))
    ]
    return deflated(json.dumps({"zones": zones, "overlays": overlays}).encode()), missing
