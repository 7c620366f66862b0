"""From a flatfile of records to design spectra by class, magnitude and distance."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from functools import partial
from math import nan
from pathlib import Path

import pandas as pd

from microzone.api.results.view import Drawings
from microzone.atlas import open_maps
from microzone.errors import warn
from microzone.motion import facts
from microzone.motion.ambraseys import (
    COMPONENTS,
    Component,
    mechanism_named,
)
from microzone.motion.design import (
    UNKNOWN_CLASS,
    Group,
    GroupDesign,
    GroupSpectrum,
    NormalisedSpectra,
    group_of,
    group_spectrum,
    reference_shapes,
    siblings,
)
from microzone.motion.facts import Facts
from microzone.motion.settings import DesignSettings
from microzone.study.survey_folder import SurveyFolder

SPECTRA_FILE = "design_spectra.csv"
RECORDS_FILE = "design_records.csv"
_MOST_NAMED = 8
_ADDED = """epicentral_km magnitude magnitude_kind magnitude_sigma magnitude_source class2800
    class2800_source class2800_estimated class2800_probability vs30_source vs30_sigma vs30_support
    position_source epicentre_source depth_source"""
_RECORD_COLUMNS = """record group left_out station event magnitude magnitude_kind epicentral_km
    class2800 class2800_source class2800_probability"""
_SPECTRA_COLUMNS = """group class2800 component period_s count mean sigma mean_smooth
    mean_plus_sigma_smooth ambraseys_rock ambraseys_class b2800_high b2800_low events
    classes_estimated"""


def add_facts(flatfile: pd.DataFrame, settings: DesignSettings) -> pd.DataFrame:
    """The user's table overrides the headers, and a map classes the sites that are left.

    Only a row that is true in a column `synthetic` may take its class from a synthetic map.
    """
    records = facts.header_facts(flatfile)
    catalogue = []
    if settings.facts:
        catalogue = facts.apply_table(records, facts.read_facts(settings.facts))
    for record in records:
        facts.add_class(record)
        facts.add_distance(record)
    if settings.maps:
        _class_by_map(records, settings.maps)
    facts.add_magnitudes(records, catalogue)
    standing_in = defaultdict(list)
    for record in records:
        if "standing in" in record.get("magnitude_kind", ""):
            standing_in[record["magnitude_kind"]].append(record)
    for kind, some in standing_in.items():
        warn(f"{_named(some)}: grouped with {kind}. To use Ms, give it in a --facts table.")
    found = pd.DataFrame(records, index=flatfile.index)
    return found.reindex(columns=list(dict.fromkeys([*flatfile, *_ADDED.split(), *found])))


def write_design_spectra(
    folder: SurveyFolder,
    flatfile: pd.DataFrame,
    spectra: Mapping[str, NormalisedSpectra],
    settings: DesignSettings,
    synthetic: bool,
) -> Drawings:
    """Write both tables and each group's figure, and return what draws each.

    `flatfile` has been through `add_facts`, and `spectra` is keyed by its `record`.
    """
    from microzone.figures.canvas import save
    from microzone.figures.motion.design import design_figure, overlay_figure

    records = [facts.known(row) for row in flatfile.to_dict("records")]
    groups = _grouped(records, spectra, settings)
    tables, designs, drawings = [], [], {}
    with folder.drafting() as draft:
        for group, members in groups.items():
            own = [spectra[member["record"]] for member in members]
            found = {part: one for part in COMPONENTS if (one := group_spectrum(own, part))}
            curves = {
                part: reference_shapes(group, part, one.periods_s, settings)
                for part, one in found.items()
            }
            tables += [
                _table(group, members, part, one).assign(**curves[part])
                for part, one in found.items()
            ]
            designs.append(GroupDesign(group, found, curves, _notes(group, members, settings)))
            drawings[f"design_{group.name}"] = partial(design_figure, designs[-1])
        for by in ("distance", "magnitude"):
            for name, alike in siblings(designs, by).items():
                drawings[f"by_{by}_{name}"] = partial(overlay_figure, alike, by)
        for name, draw in drawings.items():
            save(draw(), draft / "figures" / f"{name}.png", synthetic=synthetic)
    whole = pd.concat(tables) if tables else pd.DataFrame()
    for name, table, columns in (
        (SPECTRA_FILE, whole, _SPECTRA_COLUMNS),
        (RECORDS_FILE, pd.DataFrame(records), _RECORD_COLUMNS),
    ):
        table = table.reindex(columns=columns.split()).round(6)
        folder.write_table(name, table.assign(synthetic="yes") if synthetic else table)
    return drawings


def _class_by_map(records: list[Facts], maps: Path) -> None:
    atlas = open_maps(maps)
    waiting = [one for one in records if "class2800" not in one and {"lat", "lon"} <= one.keys()]
    answers = atlas.answers([one["lat"] for one in waiting], [one["lon"] for one in waiting])
    missed = defaultdict(list)
    for record, answer in zip(waiting, answers, strict=True):
        if answer is None or answer.class2800 is None:
            missed[f"no map in {maps} has a class there"].append(record)
        elif answer.synthetic and not record.get("synthetic"):
            missed["only a synthetic map covers the place, and the data are real"].append(record)
        else:
            source = f"{'synthetic ' if answer.synthetic else ''}map {answer.region}"
            record |= {name: answer[name] for name in ("vs30", "vs30_sigma", "vs30_support")}
            record |= {
                "vs30_source": source,
                "vs30_method": "map",
                "class2800": answer.class2800,
                "class2800_source": source,
                "class2800_estimated": True,
                "class2800_probability": answer.class2800_probability[answer.class2800],
            }
    for reason, some in missed.items():
        warn(f"{_named(some)}: the class stays unknown, as {reason}.")


def _grouped(
    records: list[Facts], spectra: Mapping[str, NormalisedSpectra], settings: DesignSettings
) -> dict[Group, list[Facts]]:
    """Also notes in each record its group, or why it has none."""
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
        if isinstance(group, Group):
            record["group"] = group.name
            groups[group].append(record)
        else:
            record["left_out"] = group
            left_out[group].append(record)
    for reason, some in left_out.items():
        warn(f"{_named(some)}: in no design spectrum ({reason}). See {RECORDS_FILE}.")
    return dict(sorted(groups.items()))


def _table(
    group: Group, members: list[Facts], component: Component, spectrum: GroupSpectrum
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


def _notes(group: Group, members: list[Facts], settings: DesignSettings) -> list[str]:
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


def _named(records: list[Facts]) -> str:
    names = ", ".join(str(record["record"]) for record in records[:_MOST_NAMED])
    more = ", …" if len(records) > _MOST_NAMED else ""
    return f"{len(records)} record{'s' * (len(records) > 1)} ({names}{more})"
