"""What one file holds, judged by itself with the readers that the steps use."""

import re
from contextlib import suppress
from dataclasses import replace

import numpy as np

from microzone.errors import InputError
from microzone.hvsr.files import is_curve_file
from microzone.records.archives import is_archive, members
from microzone.records.formats import sniff
from microzone.records.formats.signatures import format_of
from microzone.records.formats.traces import Layout
from microzone.records.response import is_station_xml, read_inventory
from microzone.records.scanning import Source, scan
from microzone.stations.boreholes.formats import unread_format
from microzone.study.project.roles import OTHER, UNUSED
from microzone.study.project.stock import kinds
from microzone.study.project.stock.curves import examine_curve, examine_dispersion
from microzone.study.project.stock.found import Found, at_its_own_cost, pass_over
from microzone.study.project.stock.rasters import examine_raster
from microzone.study.project.stock.tabular import examine_table, may_be_ours
from microzone.study.project.stock.vectors import VECTOR_ROLES, examine_vector
from microzone.views import counted

# The roles that files of one content may have. The other files, or the user, say which.
_FAMILIES = (("recording", "array"), ("positions", "stations", "logs", "sensors"))
_QUIET_SUFFIXES = (
    *(".db", ".ini", ".lnk", ".url", ".log", ".md", ".py", ".m", ".ipynb", ".bat", ".sh", ".toml"),
    *(".html", ".htm", ".svg", ".qgs", ".qml", ".sld", ".lyr", ".mxd", ".lock", ".tmp", ".bak"),
    *(".jpg", ".jpeg", ".png", ".heic", ".pdf", ".doc", ".docx", ".ppt", ".pptx", ".mp4", ".eml"),
)
_DATA_SUFFIXES = (
    *(".mseed", ".miniseed", ".msd", ".sac", ".gcf", ".saf", ".v1", ".hv", ".ags", ".csv", ".tsv"),
    *(".xlsx", ".xls", ".ods", ".shp", ".gpkg", ".geojson", ".kml", ".kmz", ".dxf", ".tif", ".gpx"),
)
_SHORTEST_NOISE_S = 10
_LONGEST_NOTES_BYTES = 100_000
_DAMAGED = (
    "It is empty, damaged or in a format that is not read. Copy it again, or export it as "
    "miniSEED, CSV or a GIS file."
)


def examine(found: Found, layout: Layout, crs: str | None, *, is_named: bool = False) -> None:
    """Give a file its likely role, or the one that study.toml gives it if it reads so.

    Unless it `is_named` there, its role is its folder's, which is not meant for a photograph.
    """
    wanted = found.given.role
    with at_its_own_cost(found):
        _by_content(found, layout, crs)
    family = next((one for one in _FAMILIES if wanted in one), (wanted,))
    if not wanted or found.role in family or found.content is not None:
        return
    if found.role == OTHER and not is_named:
        return
    forced = Found(
        found.name, found.path, found.given, found.scheme, parts=found.parts, layer=found.layer
    )
    with at_its_own_cost(forced):
        _as_told(forced, layout, crs)
    if forced.is_used:
        vars(found).update(vars(forced))
    elif found.role != UNUSED:
        found.refuse(
            f'study.toml gives it the role "{wanted}", but it seems to be {found.holds}. Delete '
            f"that line to have it looked at again. {forced.holds}"
        )


def _by_content(found: Found, layout: Layout, crs: str | None) -> None:
    path = found.path
    if not path.is_file():
        raise InputError("It is a link that leads nowhere, or no ordinary file. Copy it again.")
    with path.open("rb") as stream:
        head = stream.read(kinds.HEAD_BYTES)
    kind, suffix = kinds.kind_of(path, head), path.suffix.lower()
    if kind == kinds.VECTOR:
        examine_vector(found, crs)
    elif kind == kinds.RASTER:
        examine_raster(found)
    elif kind == kinds.TABLE:
        examine_table(found, crs)
    elif kind == kinds.ARCHIVE:
        _examine_archive(found, layout, crs)
    elif kind not in (kinds.TEXT, kinds.BINARY):
        pass_over(found, kind)
    elif format_of(head[:4096]):
        _examine_recording(found, layout)
    elif kind == kinds.TEXT:
        _examine_text(found, kinds.text_of(head), layout, crs)
    elif suffix in _QUIET_SUFFIXES or not (head or suffix in _DATA_SUFFIXES):
        pass_over(found, "no data")
    elif sniff(path):
        _examine_recording(found, layout)
    else:
        found.refuse(_DAMAGED)
        if head.startswith(b"\x1f\x8b"):  # as Dinver's targets are
            with suppress(InputError):
                examine_dispersion(found)


def _examine_text(found: Found, text: str, layout: Layout, crs: str | None) -> None:
    path, suffix = found.path, found.path.suffix.lower()
    lines = [line for line in text.splitlines() if line.strip()]
    of_numbers = [line for line in lines if len(re.findall(r"(?<![^\s,;\"|])-?\d", line)) > 1]
    if is_curve_file(path):
        examine_curve(found)
    elif is_station_xml(path):
        _examine_instrument(found)
    elif why := unread_format(path):
        found.refuse(why)
    elif len(lines) > 20 and sniff(path):
        _examine_recording(found, layout)
    elif not may_be_ours(path, lines):
        found.refuse("It is a long text with no header that is known. Name its columns.")
    else:
        with at_its_own_cost(found):
            examine_table(found, crs)
        body = [line for line in lines if not line.startswith("#")]
        is_prose = len(of_numbers) < max(2, len(body) / 2) and suffix not in _DATA_SUFFIXES
        is_prose &= path.stat().st_size < _LONGEST_NOTES_BYTES
        says_nothing = found.role == UNUSED and found.rows.empty
        if says_nothing and (is_prose or suffix in _QUIET_SUFFIXES):
            pass_over(found, "notes or settings")
        elif says_nothing and not of_numbers and suffix not in (".csv", ".tsv"):
            found.refuse(_DAMAGED)


def _as_told(found: Found, layout: Layout, crs: str | None) -> None:
    role = found.given.role
    if role in ("recording", "array"):
        _examine_recording(found, layout)
    elif role == "curve":
        examine_curve(found)
    elif role == "instrument":
        _examine_instrument(found)
    elif role == "dispersion":
        examine_dispersion(found)
    elif role == "elevation":
        examine_raster(found)
    elif role in VECTOR_ROLES:
        examine_vector(found, crs)
    else:
        examine_table(found, crs)
        if role == "sensors" and not found.is_used:
            found.role = role  # arrays read it in their own way
    if found.role == OTHER:
        found.refuse("")


def _examine_instrument(found: Found) -> None:
    stations = sum(len(network) for network in read_inventory(found.path))
    found.take("instrument", f"the responses of {counted(stations, 'station')}")


def _examine_archive(found: Found, layout: Layout, crs: str | None) -> None:
    if not is_archive(found.path):
        raise InputError("It is an archive. Unpack it, or give it the ending .zip.")
    if all(name.lower().endswith(_QUIET_SUFFIXES) for name in members(found.path)):
        pass_over(found, "an archive of pictures or documents")
        return
    try:
        _examine_recording(found, layout)
    except InputError as error:
        with suppress(InputError):
            examine_table(found, crs)
        if not found.is_used:
            raise error


def _examine_recording(found: Found, layout: Layout) -> None:
    source = Source(found.path, layout)
    if is_archive(found.path):
        faults = []
        for member in members(found.path):
            try:
                found.waves += scan(replace(source, member=member), f"{found.name}/{member}")
            except InputError as error:
                faults.append(error)
        if not found.waves:
            raise faults[0]
    else:
        found.waves = scan(source, found.name)
    headers = [part.header for part in found.waves]
    found.synthetic = any(header.synthetic for header in headers)
    places = [(one.lon, one.lat) for one in headers if None not in (one.lon, one.lat)]
    found.points = np.array(places, float).reshape(-1, 2)
    minutes = sum(end - start for start, end in found.waves[0].spans) / 60
    is_shot = minutes * 60 < _SHORTEST_NOISE_S and not any(one.triggered for one in headers)
    if is_shot and len(headers) == 1 and not found.given.role:
        raise InputError(
            f"It lasts {minutes * 60:.1f} s, as a shot does, which is too short for H/V. Of MASW, "
            "give the dispersion curve."
        )
    what = f"{minutes:.0f} min of recording"
    if all(header.triggered for header in headers):
        what = "an earthquake's record"
    if len(headers) > 1:
        what = counted(len(headers), "recording")
    found.take("recording", what)
