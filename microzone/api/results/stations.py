"""The account of a station table: what became of its headers and rows."""

from typing import Any

from microzone.errors import Gravity, Problem
from microzone.problems import pattern_of
from microzone.views import Result, View

_MOST_TABLES = 3  # of which a summary says how the headers were read


class Checked(Result, dict[str, Any]):
    """The keys of `microzone check --json`. `plot()` draws where the stations are."""

    def _view(self) -> View:
        problems = []
        for row in self["row_verdicts"]:
            verdict = row["verdict"]
            if row["reason"] or verdict == "merged":
                place = f"{row['file']}, row {row['row']}"
                name = f" ({row['name']})" if row["name"] else ""
                into = f" into {row['station']}" if verdict == "merged" else ""
                reason = f": {row['reason']}" if row["reason"] else ""
                gravity = Gravity.NOTE if row["layers"] else Gravity.DROPPED
                message = f"{place}{name}, {verdict}{into}{reason}"
                kind = verdict + pattern_of(reason)
                problems.append(Problem(message, gravity, kind, row["name"] or place))
        lines, headers = account_counts(self), header_lines(self)
        if len(self["tables"]) <= _MOST_TABLES:
            lines += headers[: len(self["tables"])]
            headers = headers[len(self["tables"]) :]
        title = "Station table"
        return View(title, lines, (), self["synthetic"], problems, (), "stations", headers)


def account_counts(account: dict[str, Any]) -> list[str]:
    """Count an account's rows by verdict, and its stations by layer."""
    verdicts = ", ".join(f"{n} {verdict}" for verdict, n in account["verdicts"].items())
    layers = [f"{n} for {layer}" for layer, n in account["stations_by_layer"].items()]
    if idle := account["stations_informing_none"]:
        layers.append(f"{idle} for no layer")
    return [
        f"Rows: {account['rows']} ({verdicts})",
        f"Stations: {account['stations']} ({', '.join(layers)})",
    ]


def header_lines(account: dict[str, Any]) -> list[str]:
    """Say how each table's headers were read, a line a table, and then which were only carried."""
    tables = account["tables"]
    read = [f"{table['file']}: {', '.join(map(_reading, table['fields']))}" for table in tables]
    carried = [
        f"{table['file']}: Carried along: {', '.join(table['other_headers'])}"
        for table in tables
        if table["other_headers"]
    ]
    return [*read, *carried]


def _reading(field: dict[str, Any]) -> str:
    theirs = "" if field["header"] == field["field"] else f"'{field['header']}' as "
    return theirs + field["field"] + (f" [{field['unit']}]" if field["unit"] else "")
