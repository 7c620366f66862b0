"""`microzone demo`: the whole chain on an invented basin, scored against its truth."""

import json
import shutil
from collections.abc import Callable
from dataclasses import asdict, dataclass
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import rasterio
from matplotlib.figure import Figure

from microzone.api.results.study import StudyResult
from microzone.api.study import run_study
from microzone.atlas.layers import layers_for
from microzone.atlas.manifest import Manifest
from microzone.calls import public
from microzone.errors import InputError
from microzone.figures.maps.demo import Comparison, comparison_figure
from microzone.geography.grid import Grid
from microzone.inversion.hv import HvInversionSettings, default_hv_bounds, invert_hv
from microzone.inversion.transfer import body_wave_hv
from microzone.numeric import Array
from microzone.site.classes import STANDARD_2800
from microzone.study.demo.basin import Basin, borehole_logs, noise_recording, place_stations
from microzone.study.demo.folder import demo_folder
from microzone.study.demo.scores import Score, score, share_of_classes_right
from microzone.study.progress import Progress, silent
from microzone.study.project.listing import DECISIONS_FILE
from microzone.study.project.record import HVSR
from microzone.study.survey_folder import SurveyFolder
from microzone.study.workers import worker_count
from microzone.views import Result, View, drawn_by

FIGURE_FILE = "comparison.png"
_FEWEST_STATIONS, _MOST_STATIONS = 6, 999
_STATIONS_A_BOREHOLE = 10
_BOREHOLE_LN_SIGMA = 0.05
_STATIONS_AN_SPT_HOLE, _FEWEST_SPT_HOLES = 6, 5
_MAP_NAME = "synthetic-basin"
_MODELS, _CELL_M = 40_000, 300
_CONTENTS = {
    "README.txt": "This note",
    "recordings": "Noise computed from the invented ground, under the network code SY",
    "positions.csv": "The invented stations, some with the Vs30 of an invented borehole",
    "truth.csv": "The invented ground under each station, which the chain never reads",
    "boreholes.csv": "Invented SPT logs, of a town on the soft ground",
    DECISIONS_FILE: "The study's decisions. Edit them, and run `microzone study` on this folder",
    "results": "What the study made. Open its index.html",
    "survey": "A copy of its H/V survey, for the single commands",
    "maps": "A copy of its map, likewise",
    FIGURE_FILE: "The truth, the map and the error",
    "scores.json": "The maps' errors against the truth",
}
_DECISIONS = """\
# SYNTHETIC: the decisions of an invented study. Edit them, and run `microzone study` again.

[study]
hazard = "very-high"
magnitude = 7
invert-hv = true
title = "An invented basin"

[study.files]
{ignored}

[hvsr]
geometry = "positions.csv"
window = 30
band = [0.3, 20]
frequencies = 128

[invert]
models = {models}
seed = {seed}

[response]
realisations = 10

[build]
region = "tehran"
name = "{name}"
resolution = {cell_m}
"""
_NO_INPUTS = ("README.txt", "truth.csv", "survey", "maps", FIGURE_FILE, "scores.json")
_WARNING = """SYNTHETIC DATA

`microzone demo` invented everything in this folder. It borrows Tehran's
coordinates and says nothing of Tehran's ground. Never design from it.

"""


@dataclass(frozen=True, repr=False)
class DemoResult(Result):
    """The maps' errors. `plot()` draws the truth, the map and their difference."""

    maps: Path
    stations: int
    boreholes: int
    scores: dict[str, Score]  # by layer
    classes_right: float  # the share of cells
    failures: list[tuple[str, str]]

    def _view(self) -> View:
        rows = [["Map against truth", "RMSE, ln", "Bias, ln", "In the 90% range"]]
        rows[0].append("Flat map's RMSE")
        for layer, one in self.scores.items():
            errors = f"{one.ln_rmse:.3f}", f"{one.ln_bias:+.3f}", f"{one.coverage_90:.1%}"
            rows.append(
                [
                    layers_for(STANDARD_2800, "fpeak")[layer].title,
                    *errors,
                    f"{one.flat_ln_rmse:.3f}",
                ]
            )
        lines = [
            f"Stations: {self.stations}, of which with a synthetic borehole: {self.boreholes}.",
            f"The site class is right in {self.classes_right:.0%} of the cells.",
        ]
        title = "basin, not the ground of Tehran"
        return View(title, lines, rows, True, failures=self.failures, figure="comparison")


@public
def demo(
    out: str | Path = "demo",
    *,
    stations: int = 70,
    seed: int = 0,
    workers: int | None = None,
    progress: Progress = silent,
) -> DemoResult:
    """Write an invented project folder, run its study and score it, as `microzone demo` does.

    The other examples read the folder that this one writes. All of it is synthetic.

    Parameters
    ----------
    out
        A new or empty folder, or that of an earlier demo.
    stations
        How many stations to invent.
    seed
        Another seed gives another basin.
    workers
        Processes to use. The default is one a core.
    progress
        Called with the step's name, the count done and the total.

    Returns
    -------
    DemoResult
        The folder `maps`, the `scores` against the truth by layer, and `classes_right`, a share of
        the cells. `plot()` draws the truth, the map and the error.

    Examples
    --------
    >>> import microzone
    >>> result = microzone.demo(stations=8, workers=1)
    >>> result.maps.as_posix(), list(result.scores)
    ('demo/maps/synthetic-basin', ['vs30', 'f0'])
    """
    if not _FEWEST_STATIONS <= stations <= _MOST_STATIONS:
        raise InputError(f"--stations is {stations}. Give {_FEWEST_STATIONS} to {_MOST_STATIONS}.")
    if seed < 0:
        raise InputError(f"--seed is {seed}. Give 0 or more.")
    out, workers = Path(out), worker_count(workers)
    ground_rng, survey_rng = np.random.default_rng(seed).spawn(2)
    basin, maps = Basin(ground_rng), out / "maps" / _MAP_NAME

    with demo_folder(out, [*_CONTENTS, ".results.lock"]) as folder:
        contents = "".join(f"{name:<16}{holds}\n" for name, holds in _CONTENTS.items())
        folder.write("README.txt", _WARNING + contents)
        positions = _write_field_data(folder, basin, stations, survey_rng, progress)
        folder.write(DECISIONS_FILE, _decisions(seed))
        folder.commit()
        progress("Preparing the inversion", 0, 1)
        _compile_inversion(basin.models(positions["lon"], positions["lat"])[0])
        study = run_study(out, workers=workers, progress=progress)
        assert isinstance(study, StudyResult)
        shutil.copytree(study.out / HVSR, out / "survey", dirs_exist_ok=True)
        shutil.copytree(study.map, maps, dirs_exist_ok=True)

        progress("Comparing with the truth", 0, 1)
        scores, classes_right, draw = _compare(folder, maps, basin, positions)
        lost = [one for one in study["warnings"] if one["kind"].startswith("left out")]
        failures = [(one["station"], one["message"].partition("out: ")[2]) for one in lost]
        boreholes = int(positions["vs30"].count())
        result = DemoResult(maps, stations, boreholes, scores, classes_right, failures)
        record = asdict(result) | {"maps": maps.relative_to(out).as_posix(), "seed": seed}
        folder.write("scores.json", json.dumps({"synthetic": True} | record, indent=2) + "\n")
    return drawn_by(result, {"comparison": draw})


def _decisions(seed: int) -> str:
    ignored = "\n".join(f'"{name}" = "ignore"' for name in _NO_INPUTS)
    search = {"models": _MODELS, "seed": seed}
    return _DECISIONS.format(ignored=ignored, name=_MAP_NAME, cell_m=_CELL_M, **search)


def _write_field_data(
    folder: SurveyFolder, basin: Basin, count: int, rng: np.random.Generator, progress: Progress
) -> pd.DataFrame:
    """Write the recordings, the truth at the stations, and the positions, which it returns."""
    names = [f"SY{number:03}" for number in range(1, count + 1)]
    lon, lat = place_stations(count, rng)
    for done, (name, model) in enumerate(zip(names, basin.models(lon, lat), strict=True)):
        progress("Synthesising noise", done, count)
        folder.write(f"recordings/{name}.mseed", noise_recording(name, model, rng))

    truth = basin.truth(lon, lat)
    sites = pd.DataFrame({"station": names, "lat": lat, "lon": lon, "synthetic": True})
    known = sites.assign(vs30=truth.vs30_ms, f0=truth.f0_hz, bedrock_depth=truth.depth_m)
    folder.write_table("truth.csv", known.round({"vs30": 1, "f0": 3, "bedrock_depth": 1}))

    drilled = np.arange(count) < count // _STATIONS_A_BOREHOLE  # the first lie furthest apart
    logged_ms = truth.vs30_ms * rng.lognormal(0, _BOREHOLE_LN_SIGMA, count)
    positions = sites.assign(
        vs30=np.where(drilled, logged_ms.round(), np.nan),
        vs30_method=pd.Series("measured", sites.index).where(drilled),
        source=np.where(drilled, "Synthetic borehole and noise", "Synthetic noise"),
    )
    folder.write_table("positions.csv", positions)
    holes = max(count // _STATIONS_AN_SPT_HOLE, _FEWEST_SPT_HOLES)
    folder.write_table("boreholes.csv", borehole_logs(basin, holes, rng))
    return positions


def _compile_inversion(model: Array) -> None:
    """Fill numba's cache once, or on a new installation every worker would compile the same."""
    frequency_hz = np.geomspace(0.3, 20, 32)
    ratio = body_wave_hv(model, frequency_hz)
    bounds, settings = default_hv_bounds(frequency_hz, ratio), HvInversionSettings(models=1000)
    invert_hv(frequency_hz, ratio, np.full_like(ratio, 0.2), bounds, settings, seed=0)


def _compare(
    folder: SurveyFolder, maps: Path, basin: Basin, positions: pd.DataFrame
) -> tuple[dict[str, Score], float, Callable[[], Figure]]:
    """Score the rasters as they were written, and draw them beside the truth."""
    grid = Grid(**asdict(Manifest.read(maps).grid))
    cells = grid.centres((slice(0, grid.height), slice(0, grid.width)))
    truth = basin.truth(*cells)
    scores, comparisons = {}, []
    for layer, true in (("vs30", truth.vs30_ms), ("f0", truth.f0_hz)):
        mapped = _read(maps, layer)
        found = scores[layer] = score(true, mapped, _read(maps, f"{layer}_sigma"))
        verdict = f"RMSE {found.ln_rmse:.2f}, {found.coverage_90:.1%} in the 90% range"
        comparisons.append(Comparison(layer, true, mapped, verdict))
    stations = positions["lon"].to_numpy(), positions["lat"].to_numpy()
    drilled = positions["vs30"].notna().to_numpy()
    draw = partial(comparison_figure, cells, comparisons, stations, drilled)
    folder.write_figure(FIGURE_FILE, draw(), synthetic=True)
    return scores, share_of_classes_right(truth.vs30_ms, _read(maps, "vs30")), draw


def _read(maps: Path, layer: str) -> Array:
    with rasterio.open(maps / layers_for(STANDARD_2800, "fpeak")[layer].file) as raster:
        return raster.read(1).astype(float)
