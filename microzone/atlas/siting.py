"""Where a site lies among a map's zones and faults, and the words for it."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from microzone.atlas import shown
from microzone.atlas.faults import FaultIndex
from microzone.atlas.zones import ZoneIndex
from microzone.messages import Words
from microzone.numeric import Array


class Siting(NamedTuple):
    """The fields are keys of an answer. Each is None where the map has nothing to say."""

    zone: str | None = None
    zone_fa: str | None = None
    fault: str | None = None
    fault_distance_m: float | None = None
    fault_setback_m: float | None = None
    within_fault_setback: bool | None = None


ZONE_KEYS, FAULT_KEYS = Siting._fields[:2], Siting._fields[2:]


class SitingIndex(NamedTuple):
    """A map's zones and faults, and the setback that its maker chose. It may have none."""

    zones: ZoneIndex | None
    faults: FaultIndex | None
    setback_m: float | None

    def at(self, lat: Array, lon: Array) -> list[Siting]:
        """Find each point's zone and its nearest fault."""
        zones = self.zones.names_at(lat, lon) if self.zones else [None] * len(lat)
        faults = self.faults.nearest(lat, lon) if self.faults else [None] * len(lat)
        return list(map(self._joined, zones, faults))

    def _joined(self, zone: tuple[str, str] | None, fault: tuple[str, float] | None) -> Siting:
        name, name_fa = zone or (None, None)
        if fault is None:
            return Siting(name, name_fa)
        fault_name, distance_m = fault
        within = distance_m <= self.setback_m if self.setback_m else None
        return Siting(name, name_fa, fault_name, distance_m, self.setback_m, within)


def zone_name(answer: Mapping[str, Any], say: Words) -> str | None:
    """Name an answer's zone in the reader's language."""
    return answer["zone_fa" if say.persian else "zone"]


def zone_sentence(name: str, say: Words) -> str:
    """Name a zone. One that is called "Zone 3" needs no heading."""
    has_heading = name.lower().startswith(say("zone").lower())
    return f"{name}." if has_heading else say("short_zone", zone=name)


def fault_distance_text(distance_m: float, say: Words) -> str:
    """Write a distance in metres, or from 2 km on in kilometres.

    >>> [fault_distance_text(distance_m, Words()) for distance_m in (85.0, 1999.0, 2460.0)]
    ['85 m', '1999 m', '2.5 km']
    """
    if distance_m < 2000:
        return say("metres", value=f"{distance_m:.0f}")
    return say("kilometres", value=shown.distance_text(distance_m / 1000))


def setback_warning(answer: Mapping[str, Any], say: Words) -> list[str]:
    """Say that the site is within the setback, if it is."""
    if not answer["within_fault_setback"]:
        return []
    return [say("short_within_setback", setback=f"{answer['fault_setback_m']:g}")]


def siting_sentences(answer: Mapping[str, Any], say: Words) -> list[str]:
    """Word the long answer's paragraph on the zone and the nearest fault."""
    sentences = []
    if name := zone_name(answer, say):
        sentences.append(zone_sentence(name, say))
    if answer["fault"] is None:
        return sentences
    distance = fault_distance_text(answer["fault_distance_m"], say)
    sentences.append(say("short_fault", fault=answer["fault"], distance=distance))
    sentences += setback_warning(answer, say)
    if answer["within_fault_setback"] is False:
        sentences.append(say("outside_setback", setback=f"{answer['fault_setback_m']:g}"))
    return [*sentences, say("fault_meaning")]
