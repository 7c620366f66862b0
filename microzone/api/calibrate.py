"""`microzone calibrate`: a local relation from the user's stations or boreholes."""

import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from functools import partial
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from microzone.api.results.view import Result, View, drawn_by, keeping_warnings
from microzone.errors import InputError, warn
from microzone.figures.canvas import save
from microzone.figures.maps.calibration import calibration_figure
from microzone.site.calibration import PowerFit, PowerLaw, fit_power_law
from microzone.site.relations import LN_10, PEAK_RELATIONS
from microzone.site.thickness import THICKNESS_LAWS
from microzone.stations.pairs import Pairs, read_pairs
from microzone.study.survey_folder import survey_folder
from microzone.tables import write_csv
from microzone.tables.survey import STATIONS_FILE

_LABELS = {"vs30": "Vs30 (m/s)", "thickness": "Thickness (m)"}
_PUBLISHED = {
    "vs30": {
        law.credit: PowerLaw(10**law.log10_intercept, law.exponent)
        for law in PEAK_RELATIONS.values()
    },
    "thickness": {
        law.credit: PowerLaw(law.coefficient_m, law.exponent) for law in THICKNESS_LAWS.values()
    },
}
_FEW_POINTS = 10
_FAR_BELOW_THE_DATA = 1.5  # a factor in frequency
_LEAST_LN_SIGMA = 0.01  # a map cannot be kriged about a relation with no scatter at all


@dataclass(frozen=True, repr=False)
class Calibration(Result):
    """A local relation. `plot()` draws it beside the published ones, with its residuals."""

    pairs: Pairs
    fit: PowerFit
    files: dict[str, Path]  # relation, figure and residuals

    @property
    def formula(self) -> str:
        return _formula(self.pairs, self.fit)

    def to_dict(self) -> dict[str, Any]:
        pairs = self.pairs
        data = pairs.rows["frequency_hz"], pairs.rows["observed"]

        def scored(law: PowerLaw) -> dict[str, float]:
            bias = -float(law.ln_residuals(*data).mean())
            return asdict(law) | {"ln_rmse": law.ln_rmse(*data), "ln_bias": bias}

        return {
            "target": pairs.target,
            "frequency": pairs.frequency,
            **scored(self.fit),
            "log10_sigma": self.fit.ln_sigma / LN_10,
            "left_out": pairs.left_out,
            "published": {name: scored(law) for name, law in _PUBLISHED[pairs.target].items()},
            "synthetic": pairs.synthetic,
            "files": {kind: str(path) for kind, path in self.files.items()},
        }

    def _view(self) -> View:
        record, fit, pairs = self.to_dict(), self.fit, self.pairs
        lines = [
            f"{fit.count} points ({' on '.join(pairs.headers)}), "
            f"{fit.lowest_hz:.3g} to {fit.highest_hz:.3g} Hz",
            f"Sigma {fit.ln_sigma:.3f} in ln ({record['log10_sigma']:.3f} in log10), "
            f"R² {fit.r_squared:.2f}",
            f"Standard errors: coefficient {fit.ln_coefficient_error:.1%}, "
            f"exponent {fit.exponent_error:.3f}",
            *(f"{count} left out: {reason}" for reason, count in pairs.left_out.items()),
        ]
        rows = [["Relation", "Coefficient", "Exponent", "RMSE (ln)", "Bias (ln)"]]
        for name, law in {"This fit": record, **record["published"]}.items():
            scores = [f"{law['ln_rmse']:.3f}", f"{law['ln_bias']:+z.3f}"]
            rows.append([name, f"{law['coefficient']:.1f}", f"{law['exponent']:.3f}", *scores])
        return View(self.formula, lines, rows, pairs.synthetic, figure="calibration")


@keeping_warnings
def calibrate(
    table: str | Path,
    *,
    target: str | None = None,
    columns: Mapping[str, str] | None = None,
    where: Mapping[str, Sequence[str]] | None = None,
    lowest_hz: float | None = None,
    out: str | Path = "calibration",
) -> Calibration:
    """Fit Vs30 or sediment thickness on frequency, as `microzone calibrate` does.

    The fit is by least squares in logs, of::

        value = coefficient · frequency^exponent

    Parameters
    ----------
    table
        A table or a survey folder with frequencies, and Vs30 or thickness.
    target
        vs30 or thickness. It is needed where the table has both.
    columns
        Our column names, each with the header that the table has for it: `{"vs30": "Velocity"}`.
    where
        Use only the rows with one of these values in each column: `{"Region": ["R1", "R2"]}`.
    lowest_hz
        Leave out lower peaks, and make this the relation's limit.
    out
        The folder for the relation, the figure and the residuals.

    Returns
    -------
    Calibration
        `fit` (`coefficient`, `exponent`, `ln_sigma`), `formula`, `files` and `to_dict()`.
        `files["relation"]` serves as a build's `relation`. `plot()` draws the fit beside the
        published ones.

    Examples
    --------
    >>> import microzone
    >>> result = microzone.calibrate("demo/truth.csv", target="thickness")
    >>> result.fit.exponent < 0, result.files["relation"].name
    (True, 'thickness.toml')
    """
    if lowest_hz is not None and not 0 < lowest_hz < math.inf:
        raise InputError(f"--lowest-hz is {lowest_hz:g}. Give a frequency above 0, such as 1.6.")
    path = Path(table) / STATIONS_FILE if Path(table).is_dir() else Path(table)
    pairs = read_pairs(path, target, columns or {}, where or {}, lowest_hz)
    fit = _checked_fit(pairs, path.name)
    limit_hz = lowest_hz or fit.lowest_hz
    if fit.lowest_hz > _FAR_BELOW_THE_DATA * limit_hz:
        warn(
            f"The lowest point is at {fit.lowest_hz:.3g} Hz, so the relation is extrapolated from "
            f"there down to --lowest-hz {limit_hz:g}."
        )
    endings = {"relation": ".toml", "figure": ".png", "residuals": "_residuals.csv"}
    files = {kind: Path(out) / f"{pairs.target}{ending}" for kind, ending in endings.items()}
    if any(file.resolve() == path.resolve() for file in files.values()):
        raise InputError(f"The results would replace {path}. Choose another folder with --out.")

    hz, observed = (pairs.rows[column].to_numpy(float) for column in ("frequency_hz", "observed"))
    with survey_folder(out, marked=False) as folder, folder.drafting() as draft:
        (draft / files["relation"].name).write_text(
            _toml(pairs, fit, path, limit_hz), encoding="utf-8"
        )
        residuals = pairs.rows.assign(
            predicted=fit.at(hz).round(2), ln_residual=fit.ln_residuals(hz, observed).round(4)
        )
        write_csv(
            residuals.assign(synthetic=True) if pairs.synthetic else residuals,
            (draft / files["residuals"].name),
        )
        save(
            _figure(pairs, fit, path.name), draft / files["figure"].name, synthetic=pairs.synthetic
        )
    drawings = {"calibration": partial(_figure, pairs, fit, path.name)}
    return drawn_by(Calibration(pairs, fit, files), drawings)


def _figure(pairs: Pairs, fit: PowerFit, source: str) -> Figure:
    hz, observed = (pairs.rows[column].to_numpy(float) for column in ("frequency_hz", "observed"))
    title = f"{_formula(pairs, fit)}, ln σ {fit.ln_sigma:.3f}, from {source}"
    label, published = _LABELS[pairs.target], _PUBLISHED[pairs.target]
    return calibration_figure(title, label, hz, observed, fit, published)


def _formula(pairs: Pairs, fit: PowerFit) -> str:
    return f"{_LABELS[pairs.target]} = {fit.coefficient:.1f} * {pairs.frequency}^{fit.exponent:.2f}"


def _checked_fit(pairs: Pairs, name: str) -> PowerFit:
    try:
        fit = fit_power_law(pairs.rows["frequency_hz"], pairs.rows["observed"])
    except InputError as error:
        reasons = "".join(f"; {count} left out: {why}" for why, count in pairs.left_out.items())
        raise InputError(f"{name} has {len(pairs.rows)} usable rows{reasons}. {error}") from error
    rises = pairs.target == "vs30"
    if (fit.exponent > 0) != rises:
        raise InputError(
            f"{name} gives {_formula(pairs, fit)}, but {pairs.target} should "
            f"{'rise' if rises else 'fall'} with frequency. Check the columns "
            f"({' on '.join(pairs.headers)}), or fit one kind of ground with --where."
        )
    if fit.count < _FEW_POINTS:
        warn(f"With only {fit.count} points the sigma is itself uncertain, and may be too small.")
    if abs(fit.exponent) < 2 * fit.exponent_error:
        warn("The exponent is within two standard errors of 0: frequency explains little here.")
    return fit


def _toml(pairs: Pairs, fit: PowerFit, path: Path, limit_hz: float) -> str:
    label = "SYNTHETIC " * pairs.synthetic
    ln_sigma = max(fit.ln_sigma, _LEAST_LN_SIGMA)
    settings: dict[str, Any] = {
        "name": "local",
        "credit": f"{label}local fit to {fit.count} points of {path.name}",
        "exponent": fit.exponent,
        "lowest_hz": limit_hz,
    }
    if pairs.target == "vs30":
        settings["log10_intercept"] = math.log10(fit.coefficient)
        settings["log10_sigma"] = ln_sigma / LN_10
    else:
        settings |= {"highest_hz": fit.highest_hz, "coefficient_m": fit.coefficient}
        settings |= {"ln_sigma": ln_sigma, "frequency": pairs.frequency}
    settings |= {"synthetic": True} if pairs.synthetic else {}
    lines = [f"{key} = {json.dumps(value, ensure_ascii=False)}" for key, value in settings.items()]
    return "\n".join([f"# {label}{_formula(pairs, fit)}", *lines, ""])
