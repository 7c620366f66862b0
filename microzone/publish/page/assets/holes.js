// Holes on the spot whose own result is worse than the map's. This mirrors microzone/atlas/holes.py.

const hasLpi = (station) => typeof station.lpi === "number";

const hasLoggedVs30 = (station) => Boolean(station.vs30) && !station.vs30_lower_bound && RULES.logged_kinds.includes(station.vs30_method);

const isHole = (station) => hasLpi(station) || hasLoggedVs30(station);

// A code stands for a narrow range of values. A hole is held against the mildest of them,
// so that rounding never hides one that a query names.

function worseLpiHole(holes, codes) {
  const [hole] = holes.filter(hasLpi).sort((one, other) => other.lpi - one.lpi);
  if (!hole) return null;
  const mapped = codes.lpi > 1 ? decode("lpi", codes.lpi - 0.5) : 0;
  const { limits } = RULES.lpi_classes;
  const isWorseClass = limits.some((limit) => mapped <= limit && limit < hole.lpi);
  return isWorseClass || hole.lpi > Math.max(limits[0], RULES.worse_hole_factors.lpi * mapped) ? hole : null;
}

function worseVs30Hole(holes, codes, scheme) {
  const [hole] = holes.filter(hasLoggedVs30).sort((one, other) => one.vs30 - other.vs30);
  if (!hole || !codes.vs30) return null;
  const isSofterClass = classIndex(scheme, hole.vs30) > classIndex(scheme, codes.vs30);
  return isSofterClass || RULES.worse_hole_factors.vs30 * hole.vs30 < codes.vs30 + 0.5 ? hole : null;
}

function lpiText({ lpi, lpi_is_lower_bound: isBound, lpi_lower_bound: isGivenAsBound }, words) {
  return words.say(isBound || isGivenAsBound ? "station_beyond_lpi" : "station_lpi", { value: valueText("lpi", lpi) });
}

/** Name each worse hole with its own values, in one sentence or none. */
function worseHoleSentence({ codes, info: { scheme }, nearby: { holes_here: holes } }, words) {
  const [byLpi, byVs30] = [worseLpiHole(holes, codes), worseVs30Hole(holes, codes, scheme)];
  const values = new Map();
  const add = ({ station }, text) => values.set(station, [...(values.get(station) ?? []), text]);
  if (byLpi) add(byLpi, lpiText(byLpi, words));
  if (byVs30) add(byVs30, words.say("short_hole_vs30", { value: vs30Text(byVs30.vs30, scheme), label: classLabel(scheme, byVs30.vs30) }));
  const separator = words.say("separator");
  const named = [...values].map(([name, own]) => `${own.join(separator)} (${isolated(name)})`);
  return named.length ? words.say("short_worse_hole", { holes: named.join(separator) }) : null;
}
