"""`manifest.json`: what a map folder holds and how it was made."""

import json
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

FORMAT_VERSION = 1
MANIFEST_FILE = "manifest.json"


@dataclass(frozen=True)
class GridRecord:
    """`west` and `north` are outer edges; they and `cell` are in the units of `crs`."""

    crs: str
    west: float
    north: float
    cell: float
    width: int
    height: int


@dataclass(frozen=True)
class Note:
    """Something that every reader of the map is told, in English and in Persian."""

    en: str
    fa: str


@dataclass
class Manifest:
    region: str
    grid: GridRecord
    bounds: tuple[float, float, float, float]  # west, south, east, north, in degrees
    cell_m: float
    layers: dict[str, tuple[float, float]]  # each layer present, with the range of its colours
    left_out: dict[str, str] = field(default_factory=dict)  # quantity: the reason
    f0_kind: str | None = None  # "fpeak", the highest peak, or "f0", the lowest
    f0_from_prior: bool = False  # too few stations to fit: the layer is a weak estimate
    vs30_prior: str | None = None  # what speaks far from stations: "slope" or "mean"
    relation: dict[str, Any] | None = None  # the PeakRelation in use, field by field
    synthetic: bool = False
    notes: list[Note] = field(default_factory=list)
    least_patch_cells: int = 1  # class polygons smaller than this were sieved out
    inputs: list[dict[str, str]] = field(default_factory=list)  # name, sha256
    settings: dict[str, Any] = field(default_factory=dict)
    model: dict[str, Any] = field(default_factory=dict)  # by quantity
    validation: dict[str, Any] = field(default_factory=dict)  # by quantity
    credits: list[str] = field(default_factory=list)
    created: str = ""
    microzone_version: str = ""
    format_version: int = FORMAT_VERSION

    def write(self, folder: Path) -> None:
        text = json.dumps(asdict(self), indent=2, ensure_ascii=False, allow_nan=False)
        (folder / MANIFEST_FILE).write_text(text + "\n", encoding="utf-8")
