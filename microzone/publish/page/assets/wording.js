// Which sentences an answer gets. This mirrors microzone/atlas/wording.py.

class Reading {
  constructor({ info, codes, stations }, words) {
    Object.assign(this, { codes, station: stations[0], info, words });
  }

  /** "high", "some" or "little". */
  support(quantity) {
    const percent = (this.codes[`${quantity}_support`] ?? 0) - 1;
    if (percent >= RULES.high_support_percent) return "high";
    return percent >= RULES.some_support_percent ? "some" : "little";
  }

  basis(quantity) {
    if (this.support(quantity) === "high") return "stations";
    const some = this.support(quantity) === "some";
    if (quantity === "vs30" && this.info.relation && this.support("f0") === "high") return some ? "mixed_peaks" : "peaks";
    if (quantity === "f0" && this.info.f0_from_prior) return some ? "weak_mixed" : "weak";
    return some ? "mixed" : "prior";
  }

  /** Whether measurement or the prior is speaking. */
  basisSentence(quantity, estimate) {
    const { info, words } = this;
    return words.say(`${quantity}_${this.basis(quantity)}`, {
      ...estimate,
      prior: words.say(info.vs30_prior === "slope" ? "prior_slope" : "prior_mean"),
      relation: isolated(info.relation?.credit || info.relation?.name || ""),
    });
  }

  get otherClassesSentence() {
    const { vs30 } = this.codes;
    return this.words.say("other_classes", { nehrp: classLabel(RULES.nehrp, vs30), ec8: classLabel(RULES.ec8, vs30) });
  }

  get byPeakSentence() {
    if (this.support("f0") !== "high") return null;
    const label = classLabel(RULES.standard2800, QUARTER_WAVELENGTH_M * decode("f0", this.codes.f0));
    const differs = this.codes.vs30 && classLabel(RULES.standard2800, this.codes.vs30) !== label;
    return this.words.say(differs ? "by_peak_differs" : "by_peak", { label });
  }

  get deepOrSoftSentence() {
    const { info, station } = this;
    if (!info.relation) return null;
    const byMap = this.support("f0") !== "little" && decode("f0", this.codes.f0) < info.relation.lowest_hz;
    const byStation = station?.below_relation_limit && station.distance_km <= RULES.near_station_km;
    if (!byMap && !byStation) return null;
    const key = this.support("vs30") === "high" ? "deep_or_soft_measured" : "deep_or_soft";
    return this.words.say(key, { limit: twoDigits(info.relation.lowest_hz) });
  }

  stationValues(station) {
    const { words } = this;
    const method = stationValue("vs30_method", station.vs30_method || "measured", words);
    return [
      station.vs30 && words.say("station_vs30", { value: vs30Text(station.vs30), method }),
      station.class2800 && words.say("station_class", { value: station.class2800 }),
      ...["fpeak", "f0"].map((peak) => station[peak] && words.say(`station_${peak}`, { value: twoDigits(station[peak]) })),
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
