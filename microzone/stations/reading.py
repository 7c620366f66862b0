"""Station files to one table, joined to their geometry."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd

from microzone.calls import public
from microzone.errors import Gravity, InputError, warn
from microzone.geography.bundled import data_path
from microzone.site.classes import ClassScheme
from microzone.site.evidence import BUNDLED_ZONATION
from microzone.stations.account import (
    EXCLUDED,
    NO_PARTNER,
    NO_RESULT,
    POSITION,
    headers_of,
)
from microzone.stations.assessments import OF_AN_ASSESSMENT, assessed
from microzone.stations.boreholes.files import LogReader, log_files
from microzone.stations.boreholes.linking import hole_rows, link_by_name, link_profiles
from microzone.stations.checking import assemble
from microzone.stations.classes import FIELDS_WITH_CLASSES, with_stated_classes
from microzone.stations.columns import (
    BAD_CELLS,
    BUNDLED,
    DEPTH_BOUNDS,
    FILE,
    OF_A_VS30,
    PLACE,
    ROW,
    SET_ASIDE,
    listed,
    named_rows,
)
from microzone.stations.corrections import (
    corrections_file,
    excluded_earlier,
    failed_names,
    has_corrected_position,
)
from microzone.stations.decisions import Decisions
from microzone.stations.inputs import Inputs, stacked, with_whole_numbers
from microzone.stations.links import locate_files, take_whole_logs
from microzone.stations.lookalikes import report_lookalikes
from microzone.stations.methods import with_methods
from microzone.stations.record import Stations
from microzone.stations.relations import RelationSource
from microzone.stations.rows import read_rows, with_every_field
from microzone.stations.schemes import load_scheme
from microzone.stations.table_file import TableFile
from microzone.stations.zonation import bundled_zonation, with_areas
from microzone.tables import Table, name_key, read_table
from microzone.tables.headers import AbsentColumnError
from microzone.tables.survey import FAILURES_FILE, STATIONS_FILE
from microzone.tables.text import partner_keys

Source = Path | str


@public
def read_stations(
    *sources: Source | Iterable[Source],
    geometry: Source | None = None,
    crs: str | None = None,
    columns: Mapping[str, str] | None = None,
    relation: RelationSource | None = None,
    with_bundled: bool = False,
    scheme: ClassScheme | Path | str | None = None,
    logs: Source | Iterable[Source] = (),
    spt_relation: str | None = None,
) -> gpd.GeoDataFrame:
    """Read station tables, borehole logs or survey folders into one checked table.

    Parameters
    ----------
    *sources
        The files or folders. With none, the bundled stations and zonation.
    geometry
        A file of positions, joined by station name.
    crs
        The system of projected positions that state none, such as EPSG:32639.
    columns
        Our column names, each with the header that the table has for it: `{"vs30": "Velocity"}`.
    relation
        The name or the TOML file of a relation from peak frequency to Vs30.
    with_bundled
        Add the bundled Iranian stations to yours.
    scheme
        2800 (the default), nehrp, asce7-22, ec8 or a file: the classes of a `Site class` column,
        and
        of the result's `site_class`.
    logs
        Files or folders of borehole logs, joined by the hole's name.
    spt_relation
        Vs from SPT: imai-tonouchi (the default), ohta-goto, hasancebi-ulusay or jafari.

    Returns
    -------
    geopandas.GeoDataFrame
        In EPSG:4326, with one row a position. A scheme or a relation that you chose is in the
        column `chosen_scheme` or `chosen_relation`, which `fit` and `build` follow.
        `attrs["relation"]` and `attrs["scheme"]` are those in use,
        `attrs["files"]` lists every file that was read, and `attrs["account"].rows` says
        what became of each row.

    Examples
    --------
    >>> import microzone
    >>> stations = microzone.read_stations("demo/survey")
    >>> stations["station"].iloc[0], stations.crs.to_epsg()
    ('SY001', 4326)
    """
    return stations_in_files(
        *sources,
        geometry=geometry,
        crs=crs,
        columns=columns,
        relation=relation,
        with_bundled=with_bundled,
        scheme=scheme,
        logs=logs,
        spt_relation=spt_relation,
    ).frame()


def stations_in_files(
    *sources: Source | Iterable[Source],
    relation: RelationSource | None = None,
    spt_relation: str | None = None,
    **reading: Any,
) -> Stations:
    """Read and assemble stations. The keywords are those of `read_stations`."""
    inputs, scheme = read_inputs(*sources, **reading)
    return assemble(inputs, relation, scheme, spt_relation)


def read_inputs(
    *sources: Source | TableFile | Iterable[Source | TableFile],
    geometry: Source | None = None,
    crs: str | None = None,
    columns: Mapping[str, str] | None = None,
    with_bundled: bool = False,
    scheme: ClassScheme | Path | str | None = None,
    logs: Source | Iterable[Source] = (),
    onto_a_map: bool = False,
) -> tuple[Inputs, ClassScheme]:
    """Read every row and hole as it stands, and say which scheme their classes were read in.

    `onto_a_map`, logs may belong to stations that these tables lack, and there may be no table.
    """
    given = _table_files(sources, crs)
    paths = [one.path for one in given]
    if geometry is not None and not paths:
        raise InputError("--geometry gives the positions for a table of results. Name that table.")
    if geometry is not None:
        given.append(TableFile(Path(geometry), crs=crs))
    files = [one.path for one in given]
    reader = LogReader(columns or {}, crs)
    tables = _read_tables(given, reader)
    own = len(tables)
    if with_bundled or not (paths or onto_a_map):
        files.append(data_path("iran_stations.csv"))
        tables.append(read_table(files[-1], FIELDS_WITH_CLASSES, positions="required"))
        files.append(data_path(BUNDLED_ZONATION))
        tables.append(bundled_zonation())

    stated = (Decisions.of(table.frame).scheme for table in tables)
    scheme = load_scheme(scheme or next(filter(None, stated), None))
    tables = _named_apart(tables, files, {one.name for one in given})
    tables = [with_stated_classes(table, scheme) for table in tables]
    tables = [with_areas(with_methods(table)) for table in tables]
    if geometry is not None:
        _refuse_doubtful_synthetic(tables[len(paths)])
    for table in tables[:own]:
        report_lookalikes(table)
    parts = [read_rows(table, path) for table, path in zip(tables, files, strict=True)]
    aside = []
    for number, (table, part) in enumerate(zip(tables, parts, strict=True)):
        row_at = {table.where(row): row for row in table.frame.index}
        parts[number] = part.assign(**{FILE: table.name, ROW: part[PLACE].map(row_at)})
        parts[number][BUNDLED] = number >= own
        gone = table.frame.drop(parts[number][ROW]).reindex(columns=["station"]).astype(object)
        aside.append(gone.assign(**{FILE: table.name, ROW: gone.index, SET_ASIDE: EXCLUDED}))
        if SET_ASIDE in part:
            bad = part[SET_ASIDE].notna()
            aside.append(parts[number].loc[bad, ["station", FILE, ROW, SET_ASIDE, BAD_CELLS]])
            parts[number] = parts[number][~bad].reset_index(drop=True)
        for file, verdict, lost in _lost_earlier(files[number], table):
            files.append(file)
            place = {FILE: table.name.replace(files[number].name, file.name), ROW: lost.index}
            aside.append(lost.to_frame().assign(**place, **{SET_ASIDE: verdict}))
    folders = [path.parent for path in files[: len(parts)]]
    log_paths = [Path(one) for one in ([logs] if isinstance(logs, str | PathLike) else logs)]
    files = [file for path in files for file in log_files(path)]
    for part, folder in zip(parts, folders, strict=True):
        files += link_profiles(part, folder, reader)
        take_whole_logs(part, folder)
        locate_files(part, folder)
    holes = [hole for path in log_paths for hole in reader.holes(path)]
    files += [file for path in log_paths for file in log_files(path)]
    reader.refuse_unmet()
    if holes and not onto_a_map:
        if not paths:
            raise InputError("--logs gives the logs for a table of positions. Name that table.")
        holes = link_by_name(parts[: len(paths)], holes)
    if geometry is not None:
        results, (sites, *bundled) = parts[: len(paths)], parts[len(paths) :]
        joined, taken = _join(stacked(results), sites, Path(geometry).name)
        parts = [joined, *bundled]
        verdicts = sites[ROW].isin(taken).map({True: POSITION, False: NO_PARTNER})
        sites = sites.filter(["station", FILE, ROW, BAD_CELLS])
        aside.append(sites.assign(**{SET_ASIDE: verdicts}))
    parts += [some for some in (with_every_field(hole_rows(holes)), *aside) if len(some)]
    rows = with_whole_numbers(stacked(parts))
    return Inputs(rows, [headers_of(table) for table in tables], files), scheme


def _refuse_doubtful_synthetic(sites: Table) -> None:
    """To leave such a position out would not do: its partner may have a position of its own."""
    for slip in sites.slips:
        if slip.field == "synthetic":
            raise InputError(f"{sites.where(slip.row)}: {slip.why}. {slip.remedy}")


def _lost_earlier(path: Path, table: Table) -> Iterator[tuple[Path, str, pd.Series]]:
    """Stations that a survey's table no longer has: the file that names them, why, and by row."""
    names = table.frame.get("station", pd.Series()).dropna()
    accounted = set(map(name_key, names))
    if corrections := corrections_file(path):
        excluded = excluded_earlier(corrections, names)
        accounted.update(excluded["processed_as"])
        yield corrections, EXCLUDED, excluded["station"]
    if path.name == STATIONS_FILE:
        failed = failed_names(path.parent)
        if len(failed := failed[~failed.map(name_key).isin(accounted)]):
            yield path.with_name(FAILURES_FILE), NO_RESULT, failed


def _named_apart(tables: list[Table], paths: list[Path], fixed: set[str]) -> list[Table]:
    """Tables of one name, such as two surveys' `stations.csv`, take their folders' names too.

    The `fixed` names are the caller's own.
    """
    names = [table.name for table in tables]
    seen: Counter[str] = Counter()
    apart = []
    for table, path in zip(tables, paths, strict=True):
        name = table.name
        if names.count(name) > 1 and name not in fixed:
            name = f"{path.resolve().parent.name}/{name}"
        seen[name] += 1
        apart.append(replace(table, name=f"{name} ({seen[name]})" if seen[name] > 1 else name))
    return apart


def _table_files(sources: Iterable[Any], crs: str | None) -> list[TableFile]:
    files: list[TableFile] = []
    for source in sources:
        if isinstance(source, TableFile):
            files.append(source)
        elif isinstance(source, str | PathLike):
            path = Path(source)
            survey = path / STATIONS_FILE
            is_survey = path.is_dir() and (survey.exists() or not log_files(path))
            files.append(TableFile(survey if is_survey else path, crs=crs))
        elif isinstance(source, Iterable) and not isinstance(source, pd.DataFrame):
            files += _table_files(source, crs)
        else:
            raise InputError(
                f"read_stations takes file names, not a {type(source).__name__}. "
                "Give a DataFrame straight to fit."
            )
    return list({(one.path, one.name): one for one in files}.values())


def _read_tables(files: list[TableFile], shared: LogReader) -> list[Table]:
    """A header that is chosen for all the files need be in only one of them."""
    tables = []
    misses = dict.fromkeys(shared.station_columns, 0)
    for file in files:
        path, reader = file.path, shared.of_file(file)
        chosen = dict(reader.station_columns)
        while True:
            try:
                tables.append(
                    reader.table(path, chosen)
                    or read_table(
                        path,
                        FIELDS_WITH_CLASSES,
                        columns=chosen,
                        positions="optional",
                        crs=file.crs,
                        name=file.name,
                        by_row=True,
                    )
                )
                break
            except AbsentColumnError as error:
                absent = [ours for ours in chosen if name_key(ours) == name_key(error.ours)]
                if not absent or absent[0] in file.columns or misses[absent[0]] == len(files) - 1:
                    raise
                misses[absent[0]] += 1
                del chosen[absent[0]]
    return tables


def _join(results: pd.DataFrame, sites: pd.DataFrame, name: str) -> tuple[pd.DataFrame, pd.Series]:
    """The sites' positions replace any but corrected ones, and their other columns fill blanks.

    Also gives the rows of the sites that were taken.
    """
    sites = sites.dropna(subset=["station", "lat", "lon"])
    if sites.empty:
        raise InputError(f"{name} needs station names and positions. Name them with --column.")
    sites = sites.assign(_key=sites["station"].map(name_key))
    sites = sites.drop_duplicates(["_key", "lat", "lon"]).set_index("_key")
    keys = results["station"].map(name_key, na_action="ignore")
    keys = keys.map(partner_keys(keys.dropna(), sites.index))
    used = sites.index.isin(keys)
    if not used.any():
        raise InputError(
            f"None of the table's names ({listed(results['station'].dropna().tolist())}) is among "
            f"those of {name} ({listed(sites['station'].tolist())}). "
            "Choose the column of names with --column station=HEADER."
        )
    if (twice := used & sites.index.duplicated(keep=False)).any():
        raise InputError(
            f"One name has several positions: {listed(named_rows(sites[twice]))}. Keep one of them."
        )
    matched = keys.isin(sites.index)
    if not matched.all():
        warn(f"No partner in {name} for: {listed(named_rows(results[~matched]))}.", Gravity.DROPPED)
    if not used.all():
        warn(f"No results for these positions: {listed(named_rows(sites[~used]))}.")

    partners = sites[used].reindex(keys).set_axis(results.index)
    placed = matched & ~has_corrected_position(results)
    results.loc[placed, ["lat", "lon"]] = partners.loc[placed, ["lat", "lon"]]
    # Copy a Vs30 together with its method and sigma, or a derived one would count as measured.
    of_vs30 = list(OF_A_VS30)
    lent = results["vs30"].isna() & partners["vs30"].notna()
    results.loc[lent, of_vs30] = partners.loc[lent, of_vs30]
    for depth, flag in DEPTH_BOUNDS.items():  # a bound goes only with its own depth
        partners[flag] = partners[flag].where(results[depth].isna())
    for column in partners.columns.intersection(OF_AN_ASSESSMENT):
        partners[column] = partners[column].mask(assessed(results))
    for column in partners.columns.drop(
        [PLACE, FILE, ROW, BUNDLED, BAD_CELLS, *of_vs30], errors="ignore"
    ):
        own = results.get(column)
        results[column] = partners[column] if own is None else own.combine_first(partners[column])
    return results, sites[ROW][used]
