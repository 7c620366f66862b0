"""One page: where the bad ground is, and why."""

import math

from microzone.publish.report import disagreements, findings
from microzone.publish.report.draft import Draft
from microzone.publish.report.word.text import literal, plain
from microzone.publish.report.word.writer import TEXT_ROOM_IN
from microzone.publish.report.words import figures_text, share_text
from microzone.publish.zones.reading import AUTO, Zone
from microzone.publish.zones.wording import at_periods
from microzone.site.classes import STANDARD_2800
from microzone.site.quantities import LPI_LIMITS

# The map takes what the text leaves of the page. Persian falls back on wider fonts.
_LETTERS_A_LINE = {"en": 100, "fa": 92}
_LINE_IN = {"en": 0.153, "fa": 0.16}
_BETWEEN_IN, _HEADING_AND_CAPTION_IN = 0.045, 1.5
_MAP_HEIGHT_IN = (2.5, 5.6)
_MOST_ZONES_NAMED = 4
_LARGE_SOFTER_SHARE = 0.25


def write(draft: Draft) -> None:
    """Write the summary."""
    study, words, manifest = draft.study, draft.words, draft.manifest
    draft.chapter("summary")
    inside = sum(bool(one.codes) for one in study.stations)
    scope = [
        words("scope", area=figures_text(study.area_km2), cell=round(manifest.cell_m)),
        words("scope_inside", n=inside) if inside else words("scope_none_inside"),
        findings.footing(draft),
    ]
    found = [
        findings.softest_ground(draft) or findings.spread(draft, study.quantities[0]),
        *(getattr(note, words.language) for note in manifest.local_notes),
        findings.classes(draft),
        " ".join(filter(None, [findings.shaking(draft), _distrust(draft)])),
        " ".join(filter(None, [findings.liquefaction(draft), _worst_holes(draft)])),
        findings.faults(draft),
        _zones(draft),
        _beside_the_code(draft),
    ]
    lead, found, caution = (
        " ".join(scope).strip(),
        list(filter(None, found)),
        words("report_caution"),
    )
    draft.out.paragraph(lead, "Summary")
    for text in found:
        draft.out.paragraph(text, "SummaryBullet")
    draft.out.paragraph(caution, "Summary")
    _map(draft, [lead, *found, caution])
    draft.out.end_section()


def _distrust(draft: Draft) -> str:
    count = sum(bool(one.own.get("response_flags")) for one in draft.study.stations)
    return draft.words("summary_untrusted", n=count) if count else ""


def _worst_holes(draft: Draft) -> str:
    """The map is smoother than the holes, and may show nothing as bad as they are."""
    count = sum(one.own["lpi"] > LPI_LIMITS[-1] for one in draft.study.with_any("lpi"))
    is_mapped = "lpi" in draft.study.spreads
    return draft.words("summary_very_high", n=count) if count and is_mapped else ""


def _zones(draft: Draft) -> str:
    words, zones = draft.words, draft.study.zones
    if not zones:
        return ""
    is_undivided = len(zones) == 1 and draft.manifest.settings.get("zones") == AUTO
    said = [words("summary_one_zone") if is_undivided else words("summary_zones", n=len(zones))]
    speeds = [draft.value("vs30", one.row["vs30"]) for one in zones if one.row.get("vs30")]
    if len(set(speeds)) > 1:
        softest = literal(words.zone_name(zones[0]))
        said.append(words("summary_softest_zone", name=softest, vs30=speeds[0]))
    softer = [
        words("summary_softer_part", share=share_text(share), name=literal(words.zone_name(one)))
        for one in sorted(zones, key=_softer_share, reverse=True)
        if (share := _softer_share(one)) >= _LARGE_SOFTER_SHARE
    ]
    if (more := len(softer) - _MOST_ZONES_NAMED) > 0:
        softer[_MOST_ZONES_NAMED:] = [words("names_more", n=more)]
    if softer:
        said.append(words("summary_softer", parts=words.joined(softer)))
    return " ".join(said)


def _softer_share(zone: Zone) -> float:
    """The share of its sites that is expected to be of a softer class than the zone's."""
    label, labels = zone.row.get("class2800"), list(STANDARD_2800.labels)
    softer = labels[labels.index(label) + 1 :] if label in labels else []
    return sum(zone.row.get(f"expected_share_{one}") or 0 for one in softer)


def _beside_the_code(draft: Draft) -> str:
    words, zones = draft.words, draft.study.zones
    if not any(one.spectrum for one in zones):
        return ""
    said = [words("summary_code_covers"), findings.weak_rock(draft)]
    if short := [one for one in zones if one.shortfall_s]:
        spans = short[0].shortfall_s
        are_alike = all(one.shortfall_s == spans for one in short)
        said[0] = words(
            "summary_code_short",
            names=draft.names([words.zone_name(one) for one in short], _MOST_ZONES_NAMED),
            periods=at_periods(spans, words) if are_alike else words("at_some_periods"),
            percent=max(one.spectrum.excess_percent for one in short if one.spectrum),
        )
    if disagreements.periods_finding(draft):
        said.append(words("summary_periods"))
    return " ".join(filter(None, said))


def _map(draft: Draft, texts: list[str]) -> None:
    if (drawer := draft.maps.drawer) is None:
        return
    language, held = draft.words.language, draft.maps.plates
    wanted = [draft.manifest.class_layer, *draft.study.quantities]
    if len(draft.study.zones) > 1:
        wanted.insert(0, "zones")
    name = next((name for name in wanted if name in held), None)
    if name is None:
        return
    lines = sum(math.ceil(len(plain(text)) / _LETTERS_A_LINE[language]) for text in texts)
    taken_in = lines * _LINE_IN[language] + len(texts) * _BETWEEN_IN + _HEADING_AND_CAPTION_IN
    height_in = min(max(TEXT_ROOM_IN[1] - taken_in, _MAP_HEIGHT_IN[0]), _MAP_HEIGHT_IN[1])
    draft.figure(drawer.draw(name, height_in=height_in), held[name].title, height_in)
