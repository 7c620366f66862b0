"""Finished H/V curves and dispersion curves, told from other pairs of columns."""

import re

import numpy as np

from microzone.errors import InputError
from microzone.hvsr.files import is_curve_file, read_curve
from microzone.inversion.curve_files import read_dispersion
from microzone.study.project.stock.found import Found
from microzone.study.project.stock.kinds import HEAD_BYTES, text_of

_SAYS_HV = re.compile(r"(?i)\bh\W?v(sr|r)?\b")
_SAYS_DISPERSION = re.compile(r"(?i)freq|period|wavelength|slowness|rayleigh|love|فرکانس|طول موج")
_HIGHEST_USUAL_RATIO = 20
_SURFACE_WAVE_MS = (40, 5000)


def examine_curve(found: Found) -> None:
    """Read it as H/V. A bare spectrum reads so too, and is doubtful until a table names it."""
    curve = read_curve(found.path)
    found.synthetic = curve.synthetic
    if curve.lat is not None:
        found.points = np.array([[curve.lon, curve.lat]], float)
    found.is_doubtful = not (is_curve_file(found.path) or _SAYS_HV.search(_opening(found)))
    if found.is_doubtful and np.nanmedian(curve.result.curve.ratio) > _HIGHEST_USUAL_RATIO:
        raise InputError("Its values are too high for H/V. Name its columns on its first line.")
    found.take("curve", "an H/V curve")


def examine_dispersion(found: Found) -> None:
    """Read it as dispersion. With no header, it must slow with frequency, as a Vs log does not."""
    curves = read_dispersion(found.path)
    velocity_ms, opening = curves[0].target.values, _opening(found)
    is_bare = "\0" not in opening and not _SAYS_DISPERSION.search(opening)
    if is_bare and found.given.role != "dispersion":
        low_ms, high_ms = _SURFACE_WAVE_MS
        in_range = low_ms <= velocity_ms.min() and velocity_ms.max() <= high_ms
        if not (in_range and velocity_ms[0] > velocity_ms[-1]):
            raise InputError("It has no header. Name its columns on its first line.")
    found.synthetic = any(one.synthetic for one in curves)
    found.take(
        "dispersion", f"{curves[0].target.wave.title()} dispersion, of {len(velocity_ms)} points"
    )


def _opening(found: Found) -> str:
    with found.path.open("rb") as stream:
        return text_of(stream.read(HEAD_BYTES))
