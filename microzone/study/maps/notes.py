"""What every reader of a map is told about the evidence behind it."""

from typing import Any

import numpy as np
import pandas as pd

from microzone.atlas.manifest import Note
from microzone.geography.regions import Region
from microzone.mapping.survey import Survey
from microzone.messages import Notice
from microzone.site.basis import SOME_SUPPORT
from microzone.stations.zonation import BUNDLED_SOURCE
from microzone.study.maps.layers import FittedLayers


def evidence_notes(
    layers: FittedLayers, region: Region, mean_support: dict[str, float], weak_frequency: bool
) -> list[Note]:
    """Say where a map rests on little, or on something other than measurements."""
    notes, survey = [], layers.survey
    inside = region.contains(survey.places.lon, survey.places.lat)
    zoned = inside & (survey.stations["vs30_method"] == "zonation").to_numpy()
    with_vs30, with_peak = (
        int(np.sum(inside & ~zoned & ~np.isnan(survey.observed(quantity))))
        for quantity in ("vs30", "f0")
    )
    if "vs30" in mean_support:
        paired = ~np.isnan(survey.observed("vs30") + survey.observed("f0"))
        only_peak = with_peak - int(np.sum(inside & paired))
        counts = {"with_vs30": with_vs30, "with_peak": with_peak}
        if survey.relation and only_peak > with_vs30 and not weak_frequency:
            notes.append(
                Notice(
                    "note_peaks", relation=survey.relation.credit or survey.relation.name, **counts
                )
            )
        elif mean_support["vs30"] < SOME_SUPPORT or zoned.sum() > with_vs30:
            notes.append(
                Notice("note_thin", source=_main_source(survey, zoned.sum() > with_vs30), **counts)
            )
        if zoned.any():
            notes.append(_zonation_note(survey.stations[zoned]))
        fitted = layers.models["vs30"].describe()["method"] == "reml" and not survey.relation_named
        if fitted and with_peak and (paired.any() or not survey.relation):
            notes.append(_exponent_note(layers.models["vs30"].describe(), int(paired.sum())))
    if weak_frequency:
        notes.append(Notice("note_weak_frequency"))
    if "vs30" in mean_support and survey.relation:
        low = int(survey.stations["below_relation_limit"].to_numpy(dtype=bool)[inside].sum())
        if low:
            notes.append(Notice("note_low_peaks", n=low, limit_hz=survey.relation.lowest_hz))
    if "bedrock_depth" in mean_support and survey.law_column:
        notes.append(_thickness_note(survey))
    return [Note.of(notice) for notice in notes]


def _thickness_note(survey: Survey) -> Notice:
    law = survey.thickness_law
    assert law
    hz = survey.stations[survey.law_column]
    beyond = int(((hz < law.lowest_hz) | (hz > law.highest_hz)).sum())
    return Notice(
        "note_thickness",
        peak=Notice(f"kind_{survey.law_column}"),
        law=law.credit or law.name,
        sigma=float(law.ln_sigma),
        n=len(survey.evidence("bedrock_depth")),
        beyond=Notice("note_beyond_law", n=beyond) if beyond else "",
    )


def _main_source(survey: Survey, zoned: bool) -> Notice:
    by_terrain = survey.use_terrain and survey.method == "reml"
    prior = Notice("thin_terrain" if by_terrain else "thin_trend")
    return Notice("and", a=prior, b=Notice("zonation_own")) if zoned else prior


def _zonation_note(zones: pd.DataFrame) -> Notice:
    bundled = (zones["source"] == BUNDLED_SOURCE).any()
    zonation = Notice("zonation_tehran" if bundled else "zonation_own")
    return Notice("note_zonation", zonation=zonation, n=len(zones))


def _exponent_note(model: dict[str, Any], pairs: int) -> Notice:
    exponent = float(model["trend"]["ln peak frequency"]["coefficient"])
    return Notice("note_exponent", rise=round(2**exponent - 1, 2), n=pairs)
