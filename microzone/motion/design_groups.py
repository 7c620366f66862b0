"""Records sorted into the groups of design spectra, with each group's table and notes."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from math import nan

import pandas as pd

from microzone.errors import Gravity, warn
from microzone.motion.ambraseys import (
    COMPONENTS,
    Component,
    mechanism_named,
)
from microzone.motion.design import (
    UNKNOWN_CLASS,
    GroupDesign,
    GroupSpectrum,
    NormalisedSpectra,
    SpectrumGroup,
    group_of,
    group_spectrum,
    reference_shapes,
)
from microzone.motion.facts import Facts
from microzone.motion.settings import DesignSettings

RECORDS_FILE = "design_records.csv"
_MOST_NAMED = 8


def design_of(
    group: SpectrumGroup,
    members: list[Facts],
    spectra: Mapping[str, NormalisedSpectra],
    settings: DesignSettings,
) -> tuple[GroupDesign, list[pd.DataFrame]]:
    """Give a group's spectra beside the reference shapes, and a table for each component."""
    own = [spectra[member["record"]] for member in members]
    found = {part: one for part in COMPONENTS if (one := group_spectrum(own, part))}
    curves = {
        part: reference_shapes(group, part, one.periods_s, settings) for part, one in found.items()
    }
    tables = [
        _table(group, members, part, one).assign(**curves[part]) for part, one in found.items()
    ]
    return GroupDesign(group, found, curves, _notes(group, members, settings)), tables


def grouped(
    records: list[Facts], spectra: Mapping[str, NormalisedSpectra], settings: DesignSettings
) -> dict[SpectrumGroup, list[Facts]]:
    """Sort records into groups, and note in each its group, or why it has none."""
    groups, left_out = defaultdict(list), defaultdict(list)
    for record in records:
        own = spectra.get(record["record"])
        group = group_of(
            record.get("class2800"),
            record.get("magnitude", nan),
            record.get("epicentral_km", nan),
            settings,
        )
        if not (own and any(group_spectrum([own], part) for part in COMPONENTS)):
            group = "no usable spectrum"
        if record.get("flags"):
            group = f"flagged: {record['flags']}"
        if isinstance(group, SpectrumGroup):
            record["group"] = group.name
            groups[group].append(record)
        else:
            record["left_out"] = group
            left_out[group].append(record)
    for reason, some in left_out.items():
        warn(
            f"{named_records(some)}: in no design spectrum ({reason}). See {RECORDS_FILE}.",
            Gravity.DROPPED,
        )
    return dict(sorted(groups.items()))


def _table(
    group: SpectrumGroup, members: list[Facts], component: Component, spectrum: GroupSpectrum
) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "group": group.name,
            "class2800": group.site_class,
            "component": component,
            "period_s": spectrum.periods_s,
            "count": spectrum.count,
            "mean": spectrum.mean,
            "sigma": spectrum.sigma,
            "mean_smooth": spectrum.smooth_mean,
            "mean_plus_sigma_smooth": spectrum.smooth_mean_plus_sigma,
            "events": _event_count(members),
            "classes_estimated": len(_estimated(members)),
        }
    )


def _notes(group: SpectrumGroup, members: list[Facts], settings: DesignSettings) -> list[str]:
    notes = []
    if _event_count(members) == 1:
        notes.append("One earthquake only: the scatter between earthquakes is not shown.")
    if estimated := _estimated(members):
        chances = [one.get("class2800_probability") for one in estimated]
        lowest = min(filter(None, chances), default=None)
        chance = f" (lowest probability {lowest:.0%})" if lowest else ""
        notes.append(
            f"The class is estimated, not measured, for {len(estimated)} of {len(members)}{chance}."
        )
    kinds = Counter(member.get("magnitude_kind", "Ms") for member in members)
    notes.append(f"Magnitudes: {', '.join(f'{kind} ({n})' for kind, n in kinds.items())}.")
    notes.append(
        f"Ambraseys et al. at M {group.magnitude.middle:g}, {group.distance_km.middle:g} km, "
        f"{mechanism_named(settings.mechanism)}."
    )
    if group.site_class == UNKNOWN_CLASS:
        notes.append("Without a class there is no Standard 2800 shape: give --facts or --maps.")
    elif settings.hazard is None:
        notes.append("No hazard zone was named, so both of the code's shapes are drawn.")
    return notes


def _estimated(members: list[Facts]) -> list[Facts]:
    return [member for member in members if member.get("class2800_estimated")]


def _event_count(members: list[Facts]) -> int:
    """Records that name no event are told apart by its time, epicentre and magnitude."""
    marks = ("event_time", "event_lat", "event_lon", "magnitude")
    return len({one.get("event") or tuple(map(one.get, marks)) for one in members})


def named_records(records: list[Facts]) -> str:
    """Count the records for a message, and name the first few."""
    names = ", ".join(str(record["record"]) for record in records[:_MOST_NAMED])
    more = ", …" if len(records) > _MOST_NAMED else ""
    return f"{len(records)} record{'s' if len(records) > 1 else ''} ({names}{more})"
