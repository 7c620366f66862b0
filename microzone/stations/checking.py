"""Rows from any source become the one station table that the maps are built from."""

from collections.abc import Container
from dataclasses import replace
from pathlib import Path

import geopandas as gpd
import pandas as pd

from microzone.errors import Gravity, InputError, warn
from microzone.site.classes import STANDARD_2800, ClassScheme
from microzone.site.relations import IRAN_RELATION, PeakRelation
from microzone.stations import decisions, evidence
from microzone.stations.account import Account, headers_of
from microzone.stations.analyses import drop_outdated, settle_spectra
from microzone.stations.assessments import report_mixed_scenarios
from microzone.stations.boreholes.files import LogReader
from microzone.stations.boreholes.linking import link_profiles
from microzone.stations.boreholes.logs import with_logs
from microzone.stations.classes import COMPUTED, FIELDS_WITH_CLASSES, with_stated_classes
from microzone.stations.columns import (
    BUNDLED,
    CURVE,
    FIELDS,
    FILE,
    HOLE_FIGURE,
    LOG,
    LOWER_BOUND,
    NO_PEAK,
    OF_THE_INPUT,
    ON_THE_MAP,
    ROW,
    SET_ASIDE,
    listed,
    named_rows,
)
from microzone.stations.decisions import Decisions
from microzone.stations.flat import without_peak
from microzone.stations.inputs import Inputs
from microzone.stations.links import locate_files
from microzone.stations.merging import merge_positions, site_numbers, vs30_ranks
from microzone.stations.record import Stations
from microzone.stations.relations import (
    RelationSource,
    default_relation,
    load_relation,
    refuse_synthetic_relation,
    relation_file,
)
from microzone.stations.rows import station_rows
from microzone.stations.suspects import report_suspects
from microzone.stations.zonation import settle_zonation, with_areas
from microzone.tables import table_from_frame

_ALWAYS = (
    *("station", "lat", "lon", "vs30", "vs30_sigma", "vs30_method", "fpeak", "f0", "a0", "kg"),
    *("bedrock_depth", "slope", "calibrate", "synthetic", "source"),
    *("site_class", "class2800", "class_nehrp", "class_ec8", "class2800_by_peak"),
    *("class_conflict", "below_relation_limit"),
)
_ADDED = [*COMPUTED, "class2800_by_peak"]
_TEXT = [field.name for field in FIELDS if field.kind in ("text", "class")] + _ADDED


def check_stations(
    frame: pd.DataFrame, relation: RelationSource | None = None, scheme: ClassScheme | None = None
) -> gpd.GeoDataFrame:
    """Do for a frame what `read_stations` does for files. Its own output passes unchanged."""
    return stations_in_frame(frame, relation, scheme).frame()


def stations_in_frame(
    frame: pd.DataFrame, relation: RelationSource | None = None, scheme: ClassScheme | None = None
) -> Stations:
    """Check a frame. One from `read_stations`, or a slice of it, keeps its holes and curves."""
    if isinstance(frame, pd.DataFrame) and not len(frame):
        raise InputError("The table has no stations.")
    earlier = Stations.behind(frame)
    if earlier and not (relation or scheme) and earlier.is_still(frame):
        return earlier
    table = table_from_frame(frame, FIELDS_WITH_CLASSES, positions="optional")
    scheme = scheme or Decisions.of(table.frame).scheme or STANDARD_2800
    rows = station_rows(with_areas(with_stated_classes(table, scheme)))
    ours = {"lat", "lon", NO_PEAK, *(field.name for field in FIELDS)}
    for column in set(rows) & set(frame) - ours:
        rows[column] = frame[column].array  # the user's own columns keep their types
    known_logs = rows["station"].map(earlier.logs if earlier else {}).astype(object)
    rows[LOG] = None
    unlinked = rows[known_logs.isna()].copy()
    files = link_profiles(unlinked, Path(), LogReader())
    rows[LOG] = unlinked[LOG]
    locate_files(rows, Path())
    rows = rows.assign(**{FILE: table.name, ROW: table.frame.index})
    inputs = Inputs(rows, [headers_of(table)], [*(earlier.inputs.files if earlier else ()), *files])
    stations = assemble(inputs, relation, scheme, earlier=earlier, keep=frame.columns)
    if not earlier:
        return stations
    names = stations.table["station"]
    logs = {name: earlier.logs[name] for name in names if name in earlier.logs}
    curves = {name: earlier.curves[name] for name in names if name in earlier.curves}
    figures = {name: earlier.hole_figures[name] for name in names if name in earlier.hole_figures}
    return replace(
        stations,
        logs={**stations.logs, **logs},
        curves={**stations.curves, **curves},
        hole_figures={**stations.hole_figures, **figures},
    )


def assemble(
    inputs: Inputs,
    named: RelationSource | None = None,
    scheme: ClassScheme = STANDARD_2800,
    spt_relation: str | None = None,
    *,
    earlier: Stations | None = None,
    keep: Container[str] = (),
) -> Stations:
    """Make stations from evidence: join the holes, merge the rows, and settle Vs30 and classes.

    Every way in ends here, so the same evidence gives the same stations. `named` is the relation
    that the user chose. `earlier` is the record that these rows are a slice of: its relation
    holds, and what it warned of is not said again. Optional columns that are empty are dropped,
    unless they are in `keep`.
    """
    decided = Decisions.of(inputs.rows)
    given = _complete(inputs.rows)
    offered = with_logs(given, spt_relation)
    rows = offered[offered[SET_ASIDE].isna()]
    inferred = rows.infer_objects().select_dtypes(["integer", "bool"])
    rows = _placed(_with_flags(rows.astype(inferred.dtypes.to_dict())))

    peaks = _peak_column(rows, decided.peak_column)
    relation: PeakRelation | None
    if named is not None:
        relation = load_relation(named)
        refuse_synthetic_relation(named, rows)
    elif decided.relation or earlier:
        relation = decided.relation or (earlier.relation if earlier else None)
    else:
        relation = default_relation(evidence.with_single_peaks_shared(rows), peaks)

    settle_zonation(rows, scheme)
    evidence.settle_given_values(rows, relation)
    site = site_numbers(rows)
    settle_spectra(rows)
    drop_outdated(rows, site, vs30_ranks(rows))
    stations = evidence.with_single_peaks_shared(_with_unique_names(merge_positions(rows, site)))
    stations = stations.astype({column: object for column in _TEXT if column in stations})
    for column in stations.select_dtypes(exclude="integer").columns.difference(OF_THE_INPUT):
        if column in rows and pd.api.types.infer_dtype(rows[column]) == "integer":
            stations[column] = stations[column].astype("Int64")  # a gap makes no 12.0 of 12
    stations = stations.copy()  # in one piece, or pandas warns as a wide table gains columns
    stations[NO_PEAK] = without_peak(stations)
    peak_hz = stations[peaks or "fpeak"]
    if relation is not None or not earlier:
        evidence.derive_from_peaks(stations, peak_hz, relation, again=named is not None)
    evidence.classify(stations, peak_hz, scheme)
    stations["site_class"] = evidence.class_labels(scheme, stations["vs30"])
    lowest_hz = relation.lowest_hz if relation else 0
    stations["below_relation_limit"] = stations["vs30"].isna() & (peak_hz < lowest_hz)
    if not earlier or named is not None:  # another relation may overrule other classes
        evidence.report_overruled_classes(stations, scheme)
    if not earlier:
        report_suspects(rows, stations)
        report_mixed_scenarios(stations)

    guided = relation is not None or bool(stations["vs30"].notna().any())
    account = Account(
        inputs.tables, offered, rows, site, stations, peaks or "fpeak", scheme, guided
    )
    if earlier:
        account = earlier.account
        if named is not None and account.stations["station"].equals(stations["station"]):
            account = replace(account, stations=stations, peaks_give_vs30=guided)

    given[ON_THE_MAP] = pd.Series(stations["station"].to_numpy()[site], rows.index, dtype=object)
    files = list(dict.fromkeys(filter(None, [*inputs.files, relation_file(named)])))
    # A relation that the user chose keeps its exponent. The default one gives way to their data.
    is_chosen = named is not None or decided.relation or relation != IRAN_RELATION
    overrules_fpeak = peaks == "f0" and stations["fpeak"].notna().any()
    by_name = stations.set_index("station")
    return Stations(
        table=_laid_out(stations, keep),
        inputs=Inputs(given, inputs.tables, files),
        account=account,
        scheme=scheme,
        relation=relation,
        peak_column=peaks,
        decisions=Decisions(
            scheme, relation if is_chosen else None, "f0" if overrules_fpeak else None
        ),
        logs=dict(by_name[LOG].dropna()),
        curves=dict(by_name[CURVE].dropna()),
        hole_figures=dict(by_name[HOLE_FIGURE].dropna()),
    )


def _complete(rows: pd.DataFrame) -> pd.DataFrame:
    """A copy with every private column, in which each row that is to be used has a name."""
    absent = [column for column in (*OF_THE_INPUT, NO_PEAK) if column not in rows]
    rows = rows.reindex(columns=[*rows.columns, *absent]).reset_index(drop=True)
    rows = rows.drop(columns=list(decisions.COLUMNS), errors="ignore")
    rows = rows.astype(dict.fromkeys(["station", LOG, CURVE, HOLE_FIGURE], object))
    rows.attrs = {}
    used = rows.index[rows[SET_ASIDE].isna()]
    if used.empty:
        raise InputError("corrections.csv excludes every station. Keep at least one.")
    numbers = pd.Series([f"#{number + 1}" for number in range(len(used))], used, dtype=object)
    return rows.assign(station=rows["station"].where(rows["station"].notna(), numbers))


def _peak_column(rows: pd.DataFrame, chosen: str | None) -> str | None:
    """The user's own rows choose, and the bundled ones only where theirs have no peak."""
    if chosen and rows[chosen].notna().any():
        return chosen
    return evidence.peak_column(rows[~rows[BUNDLED].isin([True])]) or evidence.peak_column(rows)


def _with_flags(rows: pd.DataFrame) -> pd.DataFrame:
    synthetic = rows["synthetic"].astype("boolean").fillna(False).astype(bool)
    if synthetic.any() and not synthetic.all():
        raise InputError(
            f"{named_rows(rows[synthetic])[0]} is synthetic and {named_rows(rows[~synthetic])[0]} "
            "is not. Made-up stations never enter a map of real ones: map them apart."
        )
    calibrate = rows["calibrate"].astype("boolean").fillna(True).astype(bool)
    return rows.assign(synthetic=synthetic, calibrate=calibrate)


def _placed(rows: pd.DataFrame) -> pd.DataFrame:
    unplaced = rows["lat"].isna() | rows["lon"].isna()
    if unplaced.all():
        raise InputError(
            f"No station has a position, starting with {named_rows(rows)[0]}. Add lat and lon "
            "columns, name yours with --column lat=HEADER --column lon=HEADER, or give a file "
            "of positions with --geometry."
        )
    if unplaced.any():
        warn(
            f"Left out for want of a position: {listed(named_rows(rows[unplaced]))}.",
            Gravity.DROPPED,
        )
    return rows[~unplaced].copy()


def numbered(names: pd.Series) -> pd.Series:
    """Each repeat of a name gains (2), (3) and so on, passing over names that exist."""
    names, taken = names.copy(), set(names)
    copies: dict[str, int] = {}
    for row, name in names[names.duplicated()].items():
        unique = name
        while unique in taken:
            copies[name] = copies.get(name, 1) + 1
            unique = f"{name} ({copies[name]})"
        taken.add(unique)
        names[row] = unique
    return names


def _with_unique_names(stations: pd.DataFrame) -> pd.DataFrame:
    repeated = stations["station"].duplicated()
    if not repeated.any():
        return stations
    stations["station"] = numbered(stations["station"])
    renamed = listed(named_rows(stations[repeated]))
    warn(f"Names used at more than one position were numbered: {renamed}.")
    return stations


def _laid_out(stations: pd.DataFrame, keep: Container[str]) -> gpd.GeoDataFrame:
    optional = [field.name for field in FIELDS if field.name not in _ALWAYS]
    used = [column for column in optional if column in keep or stations[column].notna().any()]
    if NO_PEAK not in keep and not stations[NO_PEAK].any():
        stations = stations.drop(columns=NO_PEAK)
    others = [c for c in stations if c not in (*_ALWAYS, *optional, *OF_THE_INPUT, "geometry")]
    for column in _TEXT:
        texts = stations[column].astype(object)
        stations[column] = texts.where(texts.notna(), None)
    stations[LOWER_BOUND] = stations[LOWER_BOUND].astype("boolean").fillna(False).astype(bool)
    points = gpd.points_from_xy(stations["lon"], stations["lat"], crs="EPSG:4326")
    return gpd.GeoDataFrame(stations[[*_ALWAYS, *used, *others]], geometry=points)
