"""Sections through the holes of a map."""

from pathlib import Path

from matplotlib.figure import Figure

from microzone.atlas.manifest import Manifest


def ground_sections(folder: Path, manifest: Manifest, language: str) -> list[tuple[str, Figure]]:
    """Draw up to two sections, each with its label. The caller stamps a synthetic one."""
    return []
