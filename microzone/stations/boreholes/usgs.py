"""The USGS's text of a cone test: a table, under a title block that names and places it."""

import re
from dataclasses import replace

from microzone.errors import UnknownCrsError
from microzone.stations.boreholes.holes import LogSheet
from microzone.stations.boreholes.titles import title_pairs, with_columns
from microzone.tables.text import cell_text, header_key, quoted

_VOID = "-32768"
# By datum, the EPSG code that its northern UTM zones count from.
_ZONES_FROM = {"1927nad": 26700, "nad27": 26700, "nad1927": 26700, "wgs84": 32600, "1984wgs": 32600}
_ZONES_FROM |= {"1983nad": 26900, "nad83": 26900, "nad1983": 26900}
_LAST_AMERICAN_ZONE = 22


def as_usgs_cone(log: LogSheet) -> LogSheet | None:
    """The log with its name, position and source offset, if its title block is the USGS's."""
    said = {header_key(label): cell_text(value) for label, value in title_pairs(log.sheet)}
    if "qc" not in log.found or not said.keys() >= {"filename", "utmxm", "utmym"}:
        return None
    columns = {"x (m)": said["utmxm"], "y (m)": said["utmym"]}
    for key, value in said.items():
        if key.startswith("surfacehorizoffset") and key.endswith("m"):
            columns["source_offset (m)"] = value
    voided = [["" if cell == _VOID else cell for cell in cells] for cells in log.sheet.columns]
    sheet = replace(log.sheet, columns=[*voided])
    log = replace(log, sheet=sheet, title=said["filename"], crs=_system(said, log))
    return with_columns(log, columns)


def _system(said: dict[str, str], log: LogSheet) -> str:
    """The datum matters: in California a NAD27 grid is 200 m from that of WGS 84."""
    zone, datum = said.get("utmgridzone", ""), said.get("datum", "")
    number = re.fullmatch(r"(\d\d?) ?[N-X]?", zone.upper(), re.ASCII)
    first = _ZONES_FROM.get(header_key(datum))
    if number and first and 1 <= int(number[1]) <= _LAST_AMERICAN_ZONE:
        return f"EPSG:{first + int(number[1])}"
    if log.crs:
        return log.crs
    raise UnknownCrsError(
        f"{log.sheet.name}: the UTM zone {quoted(zone)} on the datum {quoted(datum)} is not known. "
        "Give the system with --crs; zone 10 on NAD27 is --crs EPSG:26710."
    )
