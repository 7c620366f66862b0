"""The results of strong-motion records: their spectra, and attenuation."""

from functools import partial
from pathlib import Path
from typing import NamedTuple

import pandas as pd
from matplotlib.figure import Figure

from microzone.api.results.redrawing import Redrawing
from microzone.figures.curves.overview import Member, overview_figure
from microzone.figures.motion.attenuation import decay_figure, q_figure
from microzone.motion.attenuation import PowerLaw
from microzone.problems import of_stations
from microzone.study.attenuation import Attenuation, windows_figures
from microzone.tables.writing import plain_rows
from microzone.views import OVERVIEW, Drawings, Result, View, counted, short

_SCALES = {"pga_ms2": 100, "pgv_ms": 100, "pgd_m": 100, "d5_95_s": 1, "longest_usable_s": 1}


class _Spectra(NamedTuple):
    flatfile: pd.DataFrame
    failures: list[tuple[str, str]]  # each record or file that gave nothing, with the reason


class SpectraResult(Result, _Spectra):
    """`plot()` draws all the spectra, `plot(record)` one, and `plot("design_...")` a group's."""

    def _view(self) -> View:
        own = plain_rows(self.flatfile)
        rows = [["Record", "Channel", "PGA, cm/s²", "PGV, cm/s", "PGD, cm", "D5-95, s"]]
        rows[0].append("Usable to, s")
        for row in own:
            name = f"{row['record']} (FLAGGED: {row['flags']})" if row["flags"] else row["record"]
            for key in ("h1", "h2", "v"):
                if row.get(f"{key}_pga_ms2") is not None:
                    values = [(row[f"{key}_{part}"], scale) for part, scale in _SCALES.items()]
                    cells = [short(value * scale if value else None) for value, scale in values]
                    rows.append([name, row[f"{key}_channel"] or key, *cells])
        flagged = [row["record"] for row in own if row["flags"]]
        doubts = f", flagged and not to be used: {len(flagged)}" if flagged else ""
        return View(
            "Response spectra",
            [f"Records: {len(own)}, left out: {len(self.failures)}{doubts}."],
            rows,
            bool(self.flatfile["synthetic"].any()),
            of_stations({row["record"]: row["warnings"] for row in own}, flagged),
            self.failures,
            OVERVIEW,
        )


def spectra_overview(folder: Path, flatfile: pd.DataFrame) -> Redrawing:
    """Give the drawing of all the records' spectra."""
    paths = [folder.absolute() / name for name in flatfile["spectrum"]]
    return Redrawing(partial(_spectra_figure, paths, flatfile), paths)


def _spectra_figure(paths: list[Path], flatfile: pd.DataFrame) -> Figure:
    members = []
    for path, row in zip(paths, plain_rows(flatfile), strict=True):
        table = pd.read_csv(path).query("period_s > 0")
        key = next(key for key in ("rotd50", "h1", "h2", "v") if f"{key}_psa_ms2" in table)
        name = row["record"] if key == "rotd50" else f"{row['record']} ({key})"
        if row["flags"]:
            name += " (flagged)"
        usable = table[f"{key}_usable"].ne(False).to_numpy() & (not row["flags"])
        pga = max((row.get(f"{part}_pga_ms2") or 0 for part in ("h1", "h2")), default=0)
        period_s, psa = table[["period_s", f"{key}_psa_ms2"]].to_numpy(float).T
        members.append(Member(name, period_s, 100 * psa, 100 * pga or None, None, usable))
    up = "RotD50 PSA (cm/s²), dotted where not usable"
    return overview_figure(members, "Period (s)", up, "Larger horizontal PGA (cm/s²)")


class AttenuationResult(Result, Attenuation):
    """`plot()` draws Q, `plot("decay")` the decay, and `plot("STATION__EVENT")` one's windows."""

    def _view(self) -> View:
        rows = [["Band, Hz", *(f"Q, {component}" for component in self.bands), "Records"]]
        rows[0].append("r, both")
        for own in zip(*self.bands.values(), strict=True):
            cells = [
                "not resolved" if b.unresolved else f"{b.q:.0f} ± {b.q_sigma:.0f}" for b in own
            ]
            cells += [str(own[-1].records), f"{own[-1].correlation:.2f}".replace("nan", "-")]
            rows.append(["{:g}-{:g}".format(*own[0].band_hz), *cells])
        lines = [f"{component}: {_law(law)}" for component, law in self.laws.items()]
        lines.append(
            f"Errors are one sigma, for the assumed spreading. Left out: {len(self.failures)}."
        )
        km, events = self.records["distance_km"], self.records["event"].nunique()
        title = (
            f"Q from {counted(len(km), 'record')} of {counted(events, 'earthquake')}, at "
            f"{km.min():.0f} to {km.max():.0f} km"
        )
        return View(title, lines, rows, self.synthetic, failures=self.failures, figure="q")

    def _figures(self) -> Drawings:
        return {
            "q": partial(q_figure, self.bands, self.laws),
            "decay": partial(decay_figure, self.amplitudes, self.bands),
            **windows_figures(self.measured),
        }


def _law(law: PowerLaw | None) -> str:
    if law is None:
        return "no fit, since fewer than two bands are resolved"
    return (
        f"Q = ({law.q0:.0f} ± {law.q0_sigma:.0f}) f^({law.exponent:.2f} ± "
        f"{law.exponent_sigma:.2f}), from {len(law.frequencies_hz)} bands at "
        f"{law.frequencies_hz[0]:g} to {law.frequencies_hz[-1]:g} Hz"
    )
