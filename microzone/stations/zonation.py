"""Rows that state the class or Vs30 typical of an area, as an earlier zonation does."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import scipy  # its subpackages load on first use, which spares `hvsr` their start-up

from microzone.errors import Gravity, warn
from microzone.geography.bundled import data_path
from microzone.geography.positions import earth_centred_km
from microzone.site.classes import STANDARD_2800, ClassScheme
from microzone.site.evidence import BUNDLED_ZONATION, KINDS, ZONATION
from microzone.stations.classes import FIELDS_WITH_CLASSES, stated_classes
from microzone.stations.columns import listed, named_rows
from microzone.tables import Table, read_table
from microzone.tables.fields import OUTLINE
from microzone.tables.text import fold

AREA = "area_km2"
BUNDLED_SOURCE = "A published zonation of Tehran, known at second hand"
LEAST_AREA_KM2 = 0.05  # anything smaller is a building or a plot
_AREA_HEADER = re.compile(r"(area|مساحت)(km2|km²|sqkm|کیلومترمربع)")
_BOREHOLE_HEADER = re.compile(r"bor(e|ing)|hole|\bbh|well|گمانه|چاه")
_OF_ONE_SPOT = ["fpeak", "f0", "no_peak", "curve", "profile", "profile_method"]


def bundled_zonation() -> Table:
    """The districts of Tehran that have a class."""
    table = read_table(data_path(BUNDLED_ZONATION), FIELDS_WITH_CLASSES, positions="required")
    rows = table.frame.dropna(subset="class2800")
    names = "Tehran district " + rows["district"].astype(str)
    rows = rows.assign(station=names, vs30_method=ZONATION, source=BUNDLED_SOURCE)
    return replace(table, frame=rows.drop(columns="district"))


def with_areas(table: Table) -> Table:
    """Give `area_km2` that name, whether a polygon or a column states it."""
    rows = table.frame.copy()
    for label, header in table.others.items():
        if AREA not in rows and _AREA_HEADER.fullmatch(re.sub(r"[\W_]+", "", fold(header))):
            rows = rows.rename(columns={label: AREA})
    if OUTLINE.name in rows:
        outlined = rows.pop(OUTLINE.name)
        rows[AREA] = outlined.fillna(_areas_km2(rows))
        warn(
            f"{table.name}: each polygon ({outlined.count()}) is placed at its centre.",
            Gravity.ASSUMED,
        )
    of_boreholes = _BOREHOLE_HEADER.search(fold(table.headers.get("station", "")))
    if of_boreholes and AREA in rows and "vs30" in rows:
        method = rows.reindex(columns=["vs30_method"])["vs30_method"].astype(object)
        rows["vs30_method"] = method.mask(method.isna() & rows["vs30"].notna(), "measured")
    return replace(table, frame=rows)


def settle_zonation(rows: pd.DataFrame, scheme: ClassScheme) -> None:
    """Find the rows of a zonation, and give each its method, its Vs30 and its sigma."""
    zoned = rows["vs30_method"] == ZONATION
    if (found := _typical_of_an_area(rows)).any():
        warn(
            "These rows have an area, so they are read as an earlier zonation and not as "
            f"measurements: {listed(named_rows(rows[found]))}. For a value measured at the point, "
            "write measured in vs30_method."
        )
    if not (zoned := zoned | found).any():
        return
    rows[AREA] = _areas_km2(rows)
    by_class = zoned & rows["vs30"].isna()
    rows["class2800_given"] = rows["class2800_given"].fillna(rows["class2800"].where(by_class))
    classes = stated_classes(rows[by_class], scheme)
    for row, vs30_ms in rows["vs30"][zoned].to_dict().items():
        own, label = classes.get(row, (STANDARD_2800, STANDARD_2800.label(vs30_ms)))
        if label is None:
            continue
        median_ms, class_sigma = own.estimate(label)
        rows.loc[row, ["vs30", "vs30_method"]] = median_ms if row in classes else vs30_ms, ZONATION
        if pd.isna(rows.loc[row, "vs30_sigma"]):
            rows.loc[row, "vs30_sigma"] = np.hypot(class_sigma, KINDS[ZONATION].ln_sigma)


def _areas_km2(rows: pd.DataFrame) -> pd.Series:
    return pd.to_numeric(rows.reindex(columns=[AREA])[AREA], errors="coerce").astype(float)


def _typical_of_an_area(rows: pd.DataFrame) -> pd.Series:
    """Rows with an area and a value, and with no sign of having been measured at one spot."""
    area_km2 = _areas_km2(rows)
    found = (area_km2 >= LEAST_AREA_KM2) & np.isfinite(area_km2) & rows["vs30_method"].isna()
    found &= rows[["vs30", "class2800", "class2800_given", "class_given"]].notna().any(axis=1)
    found &= rows.reindex(columns=_OF_ONE_SPOT).isna().all(axis=1)
    if found.sum() < 2:
        return found
    # Zones of one size do not overlap: such points share the area of the district they lie in.
    for size_km2, same in rows[found].groupby(area_km2[found]):
        points_km = earth_centred_km(same["lon"], same["lat"])
        if scipy.spatial.KDTree(points_km).query(points_km, 2)[0][:, 1].min() < np.sqrt(
            size_km2 / np.pi
        ):
            found[same.index] = False
    return found
