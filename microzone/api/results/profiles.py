"""The results that are of profiles: inversions, site response and sections."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from microzone.api.results.redrawing import Redrawing
from microzone.errors import Gravity, Problem
from microzone.figures.curves.overview import Member, overview_figure
from microzone.mapping.section import Section
from microzone.problems import of_stations, some
from microzone.site.amplification import PERIODS_S
from microzone.site.classes import STANDARD_2800
from microzone.study.invert import station as inversion
from microzone.study.response import station as response
from microzone.views import OVERVIEW, Result, View, counted, range_90, short

ByStation = dict[str, dict[str, Any]]


class StationResults(NamedTuple):
    stations: pd.DataFrame  # the whole table, as written
    results: ByStation
    failures: list[tuple[str, str]]  # each station or record that gave nothing, with the reason


class Inverted(Result, StationResults):
    """`plot()` draws all the profiles, and `plot(station)` one station's ensemble and fit."""

    def _view(self) -> View:
        rows = [["Station", "Vs30, m/s", "90% range", "Class", "Constrained to, m", "Bedrock, m"]]
        for name, row in self.results.items():
            label, depths = STANDARD_2800.label(row["vs30"]), ("low", "high")
            rock = " to ".join(short(row[f"bedrock_depth_{end}"]) for end in depths)
            rows.append(
                [
                    *(name, f"{row['vs30']:.0f}", range_90(row["vs30"], row["vs30_sigma"])),
                    f"{label} ({row[f'probability_{label}']:.0%})",
                    f"{row['constrained_depth']:.0f}",
                    rock if row["bedrock_depth"] else "-",
                ]
            )
        return View(
            f"Inversion of {counted(len(self.results), 'station')}",
            [_span(self.results, "vs30", "Vs30", "m/s", inversion.summary)],
            rows,
            is_synthetic(self.stations),
            of_stations({name: row["warnings"] for name, row in self.results.items()}),
            self.failures,
            OVERVIEW,
            [f"{name}: {inversion.summary(row)}." for name, row in self.results.items()],
        )


class Responses(Result, StationResults):
    """`plot()` draws all the surface spectra, and `plot(station)` one station's analysis."""

    def _view(self) -> View:
        rows = [["Station", "Surface, g", "90% range", "Factor, PGA", "0.2 s", "1 s"]]
        for name, row in self.results.items():
            pga = row["surface_pga"], row["surface_pga_sigma"]
            factors = (response.factor(row, key) for key in PERIODS_S)
            label = f"{name} (NOT TO BE TRUSTED)" if row["response_flags"] else name
            rows.append([label, short(pga[0]), range_90(*pga), *factors])
        doubtful = [name for name, row in self.results.items() if row["response_flags"]]
        texts = {name: row["response_warnings"] for name, row in self.results.items()}
        problems = of_stations(texts, doubtful)
        if doubtful:
            count = f"{len(doubtful)} of {len(self.results)}"
            message = f"{count} results are not to be trusted: {some(doubtful)}."
            problems.append(Problem(message, Gravity.UNSAFE))
        trusted = {name: row for name, row in self.results.items() if not row["response_flags"]}
        title = f"Site response of {counted(len(self.results), 'station')}"
        span = "No result is to be trusted."
        if trusted:  # a flagged analysis damps the shaking, and would stretch the span downward
            label = "Trusted surface PGA" if doubtful else "Surface PGA"
            span = _span(trusted, "surface_pga", label, "g", response.summary)
        return View(
            f"{title}, {len(doubtful)} NOT TO BE TRUSTED" if doubtful else title,
            [span, response.CAUTION],
            rows,
            is_synthetic(self.stations),
            problems,
            self.failures,
            OVERVIEW,
            [
                f"{name}{response.flagged(row)}: {response.summary(row)}."
                for name, row in self.results.items()
            ],
        )


class _Section(NamedTuple):
    section: Section
    files: dict[str, Path]  # figure, grid and stations
    synthetic: bool


class SectionResult(Result, _Section):
    """`plot()` draws Vs along the line, above its uncertainty."""

    def _view(self) -> View:
        drawn = self.section
        rows = [["Station", "Distance, m", "Offset, m", "Constrained to, m"]]
        for one in drawn.soundings:
            metres = one.distance_m, one.offset_m, one.constrained_m
            rows.append([one.station, *(f"{value:z.0f}" for value in metres)])
        low, high = np.nanmin(drawn.ln_sigma), np.nanmax(drawn.ln_sigma)
        return View(
            f"Section of {drawn.distance_m[-1]:.0f} m",
            [
                f"Stations constrain {(drawn.nearest_m <= drawn.reach_m).mean():.0%} of it.",
                f"The σ of ln Vs is {low:.2f} to {high:.2f}.",
            ],
            rows,
            self.synthetic,
            figure="section",
        )


def is_synthetic(stations: pd.DataFrame) -> bool:
    """Whether any station of a survey's table is made up."""
    return bool("synthetic" in stations and stations["synthetic"].any())


def _span(results: ByStation, key: str, label: str, unit: str, of_one: Callable[..., str]) -> str:
    if len(results) == 1:
        ((name, row),) = results.items()
        return f"{name}: {of_one(row)}"
    values = [row[key] for row in results.values()]
    sigmas = [sigma for row in results.values() if (sigma := row[f"{key}_sigma"]) is not None]
    doubt = f"a σ of up to {max(sigmas):.2f} in ln" if sigmas else "no σ"
    return f"{label} from {short(min(values))} to {short(max(values))} {unit}, with {doubt}"


def profiles_overview(folder: Path, results: ByStation) -> Redrawing:
    """Give the drawing of all the stations' median profiles."""
    paths = [folder.absolute() / row["profile"] for row in results.values()]
    return Redrawing(partial(_profiles_figure, paths, results), paths)


def _profiles_figure(paths: list[Path], results: ByStation) -> Figure:
    members = []
    for path, (name, row) in zip(paths, results.items(), strict=True):
        layers = pd.read_csv(path)
        depth_m = np.repeat([0, *layers["thickness"].cumsum()], 2)[1:-1]
        vs_ms = np.repeat(layers["vs"].to_numpy(), 2)
        known = depth_m <= row["constrained_depth"]
        members.append(Member(name, vs_ms, depth_m, row["vs30"], row["vs30_sigma"], known))
    down = "Depth (m), dotted where not constrained"
    return overview_figure(members, "Median Vs (m/s)", down, "Vs30 (m/s)", downward=True)


def responses_overview(folder: Path, results: ByStation) -> Redrawing:
    """Give the drawing of all the stations' surface spectra."""
    paths = [folder.absolute() / row["spectrum"] for row in results.values()]
    return Redrawing(partial(_responses_figure, paths, results), paths)


def _responses_figure(paths: list[Path], results: ByStation) -> Figure:
    members = []
    for path, (name, row) in zip(paths, results.items(), strict=True):
        table = pd.read_csv(path).query("period > 0")
        period_s, rock_g, surface_g = table[["period", "rock_g", "surface_g"]].to_numpy().T
        pga, sound = (row["surface_pga"], row["surface_pga_sigma"]), not row["response_flags"]
        label = name if sound else f"{name} (flagged)"
        members.append(Member(label, period_s, surface_g, *pga, sound))
    up = "PSA at the surface (g), dotted if flagged"
    rock = Member("Rock", period_s, rock_g)
    return overview_figure(members, "Period (s)", up, "Surface PGA (g)", reference=rock)
