"""`manifest.json`: what a map folder holds and how it was made."""

import json
import math
from dataclasses import asdict, dataclass, field, fields
from functools import cached_property
from pathlib import Path
from typing import Any

from microzone.atlas.layers import Layer, layers_for
from microzone.atlas.local_notes import District, LocalNote
from microzone.atlas.spectrum_model import SpectrumModel
from microzone.errors import MapFolderError
from microzone.messages import Notice
from microzone.messages.migration import stored_notice
from microzone.site.classes import NEHRP, STANDARD_2800, UNDATED_NEHRP, ClassScheme

FORMAT_VERSION = 1
MANIFEST_FILE = "manifest.json"
ZONES_FILE = "zones.geojson"
FAULTS_FILE = "faults.geojson"  # whole, and so reaching beyond the map
SETBACK_FILE = "fault_setback.geojson"  # only where the user set a width that reaches the map
STATIONS_FILE = "stations.geojson"
RELIEF_FILE = "basemap/relief.tif"  # a hillshade to multiply by: 255 on the flat, 0 for no data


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
    notice: dict[str, Any] | None = None  # the record of what it words; older folders have none

    @classmethod
    def of(cls, notice: Notice) -> "Note":
        return cls(notice.text("en"), notice.text("fa"), notice.record())


@dataclass
class Manifest:
    region: str
    grid: GridRecord
    bounds: tuple[float, float, float, float]  # west, south, east, north, in degrees
    cell_m: float
    layers: dict[str, tuple[float, float]]  # each layer present, with the range of its colours
    left_out: dict[str, str] = field(default_factory=dict)  # quantity: the reason
    left_out_notices: dict[str, dict[str, Any]] = field(default_factory=dict)  # and its record
    f0_kind: str | None = None  # "fpeak", the dominant frequency, or "f0", the fundamental
    f0_from_prior: bool = False  # too few stations to fit: the layer is a weak estimate
    vs30_prior: str | None = None  # far from stations: "terrain" (learnt), "slope" or "mean"
    relation: dict[str, Any] | None = None  # the PeakRelation in use, field by field
    scheme: ClassScheme = STANDARD_2800  # the classes that the map leads with
    synthetic: bool = False
    notes: list[Note] = field(default_factory=list)
    local_notes: list[LocalNote] = field(default_factory=list)
    least_patch_cells: int = 1  # class polygons smaller than this were sieved out
    overlays: list[dict[str, str]] = field(default_factory=list)  # name, file (in the folder)
    faults: dict[str, Any] = field(default_factory=dict)  # count, setback_m, source; or empty
    inputs: list[dict[str, str]] = field(default_factory=list)  # name, sha256
    account: dict[str, Any] = field(default_factory=dict)  # the headers read, and counts of rows
    settings: dict[str, Any] = field(default_factory=dict)
    model: dict[str, Any] = field(default_factory=dict)  # by quantity
    spectrum: dict[str, Any] = field(default_factory=dict)  # see `SpectrumModel`
    liquefaction: dict[str, Any] = field(default_factory=dict)  # the scenario, and counts of holes
    validation: dict[str, Any] = field(default_factory=dict)  # by quantity
    credits: list[str] = field(default_factory=list)
    created: str = ""
    microzone_version: str = ""
    format_version: int = FORMAT_VERSION
    files: dict[str, dict[str, Any]] = field(default_factory=dict)  # path: bytes, sha256

    @property
    def declared(self) -> dict[str, Layer]:
        """Every layer that the folder could hold, titled by its scheme and its kind of peak."""
        return layers_for(self.scheme, self.f0_kind)

    @property
    def held(self) -> dict[str, Layer]:
        """The declaration of each layer that the folder holds."""
        return {name: one for name, one in self.declared.items() if name in self.layers}

    @property
    def class_layer(self) -> str:
        """The layer, and the stations' and zones' column, that has the class in `scheme`."""
        return "class2800" if self.scheme == STANDARD_2800 else "site_class"

    @cached_property
    def spectrum_model(self) -> SpectrumModel:
        return SpectrumModel(self.spectrum)

    def column_of(self, quantity: str) -> str:
        """The stations' column that a quantity maps."""
        return {"f0": self.f0_kind or "fpeak", "f0_lowest": "f0"}.get(quantity, quantity)

    def why_left_out(self, quantity: str) -> Notice:
        return stored_notice(self.left_out.get(quantity, ""), self.left_out_notices.get(quantity))

    def write(self, folder: Path) -> None:
        text = json.dumps(asdict(self), indent=2, ensure_ascii=False, allow_nan=False)
        (folder / MANIFEST_FILE).write_text(text + "\n", encoding="utf-8")

    @classmethod
    def read(cls, folder: Path) -> "Manifest":
        """Refuse a damaged manifest, or one of a newer format. Unknown keys are passed over."""
        try:
            record = json.loads((folder / MANIFEST_FILE).read_text(encoding="utf-8-sig"))
            version = record["format_version"]
            if version > FORMAT_VERSION:
                raise NewerFormatError(
                    f"The map in {folder} has format {version}, and this Microzone reads formats "
                    f"up to {FORMAT_VERSION}. Upgrade Microzone."
                )
            manifest = cls(**_known_to(cls, record))
            manifest._restore_types()
        except OSError as error:
            raise damaged(folder, f"{MANIFEST_FILE} cannot be read ({error.strerror})") from error
        except KeyError as error:
            raise damaged(folder, f"{MANIFEST_FILE} lacks {error}") from error
        except (ValueError, TypeError, AttributeError, OverflowError, RecursionError) as error:
            raise damaged(folder, f"{MANIFEST_FILE} is not a valid manifest ({error})") from error
        return manifest

    def _restore_types(self) -> None:
        self.grid = grid = GridRecord(**_known_to(GridRecord, self.grid))
        west, south, east, north = map(float, self.bounds)
        self.bounds = west, south, east, north
        self.layers = {name: (low, high) for name, (low, high) in self.layers.items()}
        self.notes = [Note(**_known_to(Note, note)) for note in self.notes]
        self.local_notes = [_local_note(note) for note in self.local_notes]
        self.left_out = {name: str(reason) for name, reason in self.left_out.items()}
        for quantity in self.left_out:  # so that a damaged one is found now
            self.why_left_out(quantity).text()
        self.spectrum_model = SpectrumModel(self.spectrum)  # so that a damaged one is found now
        self.liquefaction = dict(self.liquefaction)
        self.faults = dict(self.faults or {})
        if self.faults.get("setback_m") is not None:
            self.faults["setback_m"] = float(self.faults["setback_m"])
        self.files = {name: dict(record) for name, record in self.files.items()}
        if not isinstance(self.scheme, ClassScheme):
            parts = _known_to(ClassScheme, self.scheme).items()
            typed: dict[str, Any] = {k: v if isinstance(v, str) else tuple(v) for k, v in parts}
            self.scheme = ClassScheme(**typed)
            if len(self.scheme.labels) != len([*map(float, self.scheme.limits_ms)]) + 1:
                raise ValueError("its scheme's labels and limits do not match")
        if self.scheme == UNDATED_NEHRP:
            self.scheme = NEHRP
        if self.f0_kind not in (None, "fpeak", "f0"):
            raise ValueError("f0_kind is neither fpeak nor f0")
        # Earlier folders have ranges of their own, and are drawn on the common scale all the same.
        self.layers |= {name: layer.colour_range for name, layer in self.held.items()}
        sizes = (grid.cell, grid.width, grid.height, self.cell_m)
        if min(sizes) <= 0 or not math.isfinite(grid.west + grid.north + sum(sizes)):
            raise ValueError("its grid is impossible")
        if not isinstance(self.synthetic, bool):
            raise ValueError("synthetic is neither true nor false")
        if self.relation:
            self.relation["lowest_hz"] = float(self.relation["lowest_hz"])


class NewerFormatError(MapFolderError):
    """A later Microzone wrote the folder."""


class WordedFolderError(MapFolderError):
    """Its `notice` says the same in any language."""

    def __init__(self, notice: Notice) -> None:
        super().__init__(notice.text())
        self.notice = notice

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.notice,)


def damaged(folder: Path, reason: Notice | str) -> MapFolderError:
    """Make the error for a damaged map folder."""
    if isinstance(reason, str):
        reason = Notice("damage_other", cause=reason)
    return WordedFolderError(Notice("map_damaged", folder=str(folder), reason=reason))


def _local_note(record: Any) -> LocalNote:
    districts = [
        District(float(lat), float(lon), float(radius_km), bool(noted))
        for lat, lon, radius_km, noted in record["districts"]
    ]
    if not min(district.radius_km for district in districts) > 0:
        raise ValueError("a note's district has no size")
    return LocalNote(record["en"], record["fa"], districts)


def _known_to(kind: type, record: Any) -> dict[str, Any]:
    names = {known.name for known in fields(kind)}
    return {key: value for key, value in record.items() if key in names}
