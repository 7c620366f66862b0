"""Each zone's surface spectrum, from what a query gives in its cells, and its design spectrum."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from microzone.atlas.manifest import Manifest
from microzone.atlas.surface import INPUTS, surface_spectra
from microzone.numeric import Z_90, Array
from microzone.publish.zones.design import fit_design
from microzone.publish.zones.reading import CURVES, ZoneSpectrum
from microzone.publish.zones.zonal import sampled_cells
from microzone.site.amplification import SPECTRUM_PERIODS_S
from microzone.site.classes import STANDARD_2800
from microzone.site.design_spectrum import design_spectrum, nearest_zone

_MOST_CELLS = 1500  # of one zone
_MOST_IN_ALL, _FEWEST_CELLS = 30_000, 100
_DECIMALS = 4


def zone_spectra(
    folder: Path, manifest: Manifest, shapes: Any, table: pd.DataFrame
) -> list[ZoneSpectrum | None]:
    """Give each zone's spectra, or None where it has no shaking. `table` has their statistics."""
    if not all(name in manifest.layers for name in INPUTS):
        return [None] * len(shapes)
    most = int(np.clip(_MOST_IN_ALL / len(shapes), _FEWEST_CELLS, _MOST_CELLS))
    spectra: list[ZoneSpectrum | None] = []
    samples = sampled_cells(folder, manifest, shapes, INPUTS, most)
    for cells, vs30_ms in zip(samples, table["vs30"], strict=True):
        if cells.empty:
            spectra.append(None)
            continue
        median_g, sigma = _surface(manifest, cells)
        spectra.append(_with_design(median_g, sigma, vs30_ms, float(cells["rock_pga"].median())))
    return spectra


def _surface(manifest: Manifest, cells: pd.DataFrame) -> tuple[Array, Array]:
    """The median over the cells, and the ln sigma of one site anywhere among them."""
    lat, lon, records = cells["lat"].tolist(), cells["lon"].tolist(), cells.to_dict("records")
    answers = surface_spectra(manifest, lat, lon, records, [None] * len(cells), None)
    ln_sa = np.log([one["sa_g"] for one in answers if one])
    sigma = np.array([one["sigma"] for one in answers if one])
    # σ² = the cells' own variance + the variance between them
    variance = (sigma**2).mean(axis=0) + ln_sa.var(axis=0)
    return np.exp(np.median(ln_sa, axis=0)), np.sqrt(variance)


def _with_design(median_g: Array, sigma: Array, vs30_ms: float, rock_g: float) -> ZoneSpectrum:
    label, known_s = str(STANDARD_2800.label(vs30_ms)), np.array(SPECTRUM_PERIODS_S)
    code = replace(design_spectrum(label, nearest_zone(rock_g)), a_g=rock_g)
    design = fit_design(known_s, median_g, vs30_ms, code)
    # With its corners among the periods, no line between two rows cuts under the design.
    periods_s = np.union1d(known_s, [design.t0_s, design.ts_s])
    surface_g = np.exp(np.interp(periods_s, known_s, np.log(median_g)))
    spread = np.exp(Z_90 * np.interp(periods_s, known_s, sigma))
    return ZoneSpectrum(
        periods_s=periods_s,
        surface_g=surface_g.round(_DECIMALS),
        low90_g=(surface_g / spread).round(_DECIMALS),
        high90_g=(surface_g * spread).round(_DECIMALS),
        design_g=design.sa_g(periods_s).round(_DECIMALS),
        code_g=(rock_g * code.reflection(periods_s)).round(_DECIMALS),
        code_class=label,
        plateau_g=round(design.plateau_g, _DECIMALS),
        t0_s=design.t0_s,
        ts_s=design.ts_s,
    )


def design_columns(spectra: list[ZoneSpectrum | None]) -> pd.DataFrame:
    """Give the design's numbers, a row a zone. With no spectrum at all there are no columns."""
    rows = [
        {
            "design_class": one.code_class,
            "design_pga_g": one.design_g[0],
            "design_plateau_g": one.plateau_g,
            "design_t0_s": one.t0_s,
            "design_ts_s": one.ts_s,
        }
        if one
        else {}
        for one in spectra
    ]
    return pd.DataFrame(rows, index=range(len(rows)))


def spectra_table(names: Any, spectra: list[ZoneSpectrum | None]) -> pd.DataFrame:
    """Give the rows of `zone_spectra.csv`."""
    return pd.concat(
        pd.DataFrame({"zone": name} | {key: getattr(one, field) for key, field in CURVES.items()})
        for name, one in zip(names, spectra, strict=True)
        if one
    )
