"""What every reader of a map is told about the evidence behind it."""

from typing import Any

import numpy as np
import pandas as pd

from microzone.atlas.basis import SOME_SUPPORT
from microzone.atlas.manifest import Note
from microzone.atlas.phrases import PHRASES
from microzone.atlas.shown import in_digits_of
from microzone.geography.regions import Region
from microzone.mapping.survey import Survey
from microzone.stations.zonation import BUNDLED_SOURCE
from microzone.study.maps.layers import FittedLayers


def evidence_notes(
    layers: FittedLayers, region: Region, mean_support: dict[str, float], weak_frequency: bool
) -> list[Note]:
    notes, survey = [], layers.survey
    inside = region.contains(survey.places.lon, survey.places.lat)
    zoned = inside & (survey.stations["vs30_method"] == "zonation").to_numpy()
    with_vs30, with_peak = (
        int(np.sum(inside & ~zoned & ~np.isnan(survey.ln_observed(quantity))))
        for quantity in ("vs30", "f0")
    )
    if "vs30" in mean_support:
        paired = ~np.isnan(survey.ln_observed("vs30") + survey.ln_observed("f0"))
        only_peak = with_peak - int(np.sum(inside & paired))
        if survey.relation and only_peak > with_vs30 and not weak_frequency:
            notes.append(_peaks_note(survey, with_vs30, with_peak))
        elif mean_support["vs30"] < SOME_SUPPORT or zoned.sum() > with_vs30:
            notes.append(_thin_note(survey, with_vs30, with_peak, zoned.sum() > with_vs30))
        if zoned.any():
            notes.append(_zonation_note(survey.stations[zoned]))
        fitted = layers.models["vs30"].describe()["method"] == "reml" and not survey.relation_named
        if fitted and with_peak and (paired.any() or not survey.relation):
            notes.append(_exponent_note(layers.models["vs30"].describe(), int(paired.sum())))
    if weak_frequency:
        notes.append(
            Note(
                "The frequency is a weak estimate: few stations or none measured it, so away from "
                "any it is inferred from the terrain and Vs30.",
                "فرکانس برآوردی ضعیف است: اندازه‌گیری آن اندک است یا وجود ندارد، پس دور از "
                "ایستگاه‌ها از توپوگرافی و Vs30 به دست آمده است.",
            )
        )
    if "vs30" in mean_support and survey.relation:
        low = int(survey.stations["below_relation_limit"].to_numpy(dtype=bool)[inside].sum())
        if low:
            notes.append(_low_peaks_note(low, survey.relation.lowest_hz))
    if "bedrock_depth" in mean_support and survey.law_column:
        notes.append(_thickness_note(survey))
    return [Note(note.en, in_digits_of("fa", note.fa)) for note in notes]


def _thickness_note(survey: Survey) -> Note:
    law = survey.thickness_law
    assert law
    name, known = law.credit or law.name, len(survey.evidence("bedrock_depth"))
    hz = survey.stations[survey.law_column]
    peak, peak_fa = (PHRASES[code][f"kind_{survey.law_column}"] for code in ("en", "fa"))
    english = (
        f"Bedrock depth is inferred from the {peak} through a law, {name}, and keeps its "
        f"scatter (ln sigma {law.ln_sigma:.2f}) away from stations with a depth of their own, "
        f"drilled or inverted; the survey has {known}."
    )
    persian = (
        f"عمق سنگ بستر از {peak_fa} و با رابطهٔ {name} به دست آمده و دور از ایستگاه‌های دارای عمق "
        f"(از حفاری یا وارون‌سازی) پراکندگی آن رابطه را دارد؛ داده‌ها {known} ایستگاه از این "
        "دست دارند."
    )
    if beyond := int(((hz < law.lowest_hz) | (hz > law.highest_hz)).sum()):
        english += f" At {_count(beyond, 'station')} the law is used beyond its fitted range."
        persian += f" در {beyond} ایستگاه، رابطه بیرون از بازهٔ برازش خود به کار رفته است."
    return Note(english, persian)


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def _thin_note(survey: Survey, with_vs30: int, with_peak: int, zoned: bool) -> Note:
    prior, prior_fa = (
        ("estimated from the terrain", "برآورد از روی توپوگرافی")
        if survey.use_terrain and survey.method == "reml"
        else ("the stations' overall trend", "روند کلی ایستگاه‌ها")
    )
    if zoned:
        prior, prior_fa = f"{prior} and an earlier zonation", f"{prior_fa} و یک پهنه‌بندی پیشین"
    return Note(
        f"Vs30 and class here are mostly {prior}, not measured: the region holds "
        f"{_count(with_vs30, 'Vs30 value')} and {_count(with_peak, 'H/V peak')}.",
        f"Vs30 و نوع زمین در این نقشه بیشتر {prior_fa} است، نه اندازه‌گیری: این محدوده "
        f"{with_vs30} مقدار Vs30 و {with_peak} قلهٔ H/V دارد.",
    )


def _zonation_note(zones: pd.DataFrame) -> Note:
    which, which_fa = "an earlier zonation", "یک پهنه‌بندی پیشین"
    if (zones["source"] == BUNDLED_SOURCE).any():
        which = "a published zonation of Tehran, known at second hand"
        which_fa = "پهنه‌بندی منتشرشدهٔ تهران، به نقل از منابع دست دوم"
    return Note(
        f"The map also draws on {which}, for {_count(len(zones), 'area')}. That is no measurement.",
        f"این نقشه در {len(zones)} پهنه از {which_fa} نیز بهره گرفته است، که اندازه‌گیری نیست.",
    )


def _exponent_note(model: dict[str, Any], pairs: int) -> Note:
    rise = f"{2 ** model['trend']['ln peak frequency']['coefficient'] - 1:.0%}"
    return Note(
        "H/V peaks help to map Vs30: where the peak's frequency is twice as high, Vs30 is taken to "
        f"be about {rise} higher. That figure starts from published studies and is adjusted to "
        f"this survey, which has {_count(pairs, 'station')} with both a peak and a Vs30.",
        "قله‌های H/V به برآورد Vs30 کمک می‌کنند: هرجا فرکانس قله دو برابر باشد، Vs30 حدود "
        f"{rise} بیشتر گرفته می‌شود. این رقم از پژوهش‌های منتشرشده آغاز و با این برداشت تعدیل شده "
        f"است، که {pairs} ایستگاه آن هم قله دارد و هم Vs30.",
    )


def _peaks_note(survey: Survey, with_vs30: int, with_peak: int) -> Note:
    assert survey.relation
    name = survey.relation.credit or survey.relation.name
    return Note(
        f"Vs30 is largely inferred from {_count(with_peak, 'H/V peak')} through a relation, "
        f"{name}, "
        f"and keeps its scatter; the region holds {_count(with_vs30, 'Vs30 value')} from other "
        "evidence. Boreholes or arrays narrow it.",
        f"Vs30 بیشتر از {with_peak} قلهٔ H/V و با رابطهٔ {name} به دست آمده و پراکندگی آن رابطه را "
        f"دارد؛ این محدوده {with_vs30} مقدار Vs30 از شواهد دیگر دارد. گمانه یا آرایه آن را "
        "دقیق‌تر می‌کند.",
    )


def _low_peaks_note(stations: int, lowest_hz: float) -> Note:
    return Note(
        f"At {_count(stations, 'station')} the peak is below the relation's limit of "
        f"{lowest_hz:g} Hz "
        "and counts as weak evidence: the ground there is deep or soft, and its Vs30 poorly known.",
        f"در {stations} ایستگاه، قله پایین‌تر از حد رابطه ({lowest_hz:g} هرتز) است و شاهدی ضعیف "
        "به شمار می‌آید: زمین آنجا ژرف یا نرم است و Vs30 آن به‌خوبی شناخته نیست.",
    )
