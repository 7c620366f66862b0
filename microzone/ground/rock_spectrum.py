"""A spectrum on rock as a target: the code's, an earthquake's, or a hazard study's own."""

import re
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from microzone.errors import InputError
from microzone.numeric import Array
from microzone.site.amplification import ROCK_MS
from microzone.site.design_spectrum import design_spectrum
from microzone.tables import Field, Table, read_table
from microzone.tables.text import fold

CODE_RETURN_PERIOD_YEARS = 475.0
# The code's spectrum rises from period 0, and a motion that followed it would have too high a
# PGA. Ours leaves the PGA at the first of these periods and has joined the code's by the second.
_RIGID_S, _JOINED_S = 0.03, 0.1
_AS_PGA_S = 0.02  # a spectrum that starts this early gives the PGA
_LEAST_LONGEST_S = 1.0
_MOST_G = 8.0
_G_BY_UNIT = {
    r"cm\W{0,2}s|\bgal\b": 980.665,
    r"\bft\W{0,2}s": 32.174,
    r"\bin\W{0,2}s": 386.09,
    r"%\s*g\b": 100.0,
    r"(?<![a-z])m\W{0,2}s(?:ec)?\W{0,2}2|(?<![a-z])m/s": 9.80665,
    r"\bg\b": 1.0,
}
# A header of a table with the periods across it. OpenQuake puts the chance of exceedance first.
_ACROSS = re.compile(r"(?:(0\.\d+)~)?(?:pga|p?sa\s*\((\d*\.?\d+)\s*s?\))(?:\s*\(g\))?")
_PERIOD = Field(
    "period",
    "number",
    ("periods", "period s", "t", "spectral period", "پریود", "دوره تناوب", "زمان تناوب"),
    valid=(0, 100),
    words=("pga",),
)
_RETURN_PERIOD = Field(
    "return_period",
    "number",
    ("return period years", "return period yr", "rp", "tr", "دوره بازگشت"),
    valid=(1, 1e6),
)


@dataclass(frozen=True)
class RockSpectrum:
    """Accelerations in g, at 5% damping. The first period is 0."""

    periods_s: Array
    sa_g: Array
    return_period_years: float | None = None

    def at(self, periods_s: Array) -> Array:
        """Interpolate in logarithms. Beyond the last period the velocity is held: Sa ∝ 1/T."""
        rigid_s = min(_RIGID_S, self.periods_s[1] / 2)
        ln_known, ln_asked = (np.log(each.clip(rigid_s)) for each in (self.periods_s, periods_s))
        beyond = (ln_asked - ln_known[-1]).clip(0)
        return np.asarray(np.exp(np.interp(ln_asked, ln_known, np.log(self.sa_g)) - beyond))

    def scaled_to(self, pga_g: float | None) -> "RockSpectrum":
        """Scale to a peak acceleration. Other shaking no longer has the same return period."""
        if pga_g is None or np.isclose(pga_g, self.sa_g[0]):
            return self
        return RockSpectrum(self.periods_s, self.sa_g * pga_g / self.sa_g[0])


def code_spectrum(zone: str, periods_s: Array) -> RockSpectrum:
    """Give Standard 2800's type I spectrum, as nearly as a motion can have it."""
    code = design_spectrum("I", zone)
    share = np.log(periods_s.clip(_RIGID_S, _JOINED_S) / _RIGID_S) / np.log(_JOINED_S / _RIGID_S)
    sa_g = code.a_g * code.reflection(periods_s * share**2)
    return RockSpectrum(periods_s, sa_g, CODE_RETURN_PERIOD_YEARS)


def earthquake_spectrum(magnitude: float, distance_km: float) -> RockSpectrum:
    """Give the median of Boore et al. (2014) on rock of 760 m/s, for no stated mechanism."""
    import pygmm

    scenario = pygmm.Scenario(mag=magnitude, dist_jb=distance_km, v_s30=ROCK_MS, mechanism="U")
    model = pygmm.BooreStewartSeyhanAtkinson2014(scenario)
    return RockSpectrum(np.append(0, model.periods), np.append(model.pga, model.spec_accels))


def earthquake_duration_s(magnitude: float, distance_km: float) -> float:
    """Give the time from 5 to 75% of the energy on rock, by Afshari & Stewart (2016)."""
    import pygmm

    scenario = pygmm.Scenario(mag=magnitude, dist_rup=distance_km, v_s30=ROCK_MS, mechanism="SS")
    return float(pygmm.AfshariStewart2016(scenario).duration["D_5t75"])


def read_rock_spectrum(path: Path, return_period_years: float | None) -> RockSpectrum:
    """Read a table of periods and accelerations.

    The periods may run down it or across. It may hold several return periods, and its title may
    give the return period and the unit.
    """
    table = read_table(path, (_PERIOD, _RETURN_PERIOD), headerless=("period", "sa"))
    rows = table.frame if "period" in table.headers else _periods_down(table)
    rows.loc[table.worded.get("period", []), "period"] = 0.0
    header, rows, years = _chosen(rows, table, return_period_years)
    said = [fold(header), fold(table.title)]
    per_g = next((g for one in said for unit, g in _G_BY_UNIT.items() if re.search(unit, one)), 1)
    rows = rows.dropna(how="all", subset=["period", header]).sort_values("period")
    periods_s = rows["period"].to_numpy(float)
    sa_g = pd.to_numeric(rows[header], errors="coerce").to_numpy(float, na_value=np.nan) / per_g
    faults = {
        "a period or an acceleration is missing. Give both.": ~(sa_g > 0) | np.isnan(periods_s),
        "the period comes twice. Give one spectrum.": np.diff(periods_s, prepend=-1) == 0,
        f"the acceleration is over {_MOST_G:g} g. Give it in g, or put its unit in the header, as "
        "in Sa (cm/s2).": sa_g > _MOST_G,
    }
    for fault, wrong in faults.items():
        if wrong.any():
            raise InputError(f"{table.where(rows.index[wrong][0])}: {fault}")
    if len(rows) < 3 or periods_s[0] > _AS_PGA_S or periods_s[-1] < _LEAST_LONGEST_S:
        raise InputError(
            f"{path.name}: the spectrum must run from the PGA, at period 0, to at least "
            f"{_LEAST_LONGEST_S:g} s, in three rows or more."
        )
    spectrum = RockSpectrum(np.append(0, periods_s[1:]), sa_g)
    return replace(spectrum, return_period_years=years)


def _periods_down(table: Table) -> pd.DataFrame:
    """Turn columns such as PGA and SA(0.2) into rows of period, sa and return_period."""
    span = re.search(r"investigation_time=([\d.]+)", table.title)
    parts = []
    for label, header in table.others.items():
        if found := _ACROSS.fullmatch(fold(header)):
            part = table.frame.reindex(columns=["return_period"])
            if found[1] and span:
                part["return_period"] = _return_period_years(float(found[1]), float(span[1]))
            parts.append(part.assign(period=float(found[2] or 0), sa=table.frame[label]))
    if not parts:
        raise InputError(
            f"{table.name} has no periods. Give a column named period, or columns such as PGA "
            "and SA(0.2)."
        )
    return pd.concat(parts)


def _chosen(
    rows: pd.DataFrame, table: Table, asked_years: float | None
) -> tuple[str, pd.DataFrame, float | None]:
    """The header, rows and return period of the one spectrum that is meant."""
    file = table.name
    headers = [
        str(header)
        for header in rows.columns.difference(["period", "return_period"], sort=False)
        if pd.to_numeric(rows[header], errors="coerce").notna().any()
        and not re.search(r"vert|قائم", fold(str(header)))
    ]
    named = [one for one in headers if _years_in(one) or re.search(r"sa|acc|rock|شتاب", fold(one))]
    named = [one for one in named or headers if re.search(r"mean|میانگین", fold(one))] or named
    stated = rows.reindex(columns=["return_period"])["return_period"].ffill()
    spectra: list[tuple[str, pd.DataFrame, float | None]] = []
    for header in named or headers:
        if stated.notna().any():
            spectra += [(header, rows[stated == one], one) for one in stated.dropna().unique()]
        else:
            spectra.append((header, rows, _years_in(header) or _years_in(table.title)))
    if not spectra:
        raise InputError(f"{file} has no accelerations. Give them beside the periods, in g.")
    meant = [
        (header, own, years or asked_years)
        for header, own, years in spectra
        if not (years and asked_years) or np.isclose(years, asked_years, rtol=0.02)
    ]
    if len(meant) != 1:
        found = ", ".join(f"{years:g} years" if years else header for header, _, years in spectra)
        remedy = "Give a table of one."
        if len({years for *_, years in spectra if years}) == len(spectra):
            remedy = "Choose one of them with --return-period."
        raise InputError(f"{file} holds the spectra of: {found}. {remedy}")
    return meant[0]


def _return_period_years(chance: float, span_years: float) -> float:
    """Of shaking that is exceeded with a chance in a span of years: −span/ln(1 − chance)."""
    return float(round(-span_years / np.log1p(-chance)))


def _years_in(header: str) -> float | None:
    """The return period that a header gives.

    >>> [_years_in(header) for header in ("Sa 475 yr", "2% in 50", "Sa (g), 5% damping")]
    [475.0, 2475.0, None]
    """
    text = fold(header)
    if chance := re.search(r"(\d+(?:\.\d+)?)\s*%\s*(?:in|/|در)\s*(\d+)", text):
        return _return_period_years(float(chance[1]) / 100, float(chance[2]))
    years = re.search(r"(?<![\d.])(\d{2,5})(?:\.0)?\s*-?(?:y|سال)", text)
    years = years or re.fullmatch(r"(?:sa|rp|tr)?[\W_]*(\d{2,5})(?:\.0)?\W*g?\W*", text)
    return float(years[1]) if years else None
