"""The surface spectrum at a point, beside the code's. `surface.js` mirrors this.

Sa = rock PGA · rock shape · exp(site term + residual), bent to meet the map's three layers.
"""

from collections.abc import Mapping, Sequence
from functools import cache
from itertools import groupby
from typing import Any

import numpy as np

from microzone.atlas import shown
from microzone.atlas.manifest import Manifest
from microzone.messages import Words
from microzone.numeric import Z_90, Array
from microzone.site.amplification import (
    BETWEEN_KNOTS,
    LAYER_COLUMNS,
    RESIDUAL_LN_SIGMA,
    SPECTRUM_PERIODS_S,
    ln_site_spectrum,
)
from microzone.site.classes import STANDARD_2800
from microzone.site.design_spectrum import HAZARD_ZONES, design_spectrum, nearest_zone

# The layers that a spectrum is made from.
INPUTS = (
    *("vs30", "rock_pga", "surface_pga", "amplification_0_2s", "amplification_1s"),
    *("surface_pga_sigma", "amplification_0_2s_sigma", "amplification_1s_sigma"),
    "amplification_1s_support",
)
TABLE_PERIODS_S = (0.0, 0.1, 0.2, 0.3, 0.5, 1.0, 2.0, 4.0)
EXCEEDS_FACTOR = 1.05  # a smaller excess is within the rounding of what is shown
_CURVES = ("sa_g", "sigma", "low90_g", "high90_g", "rock_g", "code_g")

Spectrum = dict[str, Any]
Cell = Mapping[str, Any]


@cache
def code_shape(label: str, zone: str) -> Array:
    """Give a class's factor B at `SPECTRUM_PERIODS_S`."""
    return design_spectrum(label, zone).reflection(SPECTRUM_PERIODS_S)


def surface_spectra(
    manifest: Manifest,
    lat: Sequence[float],
    lon: Sequence[float],
    cells: Sequence[Cell],
    measured_here: Sequence[Mapping[str, Any] | None],
    zone: str | None,
) -> list[Spectrum | None]:
    """Give each point's `surface_spectrum`, or None where its cell has no shaking."""
    spectra: list[Spectrum | None] = [None] * len(cells)
    rows = [
        row
        for row, cell in enumerate(cells)
        if "surface_pga" in cell and all(name in cell for name in INPUTS)
    ]
    if not rows:
        return spectra
    model = manifest.spectrum_model
    layers = np.array([[cells[row][name] for name in INPUTS] for row in rows], dtype=float)
    vs30_ms, pga_g = layers[:, 0], layers[:, 1:2]
    zones = [nearest_zone(g) for g in pga_g[:, 0].tolist()]
    shape = model.rock_shape
    rock_g = pga_g * (np.array([code_shape("I", one) for one in zones]) if shape is None else shape)
    ln_f = ln_site_spectrum(vs30_ms, pga_g[:, 0])
    ln_f += model.residuals(np.take(lat, rows), np.take(lon, rows))
    mapped = np.log(np.column_stack([layers[:, 2:3] / pga_g, layers[:, 3:5]]))
    ln_f += (mapped - ln_f[:, LAYER_COLUMNS]) @ BETWEEN_KNOTS[:3]
    # At long periods no analysis speaks, so the variance that they removed at 1 s comes back.
    long_sigma = np.sqrt(layers[:, 7] ** 2 + RESIDUAL_LN_SIGMA**2 * layers[:, 8])
    sigma = np.column_stack([layers[:, 5:8], long_sigma]) @ BETWEEN_KNOTS

    measured_ms = [(measured_here[row] or {}).get("vs30", np.inf) for row in rows]
    numbers = STANDARD_2800.number(np.minimum(vs30_ms, measured_ms))
    labels = [STANDARD_2800.labels[number - 1] for number in numbers.tolist()]
    code_g = pga_g * [code_shape(x, zone or own) for x, own in zip(labels, zones, strict=True)]
    sa_g, spread = rock_g * np.exp(ln_f), np.exp(Z_90 * sigma)
    curves = np.stack([sa_g, sigma, sa_g / spread, sa_g * spread, rock_g, code_g], axis=1)
    for row, label, own in zip(rows, labels, curves.round(5).tolist(), strict=True):
        spectra[row] = {
            "periods_s": list(SPECTRUM_PERIODS_S),
            **dict(zip(_CURVES, own, strict=True)),
            "code_class": label,
            "rock_source": "standard_2800" if shape is None else "analyses",
            "return_period": model.return_period,
        }
    return spectra


def shown_spectrum(
    manifest: Manifest,
    lat: float,
    lon: float,
    codes: Mapping[str, int],
    measured_here: Mapping[str, Any] | None,
    zone: str | None,
) -> Spectrum | None:
    """Give the spectrum from a cell's codes, so that the text and the page show one."""
    cell = {name: shown.decode(name, codes[name]) for name in INPUTS if codes.get(name)}
    return surface_spectra(manifest, [lat], [lon], [cell], [measured_here], zone)[0]


def exceeding_periods(spectrum: Spectrum, say: Words) -> str:
    """Word the runs of periods at which the median is above the code's. Empty if there is none."""
    rows = zip(SPECTRUM_PERIODS_S, spectrum["sa_g"], spectrum["code_g"], strict=True)
    spans = []
    for above, run in groupby(rows, key=lambda row: row[1] > EXCEEDS_FACTOR * row[2]):
        if above:
            first, *later = (f"{period_s:g}" for period_s, _, _ in run)
            spans.append(say("short_span", low=first, high=later[-1]) if later else first)
    return say.listed(spans)


def surface_lines(spectrum: Spectrum, say: Words) -> list[str]:
    """Word a spectrum: a paragraph, and a table whose lines are indented."""
    label, periods = spectrum["code_class"], exceeding_periods(spectrum, say)
    sentences = [
        say(f"surface_rock_{spectrum['rock_source']}"),
        say("surface_above" if periods else "surface_within", label=label, periods=periods),
    ]
    if years := spectrum["return_period"]:
        sentences.insert(1, say("surface_return_period", years=f"{years:g}"))
    columns = [SPECTRUM_PERIODS_S.index(period_s) for period_s in TABLE_PERIODS_S]
    table = {"T (s)": [f"{period_s:g}" for period_s in TABLE_PERIODS_S]}
    headings = {"sa_g": "Sa", "low90_g": "5%", "high90_g": "95%", "code_g": f"2800 {label}"}
    for key, heading in headings.items():
        table[f"{heading} (g)"] = [shown.two_digits(spectrum[key][at]) for at in columns]
    rows = [f"  {key:<13}" + "".join(f"{x:>7}" for x in cells) for key, cells in table.items()]
    return [" ".join(sentences), *rows]


def surface_rules() -> dict[str, Any]:
    """Give the constants that `surface.js` needs."""
    return {
        "periods_s": SPECTRUM_PERIODS_S,
        "inputs": INPUTS,
        "layer_columns": LAYER_COLUMNS,
        "between_knots": BETWEEN_KNOTS.tolist(),
        "residual_sigma": RESIDUAL_LN_SIGMA,
        "exceeds_factor": EXCEEDS_FACTOR,
        "zones_g": HAZARD_ZONES,
        "code_shapes": {
            zone: {label: code_shape(label, zone).tolist() for label in STANDARD_2800.labels}
            for zone in HAZARD_ZONES
        },
    }
