"""`microzone calibrate`: a local relation from the user's stations or boreholes."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from functools import partial
from pathlib import Path
from typing import Any

from microzone.calls import public
from microzone.errors import InputError
from microzone.figures.canvas import save
from microzone.figures.maps.calibration import calibration_figure
from microzone.mapping.calibration import LABELS, PUBLISHED, fit_pairs, formula_of, relation_toml
from microzone.site.calibration import PowerFit, PowerLaw
from microzone.site.relations import LN_10
from microzone.stations.pairs import Pairs, read_pairs
from microzone.study.survey_folder import survey_folder
from microzone.tables import write_csv
from microzone.tables.survey import STATIONS_FILE
from microzone.views import Result, View, drawn_by


@dataclass(frozen=True, repr=False)
class Calibration(Result):
    """A local relation. `plot()` draws it beside the published ones, with its residuals."""

    pairs: Pairs
    fit: PowerFit
    files: dict[str, Path]  # relation, figure and residuals

    @property
    def formula(self) -> str:
        return formula_of(self.pairs, self.fit)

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
            "published": {name: scored(law) for name, law in PUBLISHED[pairs.target].items()},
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


@public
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
    fit = fit_pairs(pairs, path.name, lowest_hz)
    endings = {"relation": ".toml", "figure": ".png", "residuals": "_residuals.csv"}
    files = {kind: Path(out) / f"{pairs.target}{ending}" for kind, ending in endings.items()}
    if any(file.resolve() == path.resolve() for file in files.values()):
        raise InputError(f"The results would replace {path}. Choose another folder with --out.")

    hz, observed = (pairs.rows[column].to_numpy(float) for column in ("frequency_hz", "observed"))
    title = f"{formula_of(pairs, fit)}, ln σ {fit.ln_sigma:.3f}, from {path.name}"
    label, published = LABELS[pairs.target], PUBLISHED[pairs.target]
    draw = partial(calibration_figure, title, label, hz, observed, fit, published)
    with survey_folder(out, marked=False) as folder, folder.drafting() as draft:
        (draft / files["relation"].name).write_text(
            relation_toml(pairs, fit, path, lowest_hz or fit.lowest_hz), encoding="utf-8"
        )
        residuals = pairs.rows.assign(
            predicted=fit.at(hz).round(2), ln_residual=fit.ln_residuals(hz, observed).round(4)
        )
        write_csv(
            residuals.assign(synthetic=True) if pairs.synthetic else residuals,
            (draft / files["residuals"].name),
        )
        save(draw(), draft / files["figure"].name, synthetic=pairs.synthetic)
    return drawn_by(Calibration(pairs, fit, files), {"calibration": draw})
