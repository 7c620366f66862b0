// Which sentences an answer gets. This mirrors microzone/atlas/wording.py.

class Reading {
  constructor({ info, codes, stations, nearby, others = [] }, words) {
    Object.assign(this, { codes, station: stations[0], nearby, others, info, words });
  }

  /** "high", "some" or "little". */
  support(quantity) {
    const percent = (this.codes[`${quantity}_support`] ?? 0) - 1;
    if (percent >= RULES.high_support_percent) return "high";
    return percent >= RULES.some_support_percent ? "some" : "little";
  }

  get vs30Basis() {
    const { codes, info, nearby } = this;
    if (codes.vs30_basis) return RULES.bases[codes.vs30_basis - 1];
    const support = this.support("vs30");
    if (support === "high" && isNear(nearby.vs30_km)) return "stations";
    const partlyMeasured = support !== "little" && nearby.vs30_km !== null;
    if (info.relation && this.f0Basis === "stations") return partlyMeasured ? "mixed_peaks" : "peaks";
    if (partlyMeasured) return "mixed";
    if (support === "little") return "prior";
    return { peak: "peaks", spt: "spt" }[this.station?.vs30_method] ?? "inferred";
  }

  get f0Basis() {
    const [support, km] = [this.support("f0"), this.nearby.peak_km];
    if (support === "high" && isNear(km)) return "stations";
    if (this.info.f0_from_prior) return support !== "little" && isNear(km) ? "weak_mixed" : "weak";
    return support !== "little" && km !== null ? "mixed" : "prior";
  }

  /** The key of the word or two for what an estimate rests on. */
  restsOn(quantity) {
    const { codes, info, nearby } = this;
    const support = this.support(quantity);
    if (quantity === "vs30") {
      if (this.vs30Basis !== "prior") return `rests_${this.vs30Basis}`;
      return info.sources.prior === "prior_terrain" ? "rests_terrain" : "rests_trend";
    }
    if (RULES.shaking.includes(quantity)) {
      if (codes.vs30 < RULES.site_term_ms[0] || codes.vs30 > RULES.site_term_ms[1]) return "rests_extrapolation";
      if (support === "little") return "rests_vs30";
      return isNear(nearby.analysis_km) ? "rests_analyses" : "rests_far_analyses";
    }
    if (RULES.of_a_peak.includes(quantity)) {
      if (!isNear(nearby.peak_km)) return "rests_no_near_peak";
      return support === "high" ? "rests_near_peaks" : "rests_few";
    }
    if (info.by_law.includes(quantity)) return "rests_law";
    if (RULES.liquefaction.includes(quantity)) return support === "high" ? "rests_holes" : "rests_few_holes";
    return { high: "rests_many", some: "rests_few", little: "rests_trend" }[support];
  }

  /** The keys of the few words that even the shortest answer must have. */
  get cautions() {
    const { codes, nearby, station } = this;
    const near = isNear(station?.distance_km ?? null);
    return [
      !near && "short_unmeasured",
      near && codes.vs30 && !isNear(nearby.vs30_km) && "short_vs30_unmeasured",
      this.deepOrSoftSentence && "short_deep_or_soft",
      ...this.liquefactionCautions,
    ].filter(Boolean);
  }

  /** This mirrors `liquefaction_cautions` in liquefaction.py. */
  get liquefactionCautions() {
    const { codes, info: { liquefaction } } = this;
    if (!liquefaction) return [];
    if (!RULES.liquefaction.some((name) => codes[name])) return ["short_far_from_holes"];
    return liquefaction.mixed ? ["short_liquefaction", "short_liquefaction_mixed"] : ["short_liquefaction"];
  }

  /** Whether there is shaking here, and the nearest analysis is close and flagged. */
  get untrusted() {
    const { flagged_km: flagged, analysis_km: sound } = this.nearby;
    return Boolean(this.codes.surface_pga) && flagged !== null && flagged <= Math.min(RULES.flagged_km, sound ?? Infinity);
  }

  get rockPgaText() {
    return twoDigits(decode("rock_pga", this.codes.rock_pga));
  }

  where(km) {
    return this.words.say(isNear(km) ? "where_near" : "where_far");
  }

  /** What the estimate rests on. */
  basisSentence(quantity, estimate) {
    const { info, nearby, words } = this;
    const relation = isolated(info.relation?.credit || info.relation?.name || "");
    const sources = Object.entries(info.sources).map(([place, key]) => [place, words.say(key, { relation })]);
    let key = quantity === "vs30" ? `vs30_${this.vs30Basis}` : `f0_${this.f0Basis}`;
    if (key === "vs30_prior" && isNear(nearby.vs30_km)) key = "vs30_prior_near";
    else if (key === "vs30_prior" && estimate.support >= RULES.adjusted_support_percent) key = "vs30_prior_adjusted";
    return words.say(key, { ...estimate, ...Object.fromEntries(sources), where: this.where(nearby.vs30_km) });
  }

  /** The Vs30 that decides the class: the map's, or a softer one measured here. */
  get classedVs30() {
    return Math.min(this.codes.vs30, this.nearby.measured_here?.vs30 ?? Infinity);
  }

  /** The measurement and its class, and which class holds if the map's differs. */
  get measuredSentences() {
    const { codes, info: { scheme }, nearby: { measured_here: station }, words } = this;
    if (!station) return [];
    const label = classLabel(scheme, station.vs30);
    const measured = words.say("measured_here", {
      label,
      scheme: scheme.names[words.language],
      station: isolated(station.station),
      distance: Math.round(1000 * station.distance_km),
      value: vs30Text(station.vs30, scheme),
      method: stationValue("vs30_method", station.vs30_method || "measured", words),
    });
    if (label === classLabel(scheme, codes.vs30)) return [measured];
    return [measured, words.say(station.vs30 < codes.vs30 ? "measured_softer" : "measured_stiffer", { label: classLabel(scheme, this.classedVs30) })];
  }

  get unmeasuredSentence() {
    const { codes, nearby: { peak_km: km }, words } = this;
    if (!codes.f0 || this.peakless || isNear(km)) return null;
    return km === null ? words.say("no_peak_measured") : words.say("no_peak_nearby", { distance: distanceText(km) });
  }

  get noPeakPercent() {
    return (this.codes.no_peak_probability ?? 0) - 1;
  }

  get peakless() {
    return this.noPeakPercent >= RULES.no_peak_percent;
  }

  get noPeakSentence() {
    if (this.noPeakPercent < RULES.maybe_no_peak_percent) return null;
    return this.words.say(this.peakless ? "no_peak" : "maybe_no_peak", { percent: percentText(this.noPeakPercent / 100) });
  }

  get otherClassesSentence() {
    const { info, words } = this;
    const others = Object.values(RULES.schemes).filter(({ name }) => name !== info.scheme.name);
    const classes = others.map((scheme) => this.classIn(scheme, classLabel(scheme, this.classedVs30)));
    return words.say("other_classes", { classes: classes.join(words.say("separator")) });
  }

  classIn(scheme, label) {
    return this.words.say("class_in", { label, scheme: scheme.names[this.words.language] });
  }

  get byPeakSentence() {
    const { codes, info, words } = this;
    const label = STANDARD_2800.labels[codes.class2800_by_peak - 1];
    if (!label || !isNear(this.nearby.peak_km)) return null;
    const differs = codes.vs30 && classLabel(STANDARD_2800, codes.vs30) !== label;
    return words.say(differs ? "by_peak_differs" : "by_peak", { label: info.class_layer === "class2800" ? label : this.classIn(STANDARD_2800, label) });
  }

  get deepOrSoftSentence() {
    const { info, station } = this;
    if (!info.relation) return null;
    const byMap = this.support("f0") !== "little" && isNear(this.nearby.low_peak_km) && decode("f0", this.codes.f0) < info.relation.lowest_hz;
    const byStation = station?.below_relation_limit && station.distance_km <= RULES.near_station_km;
    if (!byMap && !byStation) return null;
    const key = this.vs30Basis === "stations" ? "deep_or_soft_measured" : "deep_or_soft";
    return this.words.say(key, { limit: twoDigits(info.relation.lowest_hz) });
  }

  /** The card gives the three amplifications as figures, so their sentence is left out. */
  get shakingSentences() {
    const { codes, words } = this;
    const surface = shownEstimate("surface_pga", codes);
    if (!surface) return [words.say("no_shaking")];
    const basis = this.support("surface_pga") === "little" ? "shaking_vs30" : "shaking_profiles";
    return [words.say("shaking", { ...surface, rock: this.rockPgaText }), words.say(basis, { ...surface, where: this.where(this.nearby.analysis_km) }), words.say("shaking_caution")];
  }

  get otherMapsSentence() {
    const { others, words } = this;
    const maps = others.map(({ map, synthetic, site_class: label, vs30_support: support }) => {
      const name = synthetic ? words.say("other_synthetic", { map: isolated(map) }) : isolated(map);
      return label ? words.say("other_map", { map: name, label, support: Math.round(100 * support) }) : name;
    });
    return maps.length ? words.say("other_maps", { maps: maps.join(words.say("separator")) }) : null;
  }

  stationValues(station) {
    const { words } = this;
    const method = stationValue("vs30_method", station.vs30_method || "measured", words);
    return [
      station.vs30 && words.say("station_vs30", { value: vs30Text(station.vs30, this.info.scheme), method }),
      station[this.info.class_layer] && words.say("station_class", { value: station[this.info.class_layer] }),
      ...["fpeak", "f0"].map((peak) => station[peak] && station.peak_assumed !== peak && words.say(`station_${peak}`, { value: twoDigits(station[peak]) })),
      station.no_peak === true && words.say("station_flat"),
      ...["bedrock_depth", "water_table"].map((depth) => typeof station[depth] === "number"
        && words.say(station[`${depth}_lower_bound`] ? `station_beyond_${depth}` : `station_${depth}`, { value: valueText(depth, station[depth]) })),
      hasLpi(station) && lpiText(station, words),
    ].filter(Boolean).join(words.say("separator"));
  }

  get stationSentence() {
    const { station, words } = this;
    const values = this.stationValues(station);
    return words.say(values ? "station" : "station_bare", {
      station: isolated(station.station),
      distance: distanceText(station.distance_km),
      values,
    });
  }
}
