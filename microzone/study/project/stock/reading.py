"""The tables and logs of a stock, read as one."""

from collections.abc import Sequence
from dataclasses import replace
from functools import reduce
from pathlib import Path

import pandas as pd

from microzone.site.classes import ClassScheme
from microzone.stations.columns import FILE
from microzone.stations.inputs import Inputs
from microzone.stations.reading import read_inputs
from microzone.stations.site_table import SiteTable
from microzone.stations.table_file import TableFile
from microzone.study.project.roles import Stock
from microzone.study.project.stock.joining import joined_by_name
from microzone.study.project.stock.naming import renamed
from microzone.study.settings import BuildSettings, HvsrSettings
from microzone.tables.survey import STATIONS_FILE


def named_site_table(hvsr: HvsrSettings, crs: str | None) -> SiteTable | None:
    """Read the table that [hvsr] names, which then places every recording."""
    return SiteTable(Path(hvsr.geometry), hvsr.crs or crs, hvsr.column) if hvsr.geometry else None


def site_table(folder: Path, stock: Stock, crs: str | None) -> SiteTable | None:
    """Read every table that places recordings or curves, as one."""
    recorded = stock.having("recording", "curve")
    names = {item.name: item.choice.station for item in recorded if item.choice.station}
    tables = []
    for item in stock.having("positions"):
        table = SiteTable(folder / item.file, item.crs_or(crs), item.choice.columns, item.name)
        table = table.with_files(names)
        tables.append(table.places_only() if item.also else table)
    return reduce(SiteTable.joined, tables) if tables else None


def ground_inputs(
    folder: Path, stock: Stock, surveys: Sequence[Path], settings: BuildSettings
) -> tuple[Inputs, ClassScheme]:
    """Read the `surveys`, then every log and table of stations, and join them by name."""
    items = stock.having("logs", "stations")
    measured = [TableFile(one / STATIONS_FILE, _survey_name(one, stock)) for one in surveys]
    files = [
        TableFile(folder / item.file, item.name, item.crs_or(settings.crs), item.choice.columns)
        for item in items
    ]
    inputs, scheme = read_inputs(
        *measured,
        *files,
        geometry=settings.geometry,
        crs=settings.crs,
        columns=settings.columns,
        with_bundled=settings.with_bundled,
        scheme=settings.scheme,
        logs=settings.logs,
    )
    # A table that is one sheet of a workbook has the sheet in its name.
    tables = [table["file"] for table in inputs.tables[len(measured) :]]
    choices = {table: item.choice for table, item in zip(tables, items, strict=False)}
    rows = inputs.rows
    for table, choice in choices.items():
        if choice.station or choice.prefix:
            own = renamed(rows[rows[FILE] == table], choice.station, choice.prefix)
            rows = pd.concat([rows.drop(own.index), own]).sort_index()
    of_surveys = rows[FILE].isin([one.name for one in measured])
    repeats = [table for table, choice in choices.items() if choice.repeat]
    rows = joined_by_name(rows, of_surveys, rows[FILE].isin(list(choices)), repeats)
    return replace(inputs, rows=rows), scheme


def _survey_name(survey: Path, stock: Stock) -> str:
    name = f"{survey.parent.name}/{survey.name}/{STATIONS_FILE}"
    return f"{name} (measured)" if any(item.name == name for item in stock.items) else name
