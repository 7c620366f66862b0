"""A small synthetic map folder whose every value is known in closed form."""

from dataclasses import asdict

import geopandas as gpd
import numpy as np

from microzone.atlas.manifest import GridRecord, Manifest, Note
from microzone.atlas.placing import staged_folder
from microzone.geography.grid import Grid
from microzone.publish.gis.rasters import RasterWriter
from microzone.site.classes import EUROCODE_8, NEHRP, STANDARD_2800

# West, north and cell: both grids lie over Tehran, and the second is the coarser.
ORIGINS = {"EPSG:32639": (520_000.0, 3_962_000.0, 500.0), "EPSG:4326": (51.0, 36.0, 1 / 60)}
NOTE = Note("Synthetic data, made for tests.", "داده‌های ساختگی برای آزمون.")
_ENDS = {
    "vs30": (1100, 120),
    "f0": (12, 0.5),
    "a0": (2, 6),
    "kg": (1, 40),
    "bedrock_depth": (5, 300),
}
OF_THE_GROUND = tuple(_ENDS)  # the quantities of a map with no rock shaking
GIVEN = {
    "vs30_basis": lambda row, column: np.where(row == 11, 0, 1 + column // 5 % 8),
    "no_peak_probability": lambda row, column: np.minimum(row / 40, 1),
}


def grid_of(manifest):
    return Grid(**asdict(manifest.grid))


def centre(manifest, row, column):
    """Latitude and longitude of a cell's centre."""
    lon, lat = grid_of(manifest).centres((slice(row, row + 1), slice(column, column + 1)))
    return lat.item(), lon.item()


def expected(grid, quantity, row, column):
    """Median, sigma and support at cells of `grid`, which may be `manifest.grid`.

    Vs30 runs from class I in the north-west corner to IV in the south-east, and on a small grid
    no two neighbours are alike.
    Rows 10 to 13 of columns 20 to 25 are NaN; the corners have values.
    """
    row, column = np.broadcast_arrays(row, column)
    south, east = row / max(grid.height - 1, 1), column / max(grid.width - 1, 1)
    first, last = _ENDS[quantity]
    median = first * (last / first) ** (0.7 * south + 0.3 * east)
    sigma = 0.15 + 0.1 * south + 0.3 * east + (0 if quantity == "vs30" else 0.2)
    support = 0.95 - 0.3 * south - 0.6 * east
    hole = (row >= 10) & (row <= 13) & (column >= 20) & (column <= 25)
    # At the precision that a map stores, so that what is read back can be compared exactly.
    steps = 2 ** (np.floor(np.log2(median)) - 8), 2 ** (np.floor(np.log2(sigma)) - 6), 1 / 256
    pairs = zip((median, sigma, support), steps, strict=True)
    return tuple(np.where(hole, np.nan, np.rint(values / step) * step) for values, step in pairs)


def make_stations(manifest):
    """Three stations on cell centres, and one outside the region."""
    height, width = manifest.grid.height, manifest.grid.width
    cells = [
        (height // 8, width // 6),
        (height // 2, width // 2),
        (height * 7 // 8, width * 3 // 4),
    ]
    lat, lon = zip(*(centre(manifest, *cell) for cell in [*cells, (-20, -20)]), strict=True)
    vs30, fpeak = [820.0, 390.0, 210.0, 600.0], [np.nan, 2.5, 1.2, np.nan]
    columns = {
        "station": ["SYN1", "SYN2", "ساختگی ۳", "SYN4"],
        "lat": lat,
        "lon": lon,
        "vs30": vs30,
        "vs30_sigma": [0.0, 0.15, 0.44, 0.0],
        "vs30_method": ["measured", "reported", "peak", "measured"],
        "fpeak": fpeak,
        "f0": np.nan,
        "a0": [np.nan, 3.0, 4.8, np.nan],
        "kg": [np.nan, 3.6, 19.2, np.nan],
        "bedrock_depth": np.nan,
        "slope": np.nan,
        "calibrate": True,
        "synthetic": True,
        "source": "synthetic",
        "class2800": [STANDARD_2800.label(value) for value in vs30],
        "site_class": [manifest.scheme.label(value) for value in vs30],
        "class_nehrp": [NEHRP.label(value) for value in vs30],
        "class_ec8": [EUROCODE_8.label(value) for value in vs30],
        "class2800_by_peak": [STANDARD_2800.label(120 * value) for value in fpeak],
        "class_conflict": False,
        "below_relation_limit": [False, False, True, False],
    }
    return gpd.GeoDataFrame(columns, geometry=gpd.points_from_xy(lon, lat), crs="EPSG:4326")


def make_folder(
    parent,
    region="plain",
    crs="EPSG:32639",
    *,
    width=60,
    height=40,
    quantities=("vs30", "f0"),
    grid=None,
    values=expected,
    given=None,
    **manifest_fields,
):
    """Write `parent/region`: GeoTIFFs, stations.geojson and manifest.json.

    `grid` replaces `crs`, `width` and `height`; other keywords set fields of the manifest.
    `given` has, by layer, a function of row and column.
    """
    folder = parent / region
    scheme = manifest_fields.get("scheme", STANDARD_2800)
    grid = grid or Grid(crs, *ORIGINS[crs], width, height)
    with RasterWriter(
        folder, grid, quantities, tags={"synthetic": "true"}, scheme=scheme, given=list(given or ())
    ) as writer:
        for block in grid.blocks():
            for quantity in quantities:
                writer.write(block, quantity, *values(grid, quantity, *np.mgrid[block]))
            for name, at in (given or {}).items():
                writer.write_given(block, name, at(*np.mgrid[block]))
    fields = {
        "f0_kind": "fpeak" if "f0" in quantities else None,
        "vs30_prior": "slope",
        "synthetic": True,
        "notes": [NOTE],
        "credits": ["Synthetic test data"],
        "created": "2026-01-01T00:00:00Z",
        "microzone_version": "0",
    }
    record = GridRecord(**asdict(grid))
    manifest = Manifest(
        region, record, grid.bounds, grid.cell_m, writer.ranges, **fields | manifest_fields
    )
    manifest.write(folder)
    stations = make_stations(manifest).to_json(drop_id=True, ensure_ascii=False)
    (folder / "stations.geojson").write_text(stations, encoding="utf-8")
    return folder, manifest


def place_map(parent, region, vs30, crs="EPSG:32639"):
    """Put a map of one Vs30 in place as a build does, with a record of each file."""

    def values(grid, quantity, row, column):
        return [np.full(row.shape, value, dtype=float) for value in (vs30, 0.125, 0.75)]

    with staged_folder(parent / region) as staging:
        made, _ = make_folder(staging, region, crs, quantities=("vs30",), values=values)
        for file in made.iterdir():
            file.rename(staging / file.name)
        made.rmdir()
        (staging / "microzone.gpkg").write_bytes(b"a stand-in for the GeoPackage")
    return parent / region


def folder_with_sesame(parent, stored):
    """A folder in which each station's two SESAME verdicts are stored as `stored`."""
    folder, manifest = make_folder(parent)
    stations = make_stations(manifest).assign(sesame_reliable=stored, sesame_clear=stored)
    (folder / "stations.geojson").write_text(stations.to_json(drop_id=True), encoding="utf-8")
    return folder
