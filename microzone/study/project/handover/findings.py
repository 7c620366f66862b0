"""What a study found, and what changed since its last run, each in a few lines."""

from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from rasterio.errors import RasterioError

from microzone.atlas import open_maps
from microzone.atlas.captions import synthetic_prefix
from microzone.atlas.layers import LAYERS
from microzone.errors import MicrozoneError
from microzone.geography.grid import Grid
from microzone.geography.positions import earth_centred_km
from microzone.problems import some
from microzone.publish.report.study import Study
from microzone.publish.zones.reading import Zone, zones_of
from microzone.site.basis import BASES, HIGH_SUPPORT
from microzone.site.evidence import kind_of
from microzone.study.maps.comparing import class_changes, class_numbers
from microzone.study.project.handover.results import Results, cut, numbers, rounded, users_columns
from microzone.study.project.record import MAP
from microzone.views import counted

_MOST_LETTERS = 99
_LIKELY = 0.5
_MOVED_KM = 0.001
_SAME_DEGREES = 1e-6  # about 0.1 m
_SAME_SHARE = 0.001  # of a value: a station that differs by less has not changed
# What each quantity is called in a line of text.
_WORDS = {
    "vs30": "Vs30",
    "f0": "resonance",
    "surface_pga": "surface PGA",
    "lpi": "LPI",
    "settlement_cm": "settlement",
    "water_table": "depth to water",
    "bedrock_depth": "depth to rock",
    "f0_lowest": "fundamental",
    "a0": "H/V amplitude",
    "kg": "Kg",
    "amplification_pga": "PGA factor",
    "amplification_0_2s": "0.2 s factor",
    "amplification_1s": "1 s factor",
}
_RANGED = ("vs30", "f0", "surface_pga", "water_table", "bedrock_depth")
# The stations' columns that are compared, with the layer that words each.
_COMPARED = {"fpeak": "f0", "f0": "f0_lowest"} | {
    name: name for name in _WORDS if name not in ("f0", "f0_lowest", "kg")
}


class _Change(NamedTuple):
    size: float  # the ln of a factor
    text: str


def findings_of(results: Path) -> list[str]:
    """Say in at most three lines what the map shows, and how much of it rests on measurement."""
    study = _study(results)
    lines = [_classes(study), _ranges(study), f"{_liquefaction(study)} {_footing(study)}"]
    return _fitted(lines, study)


def changes_between(old: Path, new: Path) -> list[str]:
    """Say in at most three lines how the results differ from the last ones."""
    after = _study(new)
    try:
        before = _study(old)
        lines = [
            _station_changes(Results(old).stations, Results(new).stations),
            _ground_changes(before, after),
            " ".join(
                say(before, after) for say in (_zone_changes, _liquefaction_change, _layer_changes)
            ),
        ]
    except (MicrozoneError, RasterioError, OSError, ValueError, LookupError, TypeError):
        lines = ["The last results cannot be read, so these are not compared with them."]
    return _fitted(lines, after) or _fitted(["No station and no map has changed."], after)


def _study(results: Path) -> Study:
    (folder,) = open_maps(results / MAP).folders.values()
    return Study(folder)


def _fitted(lines: list[str], study: Study) -> list[str]:
    lines = [line.strip() for line in lines if line.strip()]
    if lines:
        lines[0] = synthetic_prefix(study.manifest) + lines[0]
    return [cut(line, _MOST_LETTERS) for line in lines]


def _percent(share: float) -> str:
    """Neither a little nor nearly all is rounded away."""
    if 0 < share < 0.005:
        return "<1%"
    return ">99%" if 0.995 <= share < 1 else f"{share:.0%}"


def _amount(value: float, digits: int = 2) -> str:
    return f"{rounded(value, digits):,g}"


def _unit(name: str) -> str:
    return "" if LAYERS[name].unit == "1" else f" {LAYERS[name].unit}"


def _classes(study: Study) -> str:
    manifest, area = study.manifest, f"{_amount(study.area_km2, 3)} km²"
    if manifest.class_layer not in manifest.layers:
        return f"The map covers {area}. It has no site class, since nothing gives Vs30."
    labels = manifest.scheme.labels
    shares = zip(labels, study.class_shares(manifest.class_layer, len(labels)), strict=True)
    parts = [f"{label} {_percent(share)}" for label, share in shares if share]
    return f"Site class over {area}: {', '.join(parts)} ({manifest.scheme.name})."


def _ranges(study: Study) -> str:
    """The 10th to the 90th percentile of each main map, for as many as fit."""
    line, joint = "On 80% of it:", ""
    for name in (name for name in _RANGED if name in study.spreads):
        spread, digits = study.spreads[name], 3 if LAYERS[name].whole else 2
        low, high = _amount(spread.p10, digits), _amount(spread.p90, digits)
        span = low if low == high else f"{low} to {high}"
        weak = " (weak)" if name == "f0" and study.manifest.f0_from_prior else ""
        longer = f"{line}{joint} {_WORDS[name]} {span}{_unit(name)}{weak}"
        if len(longer) < _MOST_LETTERS:
            line, joint = longer, ","
    return f"{line}." if joint else ""


def _liquefiable(study: Study) -> tuple[float, float] | None:
    """The shares of the whole map where LPI over 5 is likely, and where no hole is near."""
    if "lpi_over_5" not in study.manifest.layers:
        return None
    chance, whole = study.cells("lpi_over_5"), study.cells("lpi_support")
    return study.share(whole, chance >= _LIKELY), study.share(whole, np.isnan(chance))


def _liquefaction(study: Study) -> str:
    if not (shares := _liquefiable(study)):
        return ""
    likely, unknown = shares
    rest = f", unknown on {_percent(unknown)}" if unknown else ""
    return f"LPI over 5 is likely on {_percent(likely)} of it{rest}."


def _footing(study: Study) -> str:
    if "vs30_basis" not in study.manifest.layers:
        support = study.cells(f"{(name := study.quantities[0])}_support")
        carried = _percent(study.share(support, support >= HIGH_SUPPORT))
        return f"Stations carry {_WORDS[name]} on {carried}."
    shares = study.class_shares("vs30_basis", len(BASES.labels))
    nearby, guessed = (shares[BASES.labels.index(label)] for label in ("stations", "prior"))
    kinds = [kind_of(one.own) for one in study.stations if one.own.get("vs30")]
    inferred = {
        "dispersion curve": sum(kind.validates for kind in kinds),
        "SPT log": sum(kind.logged for kind in kinds),
    }
    line = "No Vs30 was measured"
    if count := sum(kind.measured for kind in kinds):
        line = f"Vs30 rests on {counted(count, 'measurement')} over {_percent(nearby)} of it"
    elif sources := [counted(count, noun) for noun, count in inferred.items() if count]:
        line = f"Vs30 is from {' and '.join(sources)}"
    if guessed and not _liquefiable(study):  # which takes the rest of the line
        line += f"; {_percent(guessed)} of the map rests on terrain or a trend"
    return f"{line}."


def _station_changes(old: pd.DataFrame, new: pd.DataFrame) -> str:
    old, new = (rows.drop_duplicates("station").set_index("station") for rows in (old, new))
    shared = new.index.intersection(old.index, sort=False)
    changes: dict[str, _Change] = {}
    for name, change in sorted(_differences(old.loc[shared], new.loc[shared]), key=lambda x: x[1]):
        changes[name] = change  # a station's largest comes last
    groups = {
        "added": list(new.index.difference(old.index, sort=False)),
        "removed": list(old.index.difference(new.index, sort=False)),
        "changed": list(changes),
    }
    groups = {verb: names for verb, names in groups.items() if names}
    if not groups:
        return ""
    largest = ""
    if changes:
        name = max(changes, key=changes.__getitem__)
        largest = f" Most at {cut(name, 16)}: {changes[name].text}."
    counts = {verb: f"{len(names)} {verb}" for verb, names in groups.items()}
    named = [
        count if verb == "changed" else f"{count} ({some(groups[verb])})"
        for verb, count in counts.items()
    ]
    line = f"Stations: {', '.join(named)}.{largest}"
    if len(f"SYNTHETIC {line}") > _MOST_LETTERS:
        return f"Stations: {', '.join(counts.values())}.{largest}"
    return line


def _differences(old: pd.DataFrame, new: pd.DataFrame) -> Iterator[tuple[str, _Change]]:
    for own, layer in _COMPARED.items():
        # What may be zero is compared with 1 added, so that 0 to 0.1 is no large factor.
        offset = 1 if LAYERS[layer].transform.holds_zero else 0
        for name, was, now in zip(new.index, numbers(old, own), numbers(new, own), strict=True):
            if np.isclose(was, now, rtol=_SAME_SHARE, equal_nan=True):
                continue
            size = np.nan_to_num(abs(np.log((now + offset) / (was + offset))), nan=np.log(2))
            ends = ("none" if np.isnan(value) else _amount(value, 3) for value in (was, now))
            unit = "" if np.isnan(now) else _unit(layer)
            yield name, _Change(float(size), f"{_WORDS[layer]} {' to '.join(ends)}{unit}")
    was_km, now_km = (earth_centred_km(rows["lon"], rows["lat"]) for rows in (old, new))
    for name, km in zip(new.index, np.linalg.norm(now_km - was_km, axis=1), strict=True):
        if km > _MOVED_KM:
            yield name, _Change(float(np.log1p(km)), f"moved {1000 * km:,.0f} m")


def _ground_changes(before: Study, after: Study) -> str:
    old, new = before.manifest, after.manifest
    if old.scheme != new.scheme:
        return f"The classes are now those of {new.scheme.name}, and were {old.scheme.name}'s."
    parts = []
    if (was := _amount(before.area_km2, 3)) != (now := _amount(after.area_km2, 3)):
        parts.append(f"The map went from {was} to {now} km².")
    redrawn = [
        _WORDS[name]
        for name in after.quantities
        if name in before.quantities and not _is_same_map(before, after, name)
    ]
    if "vs30" in before.quantities and "vs30" in after.quantities:
        grid = Grid(**asdict(new.grid))
        classes = [class_numbers(one.folder.path, grid) for one in (before, after)]
        changed_km2, mapped_km2 = class_changes(classes[0], classes[1], grid, new)
        if changed_km2:
            km2, (lost, gained) = sum(changed_km2.values()), next(iter(changed_km2))
            most = "most" if len(changed_km2) > 1 else "all"
            share = _percent(km2 / mapped_km2)
            moved = f"{_amount(km2)} km² ({share}) changed class, {most} from {lost} to {gained}."
            return " ".join([moved, *parts])
        if redrawn or parts:
            parts.append("No ground changed class.")
    if redrawn:
        parts.append(f"{counted(len(redrawn), 'map')} changed: {some(redrawn, 2)}.")
    return " ".join(parts)


def _zone_changes(before: Study, after: Study) -> str:
    old, new = (
        {zone.name: zone for zone in zones_of(one.folder.path, one.manifest)}
        for one in (before, after)
    )
    shared = old.keys() & new.keys()
    counts = {
        "new": len(new.keys() - shared),
        "gone": len(old.keys() - shared),
        "redrawn": sum(not _is_same_zone(old[name], new[name]) for name in shared),
    }
    parts = [f"{count} {how}" for how, count in counts.items() if count]
    return f"Zones changed: {', '.join(parts)}." if parts else ""


def _is_same_zone(old: Zone, new: Zone) -> bool:
    is_labelled_alike = (old.name_fa, users_columns(old.row)) == (
        new.name_fa,
        users_columns(new.row),
    )
    return is_labelled_alike and old.outline.hausdorff_distance(new.outline) < _SAME_DEGREES


def _is_same_map(before: Study, after: Study, name: str) -> bool:
    return before.manifest.grid == after.manifest.grid and all(
        np.array_equal(before.cells(part), after.cells(part), equal_nan=True)
        for part in LAYERS[name].parts[:2]
    )


def _liquefaction_change(before: Study, after: Study) -> str:
    old, new = _liquefiable(before), _liquefiable(after)
    if not (old and new) or _percent(old[0]) == _percent(new[0]):
        return ""
    return f"LPI over 5 is likely on {_percent(new[0])}, and was on {_percent(old[0])}."


def _layer_changes(before: Study, after: Study) -> str:
    def only_in(one: Study, other: Study) -> list[str]:
        names = set(one.quantities) - set(other.quantities)
        return [word for name, word in _WORDS.items() if name in names]

    layers = {"Maps lost": only_in(before, after), "Maps gained": only_in(after, before)}
    return " ".join(f"{what}: {some(names, 2)}." for what, names in layers.items() if names)
