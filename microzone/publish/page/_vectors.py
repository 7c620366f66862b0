"""Pack a folder's faults, zones, overlays and popup plots for the static page."""

import json
from pathlib import Path
from typing import Any

from microzone.atlas.faults import FaultIndex
from microzone.atlas.manifest import FAULTS_FILE, SETBACK_FILE, ZONES_FILE, Manifest
from microzone.errors import warn
from microzone.publish.page._grids import deflated
from microzone.publish.page.plots import PLOTS_FILE

MOST_VECTOR_BYTES = 6_000_000


def pack_vectors(folder: Path, manifest: Manifest) -> tuple[str, list[str]]:
    """Deflate the faults, zones, overlays and plots, and name the files that had no room."""
    room_bytes = MOST_VECTOR_BYTES
    missing: list[str] = []

    def read(file: str, *, only_near: bool = False) -> Any:
        nonlocal room_bytes
        features = json.loads((folder / file).read_bytes(), parse_constant=lambda _: None)
        if only_near:  # the faults may be those of a whole country
            lines = features["features"]
            features["features"] = [lines[one] for one in FaultIndex(lines).around(manifest.bounds)]
        size_bytes = len(deflated(json.dumps(features).encode()))
        if size_bytes > room_bytes:
            warn(f"{file} is too large for index.html and is left off it. Simplify it, or serve.")
            missing.append(file)
            return None
        room_bytes -= size_bytes
        return features

    faults = read(FAULTS_FILE, only_near=True) if manifest.faults else None
    setback = read(SETBACK_FILE) if (folder / SETBACK_FILE).is_file() else None
    zones = read(ZONES_FILE) if (folder / ZONES_FILE).is_file() else None
    overlays = [
        {"name": overlay["name"], "features": features}
        for overlay in manifest.overlays
        if (features := read(overlay["file"]))
    ]
    plots = read(PLOTS_FILE) if (folder / PLOTS_FILE).is_file() else None
    packed = {"zones": zones, "overlays": overlays, "plots": plots}
    packed |= {"faults": faults, "setback": setback}
    return deflated(json.dumps(packed).encode()), missing
