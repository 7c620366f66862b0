"""One station of `microzone invert`, from its curves to its row, ensemble and figure."""

from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from microzone.errors import warn
from microzone.figures.canvas import save
from microzone.figures.curves.inversion import inversion_figure, transfer_figure
from microzone.hvsr.curve import Curve
from microzone.inversion.bedrock import BedrockScan, BedrockSettings, scan_bedrock
from microzone.inversion.bounds import Bounds, bounds_toml
from microzone.inversion.hv import HvInversionSettings, default_hv_bounds, invert_hv
from microzone.inversion.joint import (
    JointSettings,
    MeasuredCurve,
    default_joint_bounds,
    invert_joint,
)
from microzone.inversion.model import Ensemble, vs30
from microzone.inversion.results import (
    bedrock_depth_m,
    dinver_text,
    lognormal,
    profile_range,
    vs30_with_floor,
)
from microzone.numeric import LOGARITHM
from microzone.site.classes import STANDARD_2800
from microzone.site.profiles import Profile
from microzone.study.runner import Row
from microzone.tables import write_csv


@dataclass(frozen=True)
class Search:
    """What every station of a run shares."""

    hv: HvInversionSettings
    joint: JointSettings
    bedrock: BedrockSettings
    bounds: Bounds | None
    layers: int | None
    borehole: Profile | None
    seed: int


@dataclass(frozen=True, eq=False)
class InversionWork:
    """With a dispersion or an ellipticity curve the inversion is joint, and otherwise of `hv`."""

    name: str
    stem: str
    search: Search
    synthetic: bool
    hv: Curve | None = None
    band_hz: tuple[float, float] | None = None
    dispersion: tuple[MeasuredCurve, ...] = ()
    ellipticity: MeasuredCurve | None = None
    workers: int | None = 1
    stated_hz: tuple[float, float] | None = None  # --f0, where the user gave it

    def __call__(self, folder: Path) -> Row:
        bounds, ensemble, scan = _solved(self)
        for warning in ensemble.warnings:
            warn(warning)
        if ensemble.constrained_depth_m < 30:
            warn(
                f"The data constrain only the top {round(ensemble.constrained_depth_m, 1):.0f} m, "
                "so Vs30 rests partly on the bounds."
            )
        files = {
            "profile": f"profiles/{self.stem}.csv",
            "ensemble": f"profiles/{self.stem}.txt",
            "inversion_figure": f"figures/{self.stem}.inversion.png",
        }
        row = self._row(ensemble, scan) | files

        (folder / "profiles").mkdir()
        profile = pd.DataFrame(profile_range(ensemble)._asdict())
        write_csv(
            profile.assign(synthetic=True) if self.synthetic else profile, folder / files["profile"]
        )
        (folder / files["ensemble"]).write_text(
            dinver_text(ensemble, synthetic=self.synthetic), "ascii"
        )
        (folder / f"profiles/{self.stem}.bounds.toml").write_text(bounds_toml(bounds), "ascii")
        figure = self._figure(row, ensemble, scan)
        save(figure, folder / files["inversion_figure"], synthetic=self.synthetic)
        if scan:
            path = folder / f"figures/{self.stem}.transfer.png"
            save(transfer_figure(self.name, scan), path, synthetic=self.synthetic)
        return row

    def figure(self) -> Figure:
        _, ensemble, scan = _solved(self)
        return self._figure(self._row(ensemble, scan), ensemble, scan)

    def _row(self, ensemble: Ensemble, scan: BedrockScan | None) -> Row:
        own_bounds = self.search.bounds is not None
        row = _vs30_row(ensemble, own_bounds) | _bedrock_row(ensemble, scan, self.search)
        if self.stated_hz:
            row["f0_low"], row["f0_high"] = self.stated_hz
        return row

    def _figure(self, row: Row, ensemble: Ensemble, scan: BedrockScan | None) -> Figure:
        title = f"{self.name}\n{summary(row)}"
        return inversion_figure(title, ensemble, bedrock=scan, borehole=self.search.borehole)

    def _invert_hv(self, curve: Curve) -> tuple[Bounds, Ensemble]:
        search = self.search
        low_hz, high_hz = self.band_hz or search.hv.band_hz or (0, np.inf)
        used = (curve.frequency_hz >= low_hz) & (curve.frequency_hz <= high_hz)
        frequency_hz, ratio = curve.frequency_hz[used], curve.ratio[used]
        bounds = search.bounds or default_hv_bounds(frequency_hz, ratio, layers=search.layers)
        settings = replace(search.hv, band_hz=None)
        return bounds, invert_hv(
            frequency_hz, ratio, curve.ln_sigma[used], bounds, settings, seed=search.seed
        )

    def _invert_joint(self) -> tuple[Bounds, Ensemble]:
        search, curves = self.search, (self.dispersion, self.ellipticity)
        bounds = search.bounds or default_joint_bounds(
            *curves, layers=search.layers, f0_hz=search.joint.f0_hz
        )
        return bounds, invert_joint(
            *curves, bounds, search.joint, seed=search.seed, workers=self.workers
        )


@lru_cache(maxsize=1)  # so that the figure of a single, long inversion needs no second search
def _solved(work: InversionWork) -> tuple[Bounds, Ensemble, BedrockScan | None]:
    bounds, ensemble = work._invert_hv(work.hv) if work.hv else work._invert_joint()
    f0_hz = work.search.joint.f0_hz
    scan = scan_bedrock(ensemble.models, f0_hz, work.search.bedrock) if f0_hz else None
    return bounds, ensemble, scan


def _bedrock_row(ensemble: Ensemble, scan: BedrockScan | None, search: Search) -> Row:
    for warning in scan.warnings if scan else ():
        warn(warning)
    if scan and scan.median_m is None:
        warn(f"There is no bedrock depth. {scan.reason}")
    keys = (f"bedrock_depth{ending}" for ending in ("", "_sigma", "_low", "_high"))
    values = bedrock_depth_m(
        ensemble, scan, search.bedrock.least_rock_vs, own_bounds=search.bounds is not None
    )
    return {key: value and float(f"{value:.4g}") for key, value in zip(keys, values, strict=True)}


def _vs30_row(ensemble: Ensemble, own_bounds: bool) -> Row:
    median, sigma = vs30_with_floor(ensemble, own_bounds=own_bounds)
    chances = STANDARD_2800.probabilities(median, sigma).round(3).tolist()
    kinds = [fit.kind for fit in ensemble.fits]
    return {
        "vs30": round(median, 1),
        "vs30_sigma": round(sigma, 4),
        "vs30_method": "inversion",
        "vs30_spread": round(lognormal(vs30(ensemble.models)).ln_sigma, 4),
        **{
            f"probability_{label}": p
            for label, p in zip(STANDARD_2800.labels, chances, strict=True)
        },
        "inverted_from": "+".join(kinds),
        "misfit": float(f"{ensemble.misfits[0]:.4g}"),
        "constrained_depth": round(float(ensemble.constrained_depth_m), 1),
    }


def summary(row: Row) -> str:
    """Say in a line what one inversion found."""
    low_ms, high_ms = LOGARITHM.interval(row["vs30"], row["vs30_sigma"])
    label = STANDARD_2800.label(row["vs30"])
    text = (
        f"Vs30 {row['vs30']:.0f} m/s (90% range {low_ms:.0f} to "
        f"{high_ms:.0f}), class {label} with probability "
        f"{row[f'probability_{label}']:.0%}, constrained to {row['constrained_depth']:.0f} m"
    )
    if row["bedrock_depth"]:
        text += f", bedrock at {row['bedrock_depth_low']:.0f} to {row['bedrock_depth_high']:.0f} m"
    return text
