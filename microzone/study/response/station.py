"""One station of `microzone response`: its row, spectrum, column and figure."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from microzone.errors import warn
from microzone.figures.canvas import save
from microzone.figures.motion.site_response import response_figure
from microzone.ground.analysis import Response, Site, respond
from microzone.ground.curves import SoilCurves
from microzone.ground.settings import GroundSettings
from microzone.ground.shaking import PERIODS_S, Shaking
from microzone.numeric import Array
from microzone.site import amplification
from microzone.site.amplification import SPECTRUM_PERIODS_S, ln_site_spectrum, returned_to_term
from microzone.site.classes import STANDARD_2800
from microzone.site.design_spectrum import design_spectrum, nearest_zone
from microzone.site.profiles import Profile
from microzone.site.spectrum_text import spectrum_text
from microzone.stations.columns import listed
from microzone.study.runner import Row
from microzone.tables import write_csv

CAUTION = (
    "For planning and screening: it does not replace a site-specific analysis, and knows nothing "
    "of liquefaction, basin edges or topography."
)
_FAR_BELOW_TERM = 1.2
_METHODS = {
    "linear": "Linear, with the small-strain modulus and damping",
    "shake": "Equivalent-linear as in SHAKE, with an effective strain of {ratio:g} of the peak",
    "frequency-dependent": "Frequency-dependent equivalent-linear",
    "blended": "The mean of SHAKE's equivalent-linear method, with an effective strain of "
    "{ratio:g} of the peak, and the frequency-dependent one",
}


@dataclass(frozen=True)
class Shared:
    """What every station of a run has in common."""

    shakings: Sequence[Shaking]
    curves: SoilCurves
    settings: GroundSettings
    zone: str | None
    return_period_years: float | None = None

    @property
    def method(self) -> str:
        return "linear" if self.settings.linear else self.settings.method

    @property
    def within(self) -> bool:
        return self.shakings[0].within

    def assumptions(self, water_m: float | None = None) -> str:
        """Say how a run is made. `water_m` is that of one hole, which comes before the setting."""
        how, curves = self.settings, self.curves
        soil = curves.name
        if curves.fixed is None:
            given_m = f"{how.water_table_m:g} m where none is given"
            water = given_m if water_m is None else f"{water_m:g} m"
            soil += (
                f" (PI {how.plasticity_index:g} where none is given, OCR {how.ocr:g}, water at "
                f"{water})"
            )
            if how.friction_angle and not how.linear:
                soil += f", rising to the strength of the tests, or else of {how.friction_angle:g}°"
        place = "In the ground" if self.within else "On a rock outcrop"
        if self.return_period_years:
            place += f", for a return period of {self.return_period_years:g} years"
        return (
            f"{_METHODS[self.method].format(ratio=how.strain_ratio)}. Soil curves: {soil}. "
            f"{place}: {listed([one.name for one in self.shakings])}."
        )


@dataclass(frozen=True)
class ResponseWork:
    """One station's task."""

    name: str
    stem: str
    site: Site
    vs30_ms: float | None
    synthetic: bool
    shared: Shared

    def __call__(self, folder: Path) -> Row:
        response, row = self._analyse()
        spectrum = {"period": PERIODS_S, "rock_g": response.rock_g, "surface_g": response.surface_g}
        spectrum |= {"surface_sigma": response.ln_sigma, "code_g": self._code(response)[0]}
        spectrum["with_site_term_g"] = self._with_site_term_g(response)
        if self.shared.within:
            records_g = [one.rock_g for one in self.shared.shakings]
            spectrum["within_g"] = np.exp(np.log(records_g).mean(axis=0))
        self._write(folder / row["spectrum"], spectrum, row)
        self._write(folder / "columns" / f"{self.stem}.csv", _layers(response), row)
        figure = self._figure(response, row)
        save(figure, folder / row["response_figure"], synthetic=self.synthetic)
        return row | {"extended": response.ground.extended_from_m is not None}

    def figure(self) -> Figure:
        return self._figure(*self._analyse())

    def _analyse(self) -> tuple[Response, Row]:
        shared = self.shared
        response = respond(self.site, shared.shakings, shared.curves, shared.settings)
        faults = list(response.faults())
        for _, reason in faults:
            warn(reason)
        at_1s = PERIODS_S == 1
        own, with_term = (
            float((sa_g / response.rock_g)[at_1s][0])
            for sa_g in (response.surface_g, self._with_site_term_g(response))
        )
        if with_term > _FAR_BELOW_TERM * own:
            warn(
                f"At 1 s, beyond the column's own period, read an amplification of {with_term:.2f} "
                f"by the site term, and not {own:.2f}."
            )
        return response, _numbers(response) | {
            "response_flags": ", ".join(flag for flag, _ in faults if flag) or None,
            "response_method": shared.method,
            "return_period": shared.return_period_years,
            "response_rock": self._rock(response),
            "response_spread": self._spread(response),
            "spectrum": f"spectra/{self.stem}.csv",
            "response_figure": f"figures/{self.stem}.response.png",
        }

    def _figure(self, response: Response, row: Row) -> Figure:
        assumptions = self.shared.assumptions(self.site.water_m)
        note = " ".join([assumptions, row["response_rock"], row["response_spread"], CAUTION])
        title = f"{self.name}{flagged(row)}\n{summary(row)}"
        with_term_g = self._with_site_term_g(response)
        return response_figure(title, response, with_term_g, *self._code(response), note)

    def _vs30_ms(self, response: Response) -> float:
        ground = response.ground
        whole = Profile(tuple(ground.thickness_m), tuple(ground.vs_ms))
        return self.vs30_ms or whole.average_vs(30)

    def _with_site_term_g(self, response: Response) -> Array:
        """The surface spectrum, which beyond the column's period returns to the site term's."""
        both_ms = np.array([self._vs30_ms(response), response.rock_vs_ms])
        ln_site, ln_rock = ln_site_spectrum(both_ms, response.rock_g[:1])
        ln_term = np.interp(PERIODS_S, SPECTRUM_PERIODS_S, ln_site - ln_rock)
        term_g = response.rock_g * np.exp(ln_term)
        return returned_to_term(response.surface_g, term_g, PERIODS_S, response.column_period_s)

    def _rock(self, response: Response) -> str:
        ground = response.ground
        rock = f"{ground.vs_ms[-1]:.0f} m/s at {ground.rock_depth_m:.0f} m"
        if self.shared.within:
            return (
                f"The motion is given in the ground, in {rock}. The "
                "amplification is over what an outcrop of that would have."
            )
        if ground.extended_from_m is None:
            return f"The motion is given at the profile's rock, {rock}."
        return (
            f"The profile reaches no rock, so from {ground.extended_from_m:.0f} m it is extended "
            f"in a straight line to {rock}."
        )

    def _spread(self, response: Response) -> str:
        count, how, site = len(response.runs), response.settings, self.site
        if how.realisations == 1:
            spread = "sigma is only that of the motions" if count > 1 else "there is no sigma"
            return f"The profile is taken as given, so {spread}."
        source = (
            "the inversion's ensemble"
            if site.ensemble
            else f"Toro's variation of each layer by {how.vs_sigma:g}"
        )
        if site.shared_ln_sigma:
            source += f", all layers together by {site.shared_ln_sigma:.2g}"
        return f"Sigma is of {count} runs: {source}."

    def _code(self, response: Response) -> tuple[Array, str]:
        """The spectrum of the station's class. Records take the shape of the nearest zone."""
        pga_g, label = float(response.rock_g[0]), str(STANDARD_2800.label(self._vs30_ms(response)))
        code = replace(design_spectrum(label, self.shared.zone or nearest_zone(pga_g)), a_g=pga_g)
        return code.a_g * code.reflection(PERIODS_S), f"Standard 2800, type {label}, {pga_g:.2g} g"

    def _write(self, path: Path, columns: dict[str, Array], row: Row) -> None:
        table = pd.DataFrame({name: list(map(_short, cells)) for name, cells in columns.items()})
        if row["response_flags"]:
            table["not_to_be_trusted"] = row["response_flags"]
        write_csv(table.assign(synthetic=True) if self.synthetic else table, path)


def _short(value: float) -> float | None:
    return float(f"{value:.5g}") if np.isfinite(value) else None


def _numbers(response: Response) -> Row:
    row: Row = {}
    for name, period_s in amplification.PERIODS_S.items():
        at = PERIODS_S.tolist().index(period_s)
        row |= {name: response.amplification[at], f"{name}_sigma": response.ln_sigma[at]}
    row |= {"surface_pga": response.surface_g[0], "surface_pga_sigma": response.ln_sigma[0]}
    row |= {"rock_pga": response.rock_g[0], "max_strain_percent": response.max_strain_percent}
    row |= {"rock_vs": response.rock_vs_ms, "column_period": response.column_period_s}
    spectra = {"rock_sa": _pairs(response.rock_g), "surface_sa": _pairs(response.surface_g)}
    return {name: _short(value) for name, value in row.items()} | spectra


def _pairs(sa_g: Array) -> str:
    """A spectrum in one cell, so that it goes wherever its station's row does."""
    return spectrum_text(np.exp(np.interp(SPECTRUM_PERIODS_S, PERIODS_S, np.log(sa_g))))


def _layers(response: Response) -> dict[str, Array]:
    """The column as given, with the runs' medians amid each layer."""
    column = response.column
    middles_m = column.tops_m + np.append(column.thickness_m[:-1], 0) / 2
    strain, vs_ms, damping = (
        np.median(np.nan_to_num(response.at_depths(name, middles_m)), axis=0)
        for name in ("strain_percent", "vs_ms", "damping")
    )
    strain[-1], vs_ms[-1], damping[-1] = np.nan, column.vs_ms[-1], column.curves[-1, 1, 0]
    return {
        "top": column.tops_m,
        "thickness": column.thickness_m,
        "vs": column.vs_ms,
        "density": column.density,
        "damping": column.curves[:, 1, 0],
        "strain_percent": strain,
        "vs_shaken": vs_ms,
        "damping_shaken": damping,
    }


def factor(row: Row, name: str) -> str:
    """Show one amplification with its sigma."""
    sigma = row[f"{name}_sigma"]
    return f"{row[name]:.2f}" + (f" (σ {sigma:.2f})" if sigma is not None else "")


def summary(row: Row) -> str:
    """Say in a line what one analysis found."""
    pga, short, long = (factor(row, name) for name in amplification.PERIODS_S)
    return (
        f"{row['surface_pga']:.2g} g at the surface; amplification {pga} at PGA, {short} at 0.2 s, "
        f"{long} at 1 s; strain {row['max_strain_percent']:.2g}%"
    )


def flagged(row: Row) -> str:
    """Give what follows the name of a station whose analysis is not to be used."""
    return f" (NOT TO BE TRUSTED: {row['response_flags']})" if row["response_flags"] else ""
