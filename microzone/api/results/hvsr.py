"""The results of H/V: one station's, and a survey's."""

from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd
from matplotlib.figure import Figure

from microzone.api.results.redrawing import Redrawing
from microzone.errors import Problem
from microzone.figures.curves.hvsr import (
    VERDICTS,
    azimuth_figure,
    hvsr_figure,
    summary,
    without_peak,
)
from microzone.figures.curves.overview import Member, overview_figure
from microzone.hvsr.curve import Hvsr, Peak
from microzone.hvsr.files import read_written_curve
from microzone.hvsr.peaks import frequency_ln_error
from microzone.problems import of_stations
from microzone.stations.columns import UNRESOLVED
from microzone.tables.writing import plain_rows
from microzone.views import OVERVIEW, Drawings, Result, View, counted, range_90, short


@dataclass(frozen=True, repr=False)
class HvsrResult(Result, Hvsr):
    """One station's H/V. `plot()` draws the curve, and for noise `plot("azimuths")` by azimuth."""

    station: str = ""
    synthetic: bool = False

    def _view(self) -> View:
        lines = [without_peak(self)]
        if self.fpeak and self.f0:
            lines = [f"Dominant frequency (fpeak): {self._said(self.fpeak)}"]
            if self.f0 is not self.fpeak:
                lines.append(f"Fundamental frequency (f0): {self._said(self.f0)}")
        if sesame := self.sesame:
            reliable, clear = sesame.reliable, sesame.clear if self.fpeak else False
            lines.append(
                f"SESAME reliable curve: {VERDICTS[reliable]}; clear peak: {VERDICTS[clear]}"
            )
        title = f"{self.station}: {summary(self)}" if self.station else summary(self)
        problems = [Problem(message) for message in self.warnings]
        return View(title, lines, (), self.synthetic, problems, figure="curve")

    def _said(self, peak: Peak) -> str:
        span = range_90(peak.frequency_hz, frequency_ln_error(peak, self.curve.count))
        doubt = "of unknown error" if span == "-" else f"90% range {span}"
        return f"{peak.frequency_hz:.3g} Hz ({doubt}), H/V {peak.amplitude:.1f}"

    def _figures(self) -> Drawings:
        figures = {"curve": partial(hvsr_figure, self, self.station)}
        if self.by_azimuth is not None:
            figures["azimuths"] = partial(azimuth_figure, self, self.station)
        return figures


class _Survey(NamedTuple):
    stations: pd.DataFrame
    failures: list[tuple[str, str]]  # each station or file that gave nothing, with the reason


class SurveyResult(Result, _Survey):
    """`stations` and `failures`. `plot()` draws all the curves, and `plot(station)` one."""

    def _view(self) -> View:
        table, own = self.stations, plain_rows(self.stations)
        rows = [["Station", "fpeak, Hz", "90% range", "f0, Hz", "A0", "Reliable", "Clear"]]
        rows[0].append("Class by peak")
        for row in own:
            peak = _peak_text(row)
            rows.append(
                [
                    *(row["station"], peak, range_90(row["fpeak"], row.get("fpeak_sigma"))),
                    *(short(row[key]) for key in ("f0", "a0")),
                    *(VERDICTS[row[f"sesame_{key}"]] for key in ("reliable", "clear")),
                    row["class2800_by_peak"] or "-",
                ]
            )
        peaks = table["fpeak"].dropna()
        unresolved = [row["station"] for row in own if row.get(UNRESOLVED)]
        span = f", from {peaks.min():.3g} to {peaks.max():.3g} Hz" if len(peaks) else ""
        return View(
            f"H/V survey of {counted(len(table), 'station')}",
            [f"With a peak: {len(peaks)}{span}. Left out: {len(self.failures)}."],
            rows,
            bool(table["synthetic"].any()),
            of_stations({row["station"]: row["warnings"] for row in own}, unresolved),
            self.failures,
            OVERVIEW,
        )


def _peak_text(row: dict[str, Any]) -> str:
    """A station's dominant frequency for a table, or why it has none."""
    if row["fpeak"]:
        return short(row["fpeak"])
    return "unresolved" if row.get(UNRESOLVED) else "no peak"


def curves_overview(folder: Path, stations: pd.DataFrame) -> Redrawing:
    """Give the drawing of all a survey's curves."""
    paths = [folder.absolute() / name for name in stations["curve"]]
    return Redrawing(partial(_curves_figure, paths, stations), paths)


def _curves_figure(paths: list[Path], stations: pd.DataFrame) -> Figure:
    members = []
    for path, row in zip(paths, plain_rows(stations), strict=True):
        curve = read_written_curve(path)
        peak = row["fpeak"], row.get("fpeak_sigma")
        members.append(Member(row["station"], curve.frequency_hz, curve.ratio, *peak))
    return overview_figure(members, "Frequency (Hz)", "H/V", "Dominant frequency (Hz)")
