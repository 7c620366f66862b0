"""The curves and logs of the last run, as the review screen asks for them."""

import json
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from microzone.app.refusal import RefusalError
from microzone.figures.canvas import screen_png, stamp_synthetic
from microzone.figures.log import log_figure
from microzone.geography.positions import earth_centred_km
from microzone.hvsr.files import read_curve
from microzone.messages import Words
from microzone.publish.page.plots import PLOTS_FILE, thinned_curve
from microzone.study.assembly import Survey
from microzone.study.project.record import HVSR, MAP, StudyRecord

_NEIGHBOURS = 3
# The doubts of a curve, the gravest first.
_DOUBTS = ("singled_out", "unresolved", "unreliable", "unclear", "warned")


class Review:
    """One build of the results. It keeps what it has read, so that the next curve is quick."""

    def __init__(self, results: Path, record: StudyRecord | None) -> None:
        self._results, self._record = results, record
        self._curves: dict[str, Any] = {}

    def stations(self) -> list[dict[str, Any]]:
        """List the H/V stations, excluded ones too, with the doubtful first."""
        listed = [{"name": name, "doubt": self._doubt(name)} for name in self._rows]
        ranks = {doubt: rank for rank, doubt in enumerate((*_DOUBTS, None))}
        return sorted(listed, key=lambda one: ranks[one["doubt"]])

    def station(self, name: str) -> dict[str, Any]:
        """Give a station's curve and verdicts, beside its neighbours' curves."""
        if name not in self._rows:
            raise RefusalError(404, "app_no_station", name=name)
        row = self._rows[name]
        said = self._record.attention.get(name) if self._record else None
        return self._drawn(name) | {
            "f0": row.get("f0"),
            "a0": row.get("a0"),
            "reliable": row.get("sesame_reliable"),
            "clear": row.get("sesame_clear"),
            "reliability": row.get("sesame_reliability") or "",
            "clarity": row.get("sesame_clarity") or "",
            "remarks": [one for one in (said, row.get("warnings")) if one],
            "neighbours": [self._drawn(other) | {"km": km} for other, km in self._nearest(name)],
        }

    def holes(self) -> list[dict[str, Any]]:
        """List the holes with logs, each with its blow counts by depth. The doubtful come first."""
        attention = self._record.attention if self._record else {}
        holes = []
        for name, log in self._logs.items():
            depths_m, blows = log.get("series", {}).get("n", [[], []])
            tests = sorted(
                [*zip(depths_m, map(str, blows), strict=True), *map(tuple, log.get("refusals", ()))]
            )
            holes.append({"name": name, "tests": tests, "remark": attention.get(name)})
        return sorted(holes, key=lambda one: one["remark"] is None)

    def log_png(self, name: str, words: Words) -> bytes:
        """Draw a hole's log."""
        if name not in self._logs:
            raise RefusalError(404, "app_no_station", name=name)
        figure = log_figure(self._logs[name], words, height_in=5.6, drawn=words.digits)
        if self._record and self._record.synthetic:
            stamp_synthetic(figure)
        return screen_png(figure)

    @cached_property
    def _rows(self) -> dict[str, dict[str, Any]]:
        return Survey.read(self._results / HVSR, strict=False).hvsr

    @cached_property
    def _logs(self) -> dict[str, Any]:
        path = self._results / MAP / PLOTS_FILE
        plots = json.loads(path.read_bytes()) if path.is_file() else {}
        return {name: own["log"] for name, own in plots.items() if "log" in own}

    @cached_property
    def _placed(self) -> tuple[list[str], KDTree]:
        rows = {name: row for name, row in self._rows.items() if row.get("lat") is not None}
        lon, lat = (np.array([row[axis] for row in rows.values()]) for axis in ("lon", "lat"))
        return list(rows), KDTree(earth_centred_km(lon, lat).reshape(-1, 3))

    def _nearest(self, name: str) -> list[tuple[str, float]]:
        names, tree = self._placed
        if name not in names:
            return []
        ranks = list(range(1, min(_NEIGHBOURS + 1, len(names)) + 1))
        distances_km, found = tree.query(tree.data[names.index(name)], ranks)
        pairs = zip(found.tolist(), distances_km.round(2).tolist(), strict=True)
        return [(names[at], km) for at, km in pairs if names[at] != name][:_NEIGHBOURS]

    def _drawn(self, name: str) -> dict[str, Any]:
        row = self._rows[name]
        if name not in self._curves:
            curve = read_curve(self._results / HVSR / row["curve"]).result.curve
            peaks_hz = (hz for hz in (row.get("fpeak"), row.get("f0")) if hz)
            self._curves[name] = thinned_curve(curve, peaks_hz)
        return {"name": name, "fpeak": row.get("fpeak"), "curve": self._curves[name]}

    def _doubt(self, name: str) -> str | None:
        row = self._rows[name]
        has_peak = bool(row.get("fpeak"))
        holds = (
            self._record and name in self._record.attention,
            row.get("unresolved"),
            has_peak and row.get("sesame_reliable") is False,
            has_peak and row.get("sesame_clear") is False,
            row.get("warnings"),
        )
        return next((doubt for doubt, own in zip(_DOUBTS, holds, strict=True) if own), None)
