"""Small made-up project folders, and their stock."""

from dataclasses import replace

import geopandas as gpd
import numpy as np
import rasterio
import shapely
from affine import Affine
from obspy import Stream, Trace, UTCDateTime

from microzone.study.progress import silent
from microzone.study.project.decisions import Decisions, read_tables
from microzone.study.project.decisions_file import editing, entry_of, set_setting, table_in
from microzone.study.project.listing import list_folder
from microzone.study.project.roles import ROLES
from microzone.study.project.stock.taking import take_stock
from microzone.study.settings import HvsrSettings

UTM = "EPSG:32639"
TOWN = shapely.box(618_000, 4_033_000, 624_000, 4_040_000)  # about 36.47 N, 52.35 E
HALVES = [shapely.box(x, 4_033_000, x + 3000, 4_040_000) for x in (618_000, 621_000)]
RESULTS = "station,lat,lon,vs30\nA,36.47,52.34,300\nB,36.48,52.36,400\n"


def write(folder, name, content):
    path = folder / name
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def record(folder, name, code, hour=0, samples=600):
    noise = np.random.default_rng(list(name.encode())).integers(
        -99, 99, (3, samples), dtype=np.int32
    )
    header = {"station": code, "sampling_rate": 10, "starttime": UTCDateTime(2024, 1, 1, hour)}
    traces = [Trace(x, header | {"channel": f"HH{c}"}) for x, c in zip(noise, "ZNE", strict=True)]
    Stream(traces).write(write(folder, name, ""), "MSEED")


def layer(folder, name, shapes, /, crs=UTM, layer=None, **columns):
    gpd.GeoDataFrame(columns, geometry=shapes, crs=UTM).to_file(folder / name, layer=layer)
    if crs is None:
        (folder / name).with_suffix(".prj").unlink()


def raster(folder, name, west=617_000, bands=1, dtype="float32"):
    cells = 70 + np.indices((bands, 90, 80)).sum(axis=0) / 7
    grid = {"crs": UTM, "transform": Affine(100, 0, west, 0, -100, 4_041_000), "dtype": dtype}
    with rasterio.open(folder / name, "w", "GTiff", 80, 90, bands, **grid) as file:
        file.write(cells.astype(dtype))


def stock_of(folder, **flags):
    """Take stock, and hold that the roles which a first run would record change nothing."""
    decisions = Decisions.of(folder, read_tables(folder), flags)
    ignored = [name for name, one in decisions.files.items() if one.role == "ignore"]
    listing = list_folder(folder, folder / "results", ignored)
    hvsr = decisions.of_step("hvsr", HvsrSettings)
    stock = take_stock(listing, decisions, hvsr, silent)
    recorded = {item.name: item.choice for item in stock.having(*ROLES)} | dict(decisions.files)
    assert take_stock(listing, replace(decisions, files=recorded), hvsr, silent) == stock
    assert not any(str(folder) in item.holds for item in stock.items)
    return stock


def roles_in(stock):
    return {item.name: item.role for item in stock.items}


def enter(folder, files, settings=None):
    with editing(folder) as document:
        for name, value in (settings or {}).items():
            set_setting(document, name, value)
        for name, choice in files.items():
            table_in(document, "files")[name] = entry_of(choice)


def after_each_answer(folder, question, **flags):
    """The stock with each answer alone in study.toml. Each must settle its question."""
    stocks = []
    for answer in question.answers:
        enter(folder, answer.files, answer.settings)
        stocks.append(stock_of(folder, **flags))
        assert question.text not in [one.text for one in stocks[-1].questions]
        (folder / "study.toml").unlink()
    assert stocks
    return stocks
