"""Dispersion curves as Geopsy's programs write them: Dinver's text and `.target`, and gpdc's."""

import gzip
import io
import math
import re
import tarfile
import zlib
from typing import NamedTuple
from xml.etree import ElementTree

from microzone.errors import Gravity, InputError, LimitError, warn
from microzone.inversion.modes import WAVES
from microzone.tables.files import decode

MOST_TARGET_BYTES = 20_000_000  # of a `.target`, unpacked
GZIP = b"\x1f\x8b"
_MODE = re.compile(r"#\s*Mode (\d{1,4})\b")
_WAVE = re.compile(r"#\s*\d+ (Rayleigh|Love) dispersion mode")
_COLUMNS = re.compile(r"#\s*\|\s*Frequency \(Hz\)\s*\|\s*Slowness \(s/m\)")


class Point(NamedTuple):
    wave: str
    mode: int
    frequency_hz: float
    velocity: float
    ln_sigma: float


def slowness_ln_sigma(slowness: float, spread: float) -> float:
    """Newer Geopsy writes a factor, and older a sigma of the slowness."""
    return math.log(spread) if spread >= 1 else spread / slowness


def is_geopsy_text(text: str) -> bool:
    return bool(_MODE.search(text) or _COLUMNS.search(text))


def text_points(text: str, name: str, wave: str) -> list[Point]:
    """Rows of frequency, slowness, then perhaps spread, weight and validity, under comments."""
    points: list[Point | None] = []
    mode, curves = 0, set()
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        place = f"{name}, line {number}"
        if named := _WAVE.match(line):
            wave = named[1].lower()
        elif (numbered := _MODE.match(line)) or _COLUMNS.match(line):
            mode = int(numbered[1]) if numbered else mode
            if (wave, mode) in curves:
                raise InputError(
                    f"{place} begins a second curve for {wave} mode {mode}. Keep one model's "
                    "curves, or put '# Mode N' in place of each curve's line of column names."
                )
            curves.add((wave, mode))
        elif line and not line.startswith("#"):
            points.append(_point(wave, mode, line.split(), place))
    return _valid(points, name)


def target_points(data: bytes, name: str) -> list[Point]:
    """The phase velocities of a `.target`, which is contents.xml in a gzipped tar."""
    root = _contents(data, name)
    points: list[Point | None] = []
    left_out = []
    for target in root.iterfind(".//TargetList/*"):
        selected = _is_on(target, "selected")
        if target.tag != "DispersionTarget" and target.get("type") != "dispersion":
            if selected and target.find("selected") is not None:
                left_out.append(f"the {target.get('type', target.tag)} target")
            continue
        for number, curve in enumerate(target.iterfind("ModalCurve"), 1):
            place, modes = f"{name}, curve {number}", curve.findall("Mode")
            if not (selected and _is_on(curve, "enabled")):
                left_out.append(f"curve {number}, which is switched off")
            elif len(modes) != 1:
                left_out.append(f"curve {number}, which names {len(modes)} modes and not one")
            elif modes[0].findtext("slowness", "Phase").strip() != "Phase":
                left_out.append(f"curve {number}, which is not of phase velocity")
            else:
                points += _curve_points(curve, modes[0], place)
    if left_out:
        warn(f"{name}: left out: {'; '.join(left_out)}.", Gravity.DROPPED)
    return _valid(points, name)


def _contents(data: bytes, name: str) -> ElementTree.Element:
    try:
        unpacked = gzip.GzipFile(fileobj=io.BytesIO(data)).read(MOST_TARGET_BYTES + 1)
        too_large = LimitError(
            f"{name} unpacks to more than the limit of {MOST_TARGET_BYTES / 1e6:g} MB. "
            "Save the dispersion target alone from Dinver."
        )
        if len(unpacked) > MOST_TARGET_BYTES:
            raise too_large
        with tarfile.open(fileobj=io.BytesIO(unpacked), mode="r|") as archive:
            member = next(one for one in archive if one.name.endswith("contents.xml"))
            if member.size > MOST_TARGET_BYTES:  # a sparse member outgrows its archive
                raise too_large
            stream = archive.extractfile(member) if member.isfile() else None
            text = decode(stream.read() if stream else b"", name)
        if "<!DOCTYPE" in text:  # its entities could expand without limit
            raise ElementTree.ParseError
        return ElementTree.fromstring(text)
    except LimitError:
        raise
    except (
        OSError,
        EOFError,
        StopIteration,
        ValueError,
        zlib.error,
        tarfile.TarError,
        ElementTree.ParseError,
    ):
        raise InputError(
            f"{name} is packed, but is no whole Dinver target. Save it again, or unpack it."
        ) from None


def _is_on(element: ElementTree.Element, tag: str) -> bool:
    return element.findtext(tag, "true").strip().lower() not in ("false", "0")


def _curve_points(
    curve: ElementTree.Element, mode: ElementTree.Element, place: str
) -> list[Point | None]:
    wave = (mode.findtext("polarization") or mode.findtext("polarisation", "")).strip().lower()
    index = mode.findtext("index", "").strip()
    if wave not in WAVES or not re.fullmatch("[0-9]{1,4}", index):
        raise InputError(f"{place} is no numbered Rayleigh or Love mode. Set its mode in Dinver.")
    points = []
    for number, point in enumerate((one for one in curve if one.find("x") is not None), 1):
        cells = [point.findtext(tag, "") for tag in ("x", "mean")]
        cells += [point.findtext("stddev", "0"), point.findtext("weight", "1")]
        cells += ["1" if _is_on(point, "valid") else "0"]
        points.append(_point(wave, int(index), cells, f"{place}, point {number}"))
    return points


def _point(wave: str, mode: int, cells: list[str], place: str) -> Point | None:
    """None for a point that is marked invalid or has no weight."""
    try:
        frequency, slowness, *rest = map(float, cells)
    except ValueError:
        raise InputError(
            f"{place} is not a frequency and a slowness, with decimal points. Correct or remove it."
        ) from None
    if 0 in rest[1:3]:
        return None
    spread = rest[0] if rest else 0.0
    if not (0 < frequency < math.inf and 1e-4 <= slowness <= 0.1 and 0 <= spread < math.inf):
        raise InputError(
            f"{place}: {frequency:g}, {slowness:g} and {spread:g} are no frequency in Hz, slowness "
            "in s/m and its spread. Correct or remove the point."
        )
    return Point(wave, mode, frequency, 1 / slowness, slowness_ln_sigma(slowness, spread))


def _valid(points: list[Point | None], name: str) -> list[Point]:
    if invalid := points.count(None):
        warn(
            f"{name}: left out: {invalid} points that are marked invalid or have no weight.",
            Gravity.DROPPED,
        )
    return [point for point in points if point]
