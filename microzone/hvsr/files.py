"""Finished H/V curves: Geopsy's `.hv`, Grilla's and hvsrpy's exports, and plain tables."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from microzone.disk import write_whole
from microzone.encoding import guess_encoding
from microzone.errors import InputError
from microzone.hvsr.curve import Curve, Hvsr
from microzone.hvsr.hvsrpy_file import is_hvsrpy, ln_sigma_of, read_hvsrpy
from microzone.hvsr.peaks import from_curve, significant_peaks
from microzone.hvsr.settings import DEFAULT_RULE, PeakRule
from microzone.hvsr.unresolved import unresolved
from microzone.numeric import Array
from microzone.tables import Field, parse_coordinate, read_table, read_text
from microzone.tables.coordinates import Axis
from microzone.tables.numerals import Numeral, parse_numeral
from microzone.tables.text import fold, quoted

_SNIFFED_BYTES = 16_384
_FEWEST_FREQUENCIES = 5
_MOST_WINDOWS = 1e9
_GEOPSY_TITLES = re.compile(r"^[^\w\n]*frequency\W+average\b", re.M | re.I)
_GEOPSY_HEADER = re.compile(r"^[^\w\n]*#\s*(?:f0 from |number of windows)", re.M | re.I)
_GRILLA_TITLES = re.compile(r"^[^\w\n]*freq\.?\s+h/v\b[^\n]*", re.M | re.I)
_NUMBER = r"([-+]?\d+(?:[.,]\d*)?(?:e[-+]?\d+)?)"
_NOT_A_NUMBER = re.compile(r"[-+]?(?:nan(?:\(ind\))?|inf(?:inity)?|1[.,]#\w+)")  # as C prints it
_COLUMNS = (
    Field(
        "frequency",
        "number",
        ("freq", "f", "فرکانس", "بسامد"),
        required=True,
        quantity="frequency",
        fallbacks=("period", "t"),
    ),
    Field(
        "ratio",
        "number",
        ("hv", "hvsr", "hv ratio", "hvr"),
        required=True,
        fallbacks=("average", "median", "mean", "amplitude", "amp", "نسبت", "دامنه"),
    ),
    Field("min", "number", ("minimum", "lower")),
    Field("max", "number", ("maximum", "upper")),
    Field("ln_sigma", "number", ("sigma ln", "ln std")),
)


@dataclass(frozen=True)
class CurveFile:
    result: Hvsr
    lat: float | None = None
    lon: float | None = None
    synthetic: bool = False


def is_curve_file(path: Path | str) -> bool:
    """Whether the content is a curve of Geopsy, Grilla or hvsrpy. A plain table cannot be told."""
    try:
        with Path(path).open("rb") as stream:
            head = stream.read(_SNIFFED_BYTES)
    except OSError:
        return False
    text = head.decode(guess_encoding(head), "replace").replace("\r", "\n")
    return is_hvsrpy(text) or _is_grilla(text) or _is_geopsy(text, Path(path))


def read_curve(
    path: Path | str, *, search_hz: tuple[float, float] | None = None, rule: PeakRule = DEFAULT_RULE
) -> CurveFile:
    """Read a finished curve, and find its peaks by the same rule as for our own curves."""
    path = Path(path)
    if not is_curve_file(path):
        return CurveFile(from_curve(_plain_curve(path), search_hz=search_hz, rule=rule))
    raw = read_text(path)
    if is_hvsrpy(raw[:_SNIFFED_BYTES]):
        theirs = read_hvsrpy(path, raw.lower().replace('"', ""))
        curve = _curve(path, theirs.frequency_hz, theirs.ratio, theirs.ln_sigma)
        curve = replace(curve, count=theirs.windows)
        result = from_curve(curve, search_hz=search_hz, rule=rule, window_s=theirs.window_s)
        return CurveFile(result)
    text = _folded(raw)
    read = _read_grilla if _is_grilla(text[:_SNIFFED_BYTES]) else _read_geopsy
    return read(path, text, search_hz, rule)


def write_hv(
    path: Path | str,
    result: Hvsr,
    *,
    lat: float | None = None,
    lon: float | None = None,
    synthetic: bool = False,
) -> None:
    """Write Geopsy's format, whole or not at all. Unknown frequencies are left out."""
    curve, peak = result.curve, result.fpeak
    lines = ["# GEOPSY output version 1.1"]
    if curve.count is not None:
        lines.append(f"# Number of windows = {curve.count}")
    if peak is not None:
        lines.append(f"# f0 from average\t{_decimal(peak.frequency_hz)}")
        if peak.frequency_ln_sigma is not None:
            if curve.count is not None:
                lines.append(f"# Number of windows for f0 = {curve.count}")
            band = peak.frequency_hz * np.exp(np.array([0, -1, 1]) * peak.frequency_ln_sigma)
            lines.append("# f0 from windows\t" + "\t".join(map(_decimal, band)))
        lines.append(f"# Peak amplitude\t{_decimal(peak.amplitude)}")
    # Geopsy's own position is in metres, so degrees get lines of their own.
    lines += ["# Position\t0 0 0", f"# Category\t{'Synthetic' if synthetic else 'Default'}"]
    if lat is not None and lon is not None:
        lines += [f"# Latitude\t{lat:.7f}", f"# Longitude\t{lon:.7f}"]
    if result.window_s is not None:
        lines.append(f"# Window length (s)\t{_decimal(result.window_s)}")
    if result.unresolved:
        lines.append(f"# Unresolved\t{result.unresolved}")
    lines.append("# Frequency\tAverage\tMin\tMax")
    factor = np.exp(np.nan_to_num(curve.ln_sigma))
    rows = np.c_[curve.frequency_hz, curve.ratio, curve.ratio / factor, curve.ratio * factor]
    lines += ["\t".join(map(_decimal, row)) for row in rows[np.isfinite(curve.ratio)]]
    write_whole(Path(path), "\n".join([*lines, ""]).encode("ascii"))


def read_written_curve(path: Path) -> Curve:
    """Read back what `write_hv` wrote, however few its frequencies, and without judging it."""
    frequency_hz, ratio, lowest, highest = _rows(path, read_text(path), 4).T
    return Curve(frequency_hz, ratio, _ln_sigma(lowest, highest))


def _decimal(number: float) -> str:
    """With a point and no exponent: hvsrpy drops a row that holds any other number."""
    return np.format_float_positional(number, precision=7, fractional=False, trim="0")


def _folded(text: str) -> str:
    """Lower case and Latin digits, without a spreadsheet's quotes. Lines keep their numbers."""
    return "\n".join(fold(line.replace('"', "").replace("٫", ".")) for line in text.split("\n"))


def _is_grilla(text: str) -> bool:
    return bool(
        _GRILLA_TITLES.search(text) and re.search(r"header_data_sep|site id|std\.dev", text, re.I)
    )


def _is_geopsy(text: str, path: Path) -> bool:
    # Geopsy's amplitude spectra have the same layout, and nothing else tells them from ratios.
    if path.suffix.lower() == ".spec" or "\x00" in text:
        return False
    if _GEOPSY_TITLES.search(text) or path.suffix.lower() == ".hv":
        return bool(_GEOPSY_TITLES.search(text) or re.search(r"^[\s\ufeff]*[#\d]", text))
    four_numbers = r"^[^\S\n]*" + r"[ \t;]+".join([_NUMBER] * 4) + r"\s*$"
    marked = _GEOPSY_HEADER.search(text) or "geopsy output" in text.lower()
    return bool(marked and re.search(four_numbers, text, re.M | re.I))


def _header(text: str, label: str, count: int = 1) -> list[float]:
    """The numbers on the header line with this label; none if the line is missing."""
    pattern = rf"^#\s*{label}[ \t=:;,]*" + r"[ \t;,]+".join([_NUMBER] * count)
    match = re.search(pattern, text, re.M)
    return _numbers(match.groups()) if match else []


def _numbers(cells: Sequence[str]) -> list[float]:
    """NaN for a missing value; empty if a cell is neither that nor a number."""
    numerals = [Numeral(np.nan) if _NOT_A_NUMBER.fullmatch(c) else parse_numeral(c) for c in cells]
    return [numeral.value for numeral in numerals if numeral] if all(numerals) else []


def _rows(path: Path, text: str, width: int) -> Array:
    """The first `width` numbers of each line of data, which start at the first line of numbers."""
    rows: list[list[float]] = []
    for number, line in enumerate(text.split("\n"), 1):
        line = line.strip(" \t;,")
        if not line or line.startswith("#"):
            continue
        if "." in line or not re.search(r"[\s;]", line):
            line = re.sub(r",(?=\s)" if re.search(r"\d[\s;]", line) else ",", " ", line)
        row = _numbers(re.split(r"[\s;]+", line.replace(",", "."))[:width])
        if not (row or rows or re.match(rf"{_NUMBER}[\s;]+[-+.\d]", line)):
            continue
        if len(row) < (len(rows[0]) if rows else 2):
            raise InputError(
                f"{path}, line {number}: {quoted(line)} is not a full row of numbers. "
                "Mend the line, or export the curve again."
            )
        rows.append(row)
    padded = [row + [np.nan] * (width - len(row)) for row in rows]
    return np.array(padded, dtype=float).reshape(-1, width)


def _curve(path: Path, frequency_hz: Array, ratio: Array, ln_sigma: Array) -> Curve:
    if (ratio < 0).any() or (frequency_hz < 0).any():
        raise InputError(f"{path} has negative values. Give H/V itself, not its logarithm.")
    order = np.argsort(frequency_hz)
    order = order[np.isfinite(frequency_hz[order]) & (frequency_hz[order] > 0)]
    frequency_hz, ratio, ln_sigma = frequency_hz[order], ratio[order], ln_sigma[order]
    if (repeated := frequency_hz[1:][np.diff(frequency_hz) == 0]).size:
        raise InputError(
            f"{path} gives {repeated[0]:g} Hz more than once. Keep one curve in each file."
        )
    # Both programs write 0 where they have no value.
    known = np.isfinite(ratio) & (ratio > 0)
    if known.sum() < _FEWEST_FREQUENCIES:
        raise InputError(
            f"{path} has H/V at {known.sum()} frequencies, and a curve needs at least "
            f"{_FEWEST_FREQUENCIES}. Export the curve again."
        )
    spread_known = known & np.isfinite(ln_sigma) & (ln_sigma > 0)
    return Curve(
        frequency_hz, np.where(known, ratio, np.nan), np.where(spread_known, ln_sigma, np.nan)
    )


def _ln_sigma(lowest: Array, highest: Array) -> Array:
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.log(highest / lowest) / 2


def _plain_curve(path: Path) -> Curve:
    frame = read_table(path, _COLUMNS, headerless=("frequency", "ratio")).frame
    names = [column.name for column in _COLUMNS]
    frequency_hz, ratio, lowest, highest, ln_sigma = frame.reindex(columns=names).to_numpy(float).T
    spread = ln_sigma if "ln_sigma" in frame else _ln_sigma(lowest, highest)
    return _curve(path, frequency_hz, ratio, spread)


def _read_geopsy(
    path: Path, text: str, search_hz: tuple[float, float] | None, rule: PeakRule
) -> CurveFile:
    frequency_hz, ratio, lowest, highest = _rows(path, text, 4).T
    curve = _curve(path, frequency_hz, ratio, _ln_sigma(lowest, highest))
    if stated_count := re.search(r"#\s*number of windows[ \t=:;,]*([-+\d][^\s;,]*)", text, re.I):
        count = _numbers([stated_count[1]])
        if not (count and 0 <= count[0] < _MOST_WINDOWS):
            raise InputError(f"{path} cannot have {stated_count[1][:20]} windows. Mend its header.")
        curve = replace(curve, count=int(count[0]) or None)
    peak = Hvsr("curve", curve, tuple(significant_peaks(curve, search_hz, rule))).fpeak
    sigma_hz, notes = None, []
    windows, stated = _header(text, "f0 from windows", 3), _header(text, "f0 from average")
    # The spread belongs to the peak that Geopsy's user chose, which may not be ours.
    if peak and windows and min(windows) / 1.1 <= peak.frequency_hz <= max(windows) * 1.1:
        sigma_hz = abs(windows[2] - windows[1]) / 2
    if peak and stated and stated[0] > 0 and abs(stated[0] / peak.frequency_hz - 1) > 0.1:
        notes.append(
            f"{path.name} names a peak at {stated[0]:.3g} Hz, but its curve is strongest at "
            f"{peak.frequency_hz:.3g} Hz. Narrow --search to choose."
        )
    lat, lon, position_notes = _geopsy_position(path, text)
    window_s = next(iter(_header(text, r"window length \(s\)")), None)
    result = from_curve(
        curve, search_hz=search_hz, rule=rule, window_s=window_s, frequency_sigma_hz=sigma_hz
    )
    result = replace(result, warnings=(*result.warnings, *notes, *position_notes))
    # The curve alone shows neither a weak channel nor records that disagree.
    if marked := re.search(r"^#\s*unresolved[ \t]+([a-z][a-z ]*)$", text, re.M):
        result = unresolved(result, marked[1], f"The header of {path.name} says so.")
    return CurveFile(result, lat, lon, bool(re.search(r"^#.*\bsynthetic\b", text, re.M)))


def _geopsy_position(path: Path, text: str) -> tuple[float | None, float | None, list[str]]:
    stated = _header(text, "longitude") + _header(text, "latitude")
    x, y = stated if len(stated) == 2 else _header(text, "position", 2) or (0, 0)
    in_range = abs(x) <= 180 and abs(y) <= 90
    if len(stated) == 2 and in_range:
        return y, x, []
    if x == y == 0:
        return None, None, []
    # Geopsy's positions are meant as metres; only degrees need more than three decimals.
    if in_range and (round(x, 3), round(y, 3)) != (x, y):
        return y, x, [f"The position in {path.name} was read as longitude {x}, latitude {y}."]
    note = f"The position in {path.name} ({x}, {y}) is not plainly in degrees. Use --geometry."
    return None, None, [note]


def _read_grilla(
    path: Path, text: str, search_hz: tuple[float, float] | None, rule: PeakRule
) -> CurveFile:
    titles = _GRILLA_TITLES.search(text)
    assert titles is not None
    head = text[: titles.end()]
    body = "\n" * head.count("\n") + text[titles.end() :]
    frequency_hz, mean, deviation = _rows(path, body, 3).T
    if "dev" not in titles[0]:
        deviation = np.full_like(mean, np.nan)
    curve = _curve(path, frequency_hz, mean, ln_sigma_of(mean, deviation))
    result = from_curve(curve, search_hz=search_hz, rule=rule)
    lat, lon = _gps_degrees(head, "ns", "lat"), _gps_degrees(head, "ew", "lon")
    return CurveFile(result) if lat is None or lon is None else CurveFile(result, lat, lon)


def _gps_degrees(head: str, hemispheres: str, axis: Axis) -> float | None:
    """Degrees and decimal minutes, as in `35°42.1200 N`."""
    if match := re.search(rf"(?<!\d)\d+\s*°\s*\d+[.,]\d+'?\s*[{hemispheres}]\b", head):
        with suppress(InputError):
            return parse_coordinate(match[0], axis) or None
    return None
