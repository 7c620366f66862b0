"""The results that are of a station table: its account, and its cross-validation."""

from dataclasses import dataclass
from functools import partial
from typing import Any

from microzone.api.results.view import Drawings, Result, View
from microzone.mapping import validation

_METHODS = {
    "microzone": "Microzone",
    "mean": "Plain mean",
    "slope_proxy": "Slope proxy",
    "pykrige": "PyKrige",
}


class Checked(Result, dict[str, Any]):
    """The keys of `microzone check --json`. `plot()` draws where the stations are."""

    def _view(self) -> View:
        *tables, rows, stations = account_lines(self)
        table = [["File", "Row", "Name", "Verdict", "Reason"]]
        for row in self["row_verdicts"]:
            if row["reason"] or row["verdict"] == "merged":
                verdict = row["verdict"] + f" into {row['station']}" * (row["verdict"] == "merged")
                cells = [row["file"], str(row["row"]), row["name"] or "", verdict, row["reason"]]
                table.append([cell or "" for cell in cells])
        idle = {(r["file"], str(r["row"])) for r in self["row_verdicts"] if not r["layers"]}
        table[1:] = sorted(table[1:], key=lambda row: (row[0], row[1]) not in idle)
        lines = [rows, stations, *tables]
        return View("Station table", lines, table, self["synthetic"], figure="stations")


def account_lines(account: dict[str, Any]) -> list[str]:
    lines = []
    for table in account["tables"]:
        lines.append(f"{table['file']}: {', '.join(map(_reading, table['fields']))}")
        if table["other_headers"]:
            lines.append(f"  Carried along: {', '.join(table['other_headers'])}")
    verdicts = ", ".join(f"{n} {verdict}" for verdict, n in account["verdicts"].items())
    layers = [f"{n} for {layer}" for layer, n in account["stations_by_layer"].items()]
    if idle := account["stations_informing_none"]:
        layers.append(f"{idle} for no layer")
    return [
        *lines,
        f"Rows: {account['rows']} ({verdicts})",
        f"Stations: {account['stations']} ({', '.join(layers)})",
    ]


def _reading(field: dict[str, Any]) -> str:
    theirs = "" if field["header"] == field["field"] else f"'{field['header']}' as "
    return theirs + field["field"] + (f" [{field['unit']}]" if field["unit"] else "")


@dataclass(frozen=True, repr=False)
class Validation(Result, validation.Validation):
    """The `scores` of each method. `plot()` draws each station against its prediction."""

    synthetic: bool = False

    def _view(self) -> View:
        rows = [["Method", "RMSE (ln)", "Bias (ln)", "95% coverage", "Class right"]]
        for method, score in self.scores.items():
            right = "-" if score.class_accuracy is None else f"{score.class_accuracy:.1%}"
            errors = [f"{score.rmse:.3f}", f"{score.bias:+.3f}", f"{score.coverage95:.1%}"]
            rows.append([_METHODS[method], *errors, right])
        lines = [
            self.summary(),
            *["The class here is the one by peak alone."] * (self.layer == "f0"),
        ]
        return View(f"Validation of {self.layer}", lines, rows, self.synthetic, figure="validation")

    def _figures(self) -> Drawings:
        from microzone.figures.maps.diagnostics import validation_figure

        return {"validation": partial(validation_figure, self)}
