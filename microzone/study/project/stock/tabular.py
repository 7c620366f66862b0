"""A table by itself: logs, results, positions, corrections or a curve."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice, product
from pathlib import Path

import pandas as pd

from microzone.errors import InputError, UnknownCrsError, held_warnings
from microzone.stations.boreholes.fields import LOG_FIELDS, OF_TESTS
from microzone.stations.boreholes.files import LogReader
from microzone.stations.boreholes.hole import Hole
from microzone.stations.columns import FIELDS, LOG, SET_ASIDE
from microzone.stations.corrections import read_corrections
from microzone.stations.inputs import Inputs
from microzone.stations.reading import read_inputs
from microzone.stations.table_file import TableFile
from microzone.study.project.stock.curves import examine_curve, examine_dispersion
from microzone.study.project.stock.found import STAND_IN_CRS, Found
from microzone.study.project.stock.joining import PEAKS, RESULTS, has_result
from microzone.study.project.stock.water import WaterColumn, water_column
from microzone.tables.fields import ZONE
from microzone.tables.headers import RivalColumnsError, Wanted, list_headers
from microzone.tables.survey import CORRECTIONS_FILE
from microzone.tables.text import quoted
from microzone.views import counted

_LONG_TEXT_BYTES = 2_000_000
_MOST_ANSWERS = 12
_KNOWN = Wanted((*FIELDS, *LOG_FIELDS), None, False)
_ZONE = Wanted([ZONE], None, False)
LOG_WORDS = {"spt": "SPT", "vs": "Vs", "cone": "a cone test"}
_RESULT_WORDS = {"vs30": "Vs30", "bedrock_depth": "rock", "water_table": "water", "lpi": "LPI"}

Rivals = dict[str, list[str]]  # by our field, the headers that could be it


def may_be_ours(path: Path, lines: Sequence[str]) -> bool:
    """Whether a text is worth reading: it is short, or its first lines have a header of ours."""
    if path.stat().st_size < _LONG_TEXT_BYTES or lines[0].startswith(('"GROUP"', '"**')):
        return True
    cells = [cell for line in lines for gap in ('[,;\t|"]', r"\s") for cell in re.split(gap, line)]
    return bool(_KNOWN.recognised(cells) & {"station", *RESULTS, *OF_TESTS})


def examine_table(found: Found, crs: str | None) -> None:
    """Read a table, and ask all that stands in the way of its reading."""
    found.is_table, wanted = True, found.given.role
    if wanted == "corrections":
        _examine_corrections(found)
        return
    try:
        inputs, rivals = _read(found, crs)
    except InputError:
        if _is_a_curve(found):
            return
        raise
    rows = inputs.rows
    rows = rows[rows[SET_ASIDE].isna()] if SET_ASIDE in rows else rows
    holes = [log for log in rows[LOG] if isinstance(log, Hole) and log.logs]
    is_of_places = rows["station"].nunique() > 1 or rows["lat"].nunique() > 1
    if not (holes or is_of_places) and _is_a_curve(found):
        if found.crs != STAND_IN_CRS and rows["lat"].notna().any():
            found.points = rows[["lon", "lat"]].dropna().to_numpy(float)[:1]
        return
    others = inputs.tables[0]["other_headers"]
    if not wanted and not holes and _seems_corrections(found, rows, others):
        _examine_corrections(found)
        return
    if rows["station"].isna().all() and (rows["lat"].isna().all() or not has_result(rows).any()):
        headers = [*(one["header"] for one in inputs.tables[0]["fields"]), *others]
        raise InputError(
            f"No column names its stations or holes. {list_headers(headers)} If it holds data, "
            "rename them, or give --column station=HEADER in study.toml."
        )
    water = None if holes else water_column(rows, inputs.tables[0])
    if water and water.is_certain:
        columns = {**found.given.columns, "water_table": water.header}
        found.given, found.lacks_crs = replace(found.given, columns=columns), False
        examine_table(found, crs)
        return
    found.rows, found.points = rows, rows[["lon", "lat"]].dropna().to_numpy(float)
    found.synthetic = bool(rows["synthetic"].isin([True]).any())
    found.has_results = bool(has_result(rows).any())
    if holes and rows["profile"].isna().all():
        found.take("logs", _logs_held(holes))
        unlogged = rows[has_result(rows, (LOG,)) & ~rows[LOG].isin(holes)]
        if len(unlogged):
            found.holds += f", and {_results_held(unlogged)}"
    elif wanted == "logs":
        raise InputError("It has no hole with tests or soil by depth. Check its headers.")
    elif found.has_results:
        found.take("stations", _results_held(rows))
    elif len(found.points):
        found.take("positions", counted(len(found.points), "position"))
    else:
        found.refuse(
            f"It has names, but no result or position that is known. {list_headers(others)} If "
            "it holds data, rename them, or give --column vs30=HEADER or the like in study.toml."
        )
    if found.is_used and rivals:
        _ask_for_columns(found, rivals)
    elif water and not found.has_results:
        _ask_of_water(found, water)


def _ask_of_water(found: Found, water: WaterColumn) -> None:
    header = quoted(water.header)
    if water.is_too_large:
        found.why_idle = (
            f"Its {header} is too large for a depth, and may be a height above the sea. Add a "
            "column water_table: the ground's height less the water's, in metres."
        )
        if not found.is_used:
            found.refuse(found.why_idle)
    elif not found.given.role:
        columns = {**found.given.columns, "water_table": water.header}
        answers = [
            ("a depth below the ground", found.as_role("stations", columns=columns)),
            ("anything else", found.as_role("positions" if found.is_used else "ignore")),
        ]
        text = f"In {found.name}, is {header} the depth of the water table below the ground?"
        found.ask("column", text, answers)


def _read(found: Found, crs: str | None) -> tuple[Inputs, Rivals]:
    """Read with a stand-in for an unknown system, and for each column in doubt."""
    found.crs, found.columns = found.given.crs or crs, dict(found.given.columns)
    if found.layer:
        found.columns["sheet"] = found.layer
    may_drop_crs = bool(crs) and not found.given.crs
    rivals: Rivals = {}
    while True:
        try:
            inputs = _inputs(found, found.crs)
            break
        except UnknownCrsError:
            if found.lacks_crs or found.given.crs:
                raise
            found.crs, found.lacks_crs = STAND_IN_CRS, True
        except RivalColumnsError as error:
            if error.ours in found.columns or len(set(error.headers)) < len(error.headers):
                raise
            rivals[error.ours], found.columns[error.ours] = error.headers, error.headers[0]
        except InputError as error:
            if not may_drop_crs or "look like degrees" not in str(error):
                raise
            found.crs, found.needs_no_crs, may_drop_crs = None, True, False
    if may_drop_crs and _ZONE.recognised(inputs.tables[0]["other_headers"]):
        with suppress(InputError), held_warnings() as held:
            own = _inputs(found, None)
            if not any("district" in problem.message for problem in held):  # it states its zone
                inputs, found.crs, found.needs_no_crs, found.lacks_crs = own, None, True, False
    return inputs, rivals


def _inputs(found: Found, crs: str | None) -> Inputs:
    file = TableFile(found.path, found.name, crs, found.columns)
    inputs = read_inputs(file, scheme=found.scheme)[0]
    if inputs.rows[LOG].isna().all():
        # A log with two columns for one thing passes for a table of stations.
        try:
            LogReader().of_file(file).holes(found.path)
        except InputError as error:
            rivals = error.__cause__
            if isinstance(rivals, RivalColumnsError) and _is_log_with(file, rivals):
                raise rivals from None
    return inputs


def _is_log_with(file: TableFile, rivals: RivalColumnsError) -> bool:
    """Whether it has logs once these columns, and any others in doubt, are chosen."""
    columns = {**file.columns, rivals.ours: rivals.headers[0]}
    chosen = TableFile(file.path, file.name, file.crs, columns)
    try:
        return bool(LogReader().of_file(chosen).holes(file.path))
    except InputError as error:
        more = error.__cause__
        is_new = isinstance(more, RivalColumnsError) and more.ours not in columns
        return is_new and isinstance(more, RivalColumnsError) and _is_log_with(chosen, more)


def _ask_for_columns(found: Found, rivals: Rivals) -> None:
    """One question for all of them, since a file has one entry."""
    answers = []
    for headers in islice(product(*rivals.values()), _MOST_ANSWERS):
        chosen = dict(zip(rivals, headers, strict=True))
        choice = found.as_role(found.given.role, columns={**found.given.columns, **chosen})
        answers.append((" and ".join(map(quoted, headers)), choice))
    asked = (f"is {ours} in {' or '.join(map(quoted, own))}" for ours, own in rivals.items())
    found.ask("column", f"In {found.name}, {', and '.join(asked)}?", answers)


def _is_a_curve(found: Found) -> bool:
    if found.given.columns or found.layer:
        return False
    for examine in (examine_dispersion, examine_curve):
        with suppress(InputError):
            examine(found)
            found.lacks_crs = found.needs_no_crs = False
            return True
    return False


def _seems_corrections(found: Found, rows: pd.DataFrame, others: Sequence[str]) -> bool:
    """Peaks by name are results, unless some rows exclude or the file has a survey's name."""
    if found.layer or has_result(rows, PEAKS).any() or rows["station"].isna().any():
        return False
    if found.path.name.lower() == CORRECTIONS_FILE:
        return True
    if others and rows["lat"].isna().any():
        with suppress(InputError):
            return bool(read_corrections(found.path)["exclude"].any())
    return False


def _examine_corrections(found: Found) -> None:
    found.lacks_crs = found.needs_no_crs = False
    found.rows = read_corrections(found.path)
    found.take("corrections", f"corrections of {counted(len(found.rows), 'station')}")


def _logs_held(holes: Sequence[Hole]) -> str:
    counts = {word: sum(log in one.logs for one in holes) for log, word in LOG_WORDS.items()}
    tests = [
        word if count == len(holes) else f"{word} ({count})"
        for word, count in counts.items()
        if count
    ]
    return f"{counted(len(holes), 'hole')} with {', '.join(tests) or 'soil alone'}"


def _results_held(rows: pd.DataFrame) -> str:
    words = _RESULT_WORDS | dict.fromkeys(PEAKS, "peaks") | {"profile": "profiles"}
    held = dict.fromkeys(word for column, word in words.items() if rows[column].notna().any())
    return f"{counted(len(rows), 'station')} with {', '.join(held) or 'results'}"
