"""The results of an array, and of ellipticity."""

from typing import NamedTuple

from microzone.arrays.dispersion import METHODS, Dispersion
from microzone.figures.curves.array import array_figures
from microzone.hvsr.curve import Curve
from microzone.settings import Pair
from microzone.views import Drawings, Result, View, counted, short


class _Array(NamedTuple):
    dispersion: Dispersion
    synthetic: bool


class ArrayResult(Result, _Array):
    """`plot()` draws the curve, `plot("array")` the layout, and `plot("spac_1")` SPAC's rings."""

    def _view(self) -> View:
        found, curve = self.dispersion, self.dispersion.curve
        rows = [["Frequency, Hz", "Velocity, m/s", "Sigma, m/s"]]
        rows += [[f"{hz:.2f}", f"{ms:.0f}", f"{sigma:.0f}"] for hz, ms, sigma in curve.to_numpy()]
        sensors = {name for own in found.deployments for name in own.names}
        ends = (
            f"{ms:.0f} ± {sigma:.0f} m/s at {hz:.3g} Hz"
            for hz, ms, sigma in curve.to_numpy()[[0, -1]]
        )
        lengths_m = curve["velocity"] / curve["frequency"]
        return View(
            f"Rayleigh dispersion by {METHODS[found.method]}, of {counted(len(sensors), 'sensor')}",
            [
                "From {} to {}".format(*ends),
                f"Wavelengths: {lengths_m.min():.0f} to {lengths_m.max():.0f} m",
            ],
            rows,
            self.synthetic,
            figure="dispersion",
        )

    def _figures(self) -> Drawings:
        return array_figures(self.dispersion)


class _Ellipticity(NamedTuple):
    curve: Curve  # the stations' mean
    flank_hz: Pair | None
    stations: dict[str, Curve]
    synthetic: bool


class EllipticityResult(Result, _Ellipticity):
    """`plot()` draws the stations' mean and its flank, and `plot(station)` one station."""

    def _view(self) -> View:
        line = "No flank, so nothing to invert"
        if self.flank_hz:
            (low, high), hz = self.flank_hz, self.curve.frequency_hz
            known = (hz >= low) & (hz <= high) & (self.curve.ratio > 0)
            ratio, sigma = self.curve.ratio[known], self.curve.ln_sigma[known]
            line = (
                f"Flank: {low:.3g} to {high:.3g} Hz, from {short(ratio[0])} (ln σ {sigma[0]:.2f}) "
                f"to {short(ratio[-1])} (ln σ {sigma[-1]:.2f})"
            )
        title = f"Ellipticity of {counted(len(self.stations), 'station')}"
        return View(title, [line], synthetic=self.synthetic, figure="mean")
