"""H/V by azimuth, and the ratio to a reference station, as CSV."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np

from microzone.disk import write_whole
from microzone.hvsr.curve import Curve, Hvsr
from microzone.numeric import Array


def write_azimuths(path: Path, result: Hvsr, *, synthetic: bool) -> None:
    """A row for each azimuth and frequency."""
    assert result.azimuths_deg is not None
    assert result.by_azimuth is not None and result.by_azimuth_ln_sigma is not None
    hz, azimuths = np.meshgrid(result.curve.frequency_hz, result.azimuths_deg)
    columns = {"azimuth_deg": azimuths, "frequency_hz": hz, "hv": result.by_azimuth}
    _write(path, columns | {"ln_sigma": result.by_azimuth_ln_sigma}, synthetic)


def write_reference_ratio(path: Path, curve: Curve, *, synthetic: bool) -> None:
    columns = {"frequency_hz": curve.frequency_hz, "site_over_reference": curve.ratio}
    _write(path, columns | {"ln_sigma": curve.ln_sigma}, synthetic)


def _write(path: Path, columns: Mapping[str, Array], synthetic: bool) -> None:
    rows = np.column_stack([values.ravel() for values in columns.values()])
    lines = ["# SYNTHETIC data"] if synthetic else []
    lines.append(",".join(columns))
    lines += [",".join(f"{n:.6g}" if np.isfinite(n) else "" for n in row) for row in rows]
    write_whole(path, "\n".join([*lines, ""]).encode("ascii"))
