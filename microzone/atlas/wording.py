"""Which sentences an answer gets. The map page's script makes the same choices."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from microzone.atlas import shown
from microzone.atlas.holes import worse_hole_sentences, worse_holes
from microzone.atlas.layers import SHAKING
from microzone.atlas.liquefaction import (
    liquefaction_cautions,
    liquefaction_sentences,
    station_liquefaction,
)
from microzone.atlas.local_notes import LocalNote
from microzone.atlas.manifest import Manifest
from microzone.atlas.nearby import Nearby, is_near
from microzone.atlas.siting import siting_sentences
from microzone.atlas.surface import Spectrum, surface_lines
from microzone.messages import Words
from microzone.site.amplification import PERIODS_S, VS30_RANGE_MS
from microzone.site.basis import BASES, THRESHOLDS
from microzone.site.classes import SCHEMES, STANDARD_2800
from microzone.site.evidence import BUNDLED_ZONATION, KINDS
from microzone.site.quantities import LIQUEFACTION
from microzone.site.relations import PEAK_RELATIONS

# The codes that the judgements of a `Reading` rest on; its sentences need them all.
JUDGED_LAYERS = ("vs30_support", "f0_support", "f0", "vs30_basis")

# Layers that have sentences of their own. Any other gets a plain one from its declaration.
WORDED_LAYERS = (
    "vs30",
    "f0",
    "f0_lowest",
    "class2800_by_peak",
    "vs30_basis",
    *SHAKING,
    *LIQUEFACTION,
)
# These describe a peak, and go unsaid where there is probably none.
OF_A_PEAK = ("f0", "f0_lowest", "period", "a0", "kg")
_HIGH = THRESHOLDS["high_support_percent"]
_SOME = THRESHOLDS["some_support_percent"]
_ADJUSTED = THRESHOLDS["adjusted_support_percent"]


@dataclass(frozen=True)
class Reading:
    """One cell of a map as a reader sees it: its codes by layer, and the stations around."""

    manifest: Manifest
    codes: Mapping[str, int]
    station: Mapping[str, Any] | None  # the nearest
    nearby: Nearby
    local_notes: Sequence[LocalNote] = ()

    def _support(self, quantity: str) -> int:
        """A percentage, or -1 where the quantity is not mapped."""
        return self.codes.get(f"{quantity}_support", 0) - 1

    @property
    def vs30_basis(self) -> str | None:
        """A label of `BASES`. A folder without that layer is judged by its supports."""
        if number := self.codes.get("vs30_basis"):
            return BASES.labels[number - 1]
        support = self._support("vs30")
        if support < 0:
            return None
        if support >= _HIGH and is_near(self.nearby.vs30_km):
            return "stations"
        partly_measured = support >= _SOME and self.nearby.vs30_km is not None
        if self.manifest.relation and self.f0_basis == "stations":
            return "mixed_peaks" if partly_measured else "peaks"
        if partly_measured:
            return "mixed"
        if support < _SOME:
            return "prior"
        method = self.station.get("vs30_method") if self.station else None
        return {"peak": "peaks", "spt": "spt"}.get(str(method), "inferred")

    @property
    def f0_basis(self) -> str | None:
        """One of stations, mixed and prior, or with `f0_from_prior` weak_mixed and weak.

        Vs30 gives the frequency support too, so only a real peak lets support speak of peaks.
        """
        support, peak_km = self._support("f0"), self.nearby.peak_km
        if support < 0:
            return None
        if support >= _HIGH and is_near(peak_km):
            return "stations"
        if self.manifest.f0_from_prior:
            return "weak_mixed" if support >= _SOME and is_near(peak_km) else "weak"
        return "mixed" if support >= _SOME and peak_km is not None else "prior"

    def rests_on(self, quantity: str) -> str:
        """The key of the word or two for what an estimate rests on."""
        support, nearby = self._support(quantity), self.nearby
        if quantity == "vs30":
            return vs30_rests_on(self.vs30_basis, self.manifest)
        if quantity in SHAKING:
            if not VS30_RANGE_MS[0] <= self.codes["vs30"] <= VS30_RANGE_MS[1]:
                return "rests_extrapolation"
            if support < _SOME:
                return "rests_vs30"
            return "rests_analyses" if is_near(nearby.analysis_km) else "rests_far_analyses"
        if quantity in OF_A_PEAK:
            if not is_near(nearby.peak_km):
                return "rests_no_near_peak"
            return "rests_near_peaks" if support >= _HIGH else "rests_few"
        if quantity in layers_by_law(self.manifest):
            return "rests_law"
        if quantity in LIQUEFACTION:
            return "rests_holes" if support >= _HIGH else "rests_few_holes"
        if support < _SOME:
            return "rests_trend"
        return "rests_many" if support >= _HIGH else "rests_few"

    @property
    def cautions(self) -> list[str]:
        """The keys of the few words that even the shortest answer must have."""
        station, keys = self.station or {}, []
        if not is_near(station.get("distance_km")):
            keys.append("short_unmeasured")
        elif self.codes.get("vs30") and not is_near(self.nearby.vs30_km):
            keys.append("short_vs30_unmeasured")
        if self.deep_or_soft:
            keys.append("short_deep_or_soft")
        return keys + liquefaction_cautions(self.manifest, self.codes)

    @property
    def untrusted(self) -> bool:
        """Whether there is shaking here, and the nearest analysis is close and flagged."""
        return bool(self.codes.get("surface_pga")) and self.nearby.by_flagged_analysis

    @property
    def rock_pga_text(self) -> str:
        return shown.two_digits(shown.decode("rock_pga", self.codes["rock_pga"]))

    @property
    def no_peak_percent(self) -> int:
        return self.codes.get("no_peak_probability", 0) - 1

    @property
    def peakless(self) -> bool:
        return self.no_peak_percent >= THRESHOLDS["no_peak_percent"]

    @property
    def deep_or_soft(self) -> bool:
        """Whether measured peaks nearby lie below the limit of the map's relation."""
        if not self.manifest.relation:
            return False
        limit_hz = self.manifest.relation["lowest_hz"]
        supported = self._support("f0") >= _SOME and is_near(self.nearby.low_peak_km)
        if supported and shown.decode("f0", self.codes["f0"]) < limit_hz:
            return True
        return bool(
            self.station
            and self.station.get("below_relation_limit")
            and self.station["distance_km"] <= THRESHOLDS["near_station_km"]
        )


def vs30_rests_on(basis: str | None, manifest: Manifest) -> str:
    """Give the key of the word or two for a `vs30_basis`."""
    if basis != "prior":
        return f"rests_{basis}"
    by_terrain = source_phrases(manifest)["prior"] == "prior_terrain"
    return "rests_terrain" if by_terrain else "rests_trend"


def source_phrases(manifest: Manifest) -> dict[str, str]:
    """The keys of the phrases that name a map's own sources, by their place in a sentence."""
    prior = "prior_terrain" if manifest.vs30_prior in ("slope", "terrain") else "prior_mean"
    bundled = manifest.account.get("zonations") == [BUNDLED_ZONATION]
    return {
        "prior": prior,
        "f0_prior": f"{prior}_and_vs30" if "vs30_basis" in manifest.layers else "prior_mean",
        "zonation": "zonation_bundled" if bundled else "zonation_own",
        "through": "through_relation" if manifest.relation else "through_stations",
    }


def layers_by_law(manifest: Manifest) -> list[str]:
    """Name the layers that follow from the frequency through a law."""
    return [name for name, model in manifest.model.items() if model.get("law")]


def peak_vs30_phrases(manifest: Manifest) -> list[str]:
    """The keys of what is said wherever a station's Vs30 from its peak is shown."""
    published = (manifest.relation or {}).get("name") in PEAK_RELATIONS
    as_it_stands = manifest.model.get("vs30", {}).get("method") == "ordinary"
    source = "peak_vs30_published" if published else "peak_vs30_own"
    return [source] if as_it_stands else [source, "peak_vs30_corrected"]


def method_words(method: str, words: Words) -> str:
    """Say how a station got its Vs30. A kind that is not declared is quoted."""
    if method not in KINDS:
        return method
    return KINDS[method].persian if words.persian else KINDS[method].english


def paragraphs(
    reading: Reading, answer: Mapping[str, Any], spectrum: Spectrum | None, say: Words
) -> list[str]:
    """Word the long answer, a topic to a paragraph, and a line to each row of a table."""
    manifest = reading.manifest
    shaking = _shaking(reading, say)
    worse = worse_holes(reading.nearby.holes_here, answer["lpi"], answer["vs30"], manifest.scheme)
    surface = surface_lines(spectrum, say) if spectrum else []
    notes = [getattr(note, say.language) for note in manifest.notes]
    topics = [
        [say("synthetic")] if manifest.synthetic else [],
        _place(answer, say),
        siting_sentences(answer, say),
        [say("short_flagged"), say("flagged_nearby")] if reading.untrusted else [],
        _measured_here(reading, say),
        worse_hole_sentences(worse, manifest.scheme, say),
        _class(reading, say),
        _vs30(reading, say),
        _frequency(reading, say),
        [getattr(note, say.language) for note in reading.local_notes],
        _other_layers(reading, say),
        shaking,
        *([line] for line in surface),
        liquefaction_sentences(manifest, reading.codes, say),
        _station(reading.station, manifest, say),
        _other_maps(answer["other_maps"], say),
        [note for note in notes if note not in " ".join(shaking + surface)],
        [say("support_meaning"), say("caution")],
    ]
    return [" ".join(filter(None, topic)).rstrip() for topic in topics if topic]


def _place(answer: Mapping[str, Any], say: Words) -> list[str]:
    lat, lon, cell = f"{answer['lat']:.5f}", f"{answer['lon']:.5f}", int(answer["cell_m"] + 0.5)
    sentences = [say("place", lat=lat, lon=lon, region=answer["region"], cell=str(cell))]
    if "crs" in answer:
        given = {axis: f"{answer[axis]:.10g}" for axis in ("easting", "northing")}
        sentences.append(say("place_given", crs=answer["crs"], **given))
    return sentences


def _fill(say: Words, key: str, estimate: shown.ShownEstimate, **more: str) -> str:
    return say(key, **vars(estimate), support=estimate.support_percent, **more)


def _basis(key: str, estimate: shown.ShownEstimate, reading: Reading, say: Words) -> str:
    manifest = reading.manifest
    relation = manifest.relation or {}
    credit = relation.get("credit") or relation.get("name", "")
    sources = {k: say(one, relation=credit) for k, one in source_phrases(manifest).items()}
    sources["where"] = _where(reading.nearby.vs30_km, say)
    return _fill(say, key, estimate, **sources)


def _where(distance_km: float | None, say: Words) -> str:
    return say("where_near" if is_near(distance_km) else "where_far")


def _left_out(quantity: str, manifest: Manifest, say: Words) -> list[str]:
    reason = manifest.why_left_out(quantity).text(say.language)
    return [say(f"{quantity}_left_out", reason=reason).strip()]


def _measured_here(reading: Reading, say: Words) -> list[str]:
    """The measurement and its class, and which class holds if the map's differs."""
    scheme = reading.manifest.scheme
    if not (station := reading.nearby.measured_here):
        return []
    own_ms, mapped_ms = station["vs30"], reading.codes["vs30"]
    method = station.get("vs30_method") or "measured"
    sentences = [
        say(
            "measured_here",
            label=scheme.label(own_ms),
            scheme=scheme.name_in(say.language),
            station=station.get("station"),
            distance=str(math.floor(1000 * station["distance_km"] + 0.5)),
            value=shown.vs30_text(own_ms, scheme),
            method=method_words(method, say),
        )
    ]
    if scheme.label(own_ms) != scheme.label(mapped_ms):
        key = "measured_softer" if own_ms < mapped_ms else "measured_stiffer"
        sentences.append(say(key, label=scheme.label(min(own_ms, mapped_ms))))
    return [*sentences, _other_classes(min(own_ms, mapped_ms), reading.manifest, say)]


def _class(reading: Reading, say: Words) -> list[str]:
    scheme = reading.manifest.scheme
    if not (found := shown.shown_class(reading.codes, scheme)):
        return []
    label, percents = found
    key = "class_mapped" if reading.nearby.measured_here else "class"
    chances = (say("class_chance", label=one, percent=percents[one]) for one in percents)
    return [
        say(key, label=label, scheme=scheme.name_in(say.language), percent=percents[label]),
        say("class_chances", chances=say.listed(chances)),
    ]


def _vs30(reading: Reading, say: Words) -> list[str]:
    manifest = reading.manifest
    if not (estimate := shown.shown_estimate("vs30", reading.codes)):
        return _left_out("vs30", manifest, say)
    here = reading.nearby.measured_here
    basis = f"vs30_{reading.vs30_basis}"
    if basis == "vs30_prior" and is_near(reading.nearby.vs30_km):
        basis = "vs30_prior_near"
    elif basis == "vs30_prior" and estimate.support_percent >= _ADJUSTED:
        basis = "vs30_prior_adjusted"
    return [
        _fill(say, "vs30_mapped" if here else "vs30", estimate),
        _basis(basis, estimate, reading, say),
        *([] if here else [_other_classes(reading.codes["vs30"], manifest, say)]),
    ]


def _other_classes(vs30_ms: float, manifest: Manifest, say: Words) -> str:
    others = (
        say("class_in", label=scheme.label(vs30_ms), scheme=scheme.name_in(say.language))
        for scheme in SCHEMES.values()
        if scheme != manifest.scheme
    )
    return say("other_classes", classes=say.listed(others))


def _frequency(reading: Reading, say: Words) -> list[str]:
    manifest = reading.manifest
    percent = shown.percent_text(reading.no_peak_percent / 100)
    if reading.peakless:
        sentences = [say("no_peak", percent=percent)]
    elif estimate := shown.shown_estimate("f0", reading.codes):
        sentences = [
            _fill(say, "f0", estimate, kind=say(f"kind_{manifest.f0_kind or 'fpeak'}")),
            *_unmeasured(reading.nearby.peak_km, say),
            _basis(f"f0_{reading.f0_basis}", estimate, reading, say),
        ]
        if lowest := shown.shown_estimate("f0_lowest", reading.codes):
            sentences.append(_fill(say, "f0_lowest", lowest))
    else:
        sentences = _left_out("f0", manifest, say)
    if THRESHOLDS["maybe_no_peak_percent"] <= reading.no_peak_percent and not reading.peakless:
        sentences.append(say("maybe_no_peak", percent=percent))
    if not reading.peakless and (number := reading.codes.get("class2800_by_peak")):
        label = STANDARD_2800.labels[number - 1]
        by_vs30 = shown.shown_class(reading.codes)
        differs = by_vs30 is not None and by_vs30[0] != label
        if manifest.scheme != STANDARD_2800:
            label = say("class_in", label=label, scheme=STANDARD_2800.name_in(say.language))
        sentences.append(say("by_peak_differs" if differs else "by_peak", label=label))
    if reading.deep_or_soft and manifest.relation:
        key = "deep_or_soft_measured" if reading.vs30_basis == "stations" else "deep_or_soft"
        sentences.append(say(key, limit=shown.two_digits(manifest.relation["lowest_hz"])))
    return sentences


def _unmeasured(peak_km: float | None, say: Words) -> list[str]:
    if peak_km is None:
        return [say("no_peak_measured")]
    if is_near(peak_km):
        return []
    return [say("no_peak_nearby", distance=shown.distance_text(peak_km))]


def _shaking(reading: Reading, say: Words) -> list[str]:
    codes = reading.codes
    if not (surface := shown.shown_estimate("surface_pga", codes)):
        return [say("no_shaking")] if "surface_pga" in reading.manifest.layers else []
    estimates = {name: shown.shown_estimate(name, codes) for name in PERIODS_S}
    factors = (_fill(say, f"factor_{name}", one) for name, one in estimates.items() if one)
    basis = "shaking_profiles" if surface.support_percent >= _SOME else "shaking_vs30"
    return [
        _fill(say, "shaking", surface, rock=reading.rock_pga_text),
        say("amplifications", factors=say.listed(factors)),
        _fill(say, basis, surface, where=_where(reading.nearby.analysis_km, say)),
        say("shaking_caution"),
    ]


def _other_layers(reading: Reading, say: Words) -> list[str]:
    sentences = []
    for name, code in reading.codes.items():
        if name in WORDED_LAYERS or not code or (reading.peakless and name in OF_A_PEAK):
            continue
        layer = reading.manifest.declared[name]
        title = say.name(layer)
        if layer.kind == "class":
            label = layer.scheme.labels[code - 1]
            sentences.append(say("any_class", title=title, label=label))
        elif layer.kind == "median" and (estimate := shown.shown_estimate(name, reading.codes)):
            sentences.append(_fill(say, "any_median", estimate, title=title, unit=say.unit(layer)))
    return sentences


def _other_maps(others: Sequence[Mapping[str, Any]], say: Words) -> list[str]:
    maps = []
    for other in others:
        name = say("other_synthetic", **other) if other["synthetic"] else other["map"]
        if other["site_class"]:
            support = math.floor(100 * other["vs30_support"] + 0.5)
            name = say("other_map", map=name, label=other["site_class"], support=support)
        maps.append(name)
    return [say("other_maps", maps=say.listed(maps))] if maps else []


def station_depths(station: Mapping[str, Any], say: Words) -> list[str]:
    """Word a station's own depths to rock and to water. Either may be 0, or a lower bound."""
    depths = []
    for column in ("bedrock_depth", "water_table"):
        if isinstance(depth_m := station.get(column), int | float):
            bound = station.get(f"{column}_lower_bound")
            key = f"station_beyond_{column}" if bound else f"station_{column}"
            depths.append(say(key, value=shown.value_text(column, depth_m)))
    return depths


def _station(station: Mapping[str, Any] | None, manifest: Manifest, say: Words) -> list[str]:
    if station is None:
        return []
    values = []
    if station.get("vs30"):
        method = station.get("vs30_method") or "measured"
        values.append(
            say(
                "station_vs30",
                value=shown.vs30_text(station["vs30"], manifest.scheme),
                method=method_words(method, say),
            )
        )
    if label := station.get(manifest.class_layer):
        values.append(say("station_class", value=label))
    values += [
        say(f"station_{peak}", value=shown.two_digits(station[peak]))
        for peak in ("fpeak", "f0")
        if station.get(peak) and station.get("peak_assumed") != peak
    ]
    if station.get("no_peak") is True:
        values.append(say("station_flat"))
    values += station_depths(station, say) + station_liquefaction(station, say)
    from_peak = station.get("vs30_method") == "peak"
    return [
        say(
            "station" if values else "station_bare",
            station=station.get("station"),
            distance=shown.distance_text(station["distance_km"]),
            values=say.listed(values),
        ),
        *(say(key) for key in peak_vs30_phrases(manifest) if from_peak),
    ]
