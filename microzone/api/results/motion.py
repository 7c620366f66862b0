"""The results of strong-motion records: their spectra, and attenuation."""

from functools import partial
from pathlib import Path
from typing import NamedTuple

import pandas as pd
from matplotlib.figure import Figure

from microzone.api.results.redrawing import Redrawing
from microzone.api.results.view import OVERVIEW, Drawings, Result, View, counted, short
from microzone.figures.curves.overview import Member, overview_figure
from microzone.figures.motion.attenuation import decay_figure, q_figure
from microzone.figures.motion.windows import windows_figure
from microzone.motion.attenuation import BandQ, PowerLaw
from microzone.motion.decay import MeasuredRecord
from microzone.study.runner import file_stems
from microzone.tables.writing import plain_rows

_SCALES = {"pga_ms2": 100, "pgv_ms": 100, "pgd_m": 100, "d5_95_s": 1, "longest_usable_s": 1}


class _Spectra(NamedTuple):
    flatfile: pd.DataFrame
    failures: list[tuple[str, str]]  # each record or file that gave nothing, with the reason


class SpectraResult(Result, _Spectra):
    """`plot()` draws all the spectra, `plot(record)` one, and `plot("design_...")` a group's."""

    def _view(self) -> View:
        own = plain_rows(self.flatfile)
        rows = [["Record", "Channel", "PGA, cm/s²", "PGV, cm/s", "PGD, cm", "D5-95, s"]]
        flagged = sum(bool(row["flags"]) for row in own)
        rows[0] += ["Usable to, s", *["Flags"] * bool(flagged)]
        for row in own:
            for key in ("h1", "h2", "v"):
                if row.get(f"{key}_pga_ms2") is not None:
                    values = [(row[f"{key}_{name}"], scale) for name, scale in _SCALES.items()]
                    cells = [short(value * scale if value else None) for value, scale in values]
                    cells += [row["flags"] or ""] * bool(flagged)
                    rows.append([row["record"], row[f"{key}_channel"] or key, *cells])
        doubts = f", flagged and not to be used: {flagged}" * bool(flagged)
        return View(
            "Response spectra",
            [f"Records: {len(own)}, left out: {len(self.failures)}{doubts}."],
            rows,
            bool(self.flatfile["synthetic"].any()),
            [f"{row['record']}: {row['warnings']}" for row in own if row["warnings"]],
            self.failures,
            OVERVIEW,
        )


def spectra_overview(folder: Path, flatfile: pd.DataFrame) -> Redrawing:
    paths = [folder.absolute() / name for name in flatfile["spectrum"]]
    return Redrawing(partial(_spectra_figure, paths, flatfile), paths)


def _spectra_figure(paths: list[Path], flatfile: pd.DataFrame) -> Figure:
    members = []
    for path, row in zip(paths, plain_rows(flatfile), strict=True):
        table = pd.read_csv(path).query("period_s > 0")
        key = next(key for key in ("rotd50", "h1", "h2", "v") if f"{key}_psa_ms2" in table)
        name = row["record"] + f" ({key})" * (key != "rotd50") + " (flagged)" * bool(row["flags"])
        usable = table[f"{key}_usable"].ne(False).to_numpy() & (not row["flags"])
        pga = max((row.get(f"{part}_pga_ms2") or 0 for part in ("h1", "h2")), default=0)
        period_s, psa = table[["period_s", f"{key}_psa_ms2"]].to_numpy(float).T
        members.append(Member(name, period_s, 100 * psa, 100 * pga or None, None, usable))
    up = "RotD50 PSA (cm/s²), dotted where not usable"
    return overview_figure(members, "Period (s)", up, "Larger horizontal PGA (cm/s²)")


class _Attenuation(NamedTuple):
    bands: dict[str, list[BandQ]]  # by component
    laws: dict[str, PowerLaw | None]
    records: pd.DataFrame
    failures: list[tuple[str, str]]
    synthetic: bool
    amplitudes: pd.DataFrame
    measured: list[MeasuredRecord]


class AttenuationResult(Result, _Attenuation):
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


def windows_figures(measured: list[MeasuredRecord]) -> Drawings:
    stems = file_stems(f"{one.motion.station}__{one.event}".replace(":", "") for one in measured)
    return {stem: partial(windows_figure, one) for stem, one in zip(stems, measured, strict=True)}


def _law(law: PowerLaw | None) -> str:
    if law is None:
        return "no fit, since fewer than two bands are resolved"
    return (
        f"Q = ({law.q0:.0f} ± {law.q0_sigma:.0f}) f^({law.exponent:.2f} ± "
        f"{law.exponent_sigma:.2f}), from {len(law.frequencies_hz)} bands at "
        f"{law.frequencies_hz[0]:g} to {law.frequencies_hz[-1]:g} Hz"
    )
