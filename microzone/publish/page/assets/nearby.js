// What was really measured at a point and around it. This mirrors nearby.py and local_notes.py in microzone/atlas.

const isNear = (km) => km !== null && km <= RULES.nearby_km;

/** Whether its Vs30 is from waves, and not from blow counts, a class or H/V alone. */
function hasMeasuredVs30(station) {
  const fromHv = station.vs30_method === "inversion" && String(station.inverted_from).split("+").every((curve) => RULES.hv_curves.includes(curve));
  return Boolean(station.vs30) && !fromHv && !RULES.inferred_kinds.includes(station.vs30_method);
}

/** `everything` holds [km, station] of every row, nearest first. `inCell` tells whether a station is in the point's cell. */
function findNearby(everything, info, inCell) {
  const ranked = everything.filter(([, station]) => isEvidence(station, info));
  const nearestKm = (holds) => ranked.find(([, station]) => holds(station))?.[0] ?? null;
  const isMeasured = (station) => Boolean(layerOf(info, "vs30")) && hasMeasuredVs30(station);
  const reachKm = Math.max(RULES.here_km, (2 * info.cell_m) / 1000);
  const isHere = ([km, station]) => km <= reachKm && (km <= RULES.here_km || inCell(station));
  const [here] = ranked
    .filter(isHere)
    .filter(([, station]) => isMeasured(station) && !station.vs30_lower_bound)
    .sort(([, one], [, other]) => one.vs30 - other.vs30);
  const peakHz = (station) => station[info.f0_kind ?? "fpeak"];
  return {
    measured_here: here ? { ...here[1], distance_km: here[0] } : null,
    vs30_km: nearestKm(isMeasured),
    peak_km: nearestKm((station) => station.fpeak || station.f0),
    low_peak_km: nearestKm((station) => info.relation && peakHz(station) && peakHz(station) < info.relation.lowest_hz),
    analysis_km: nearestKm((station) => isEvidence(station, { layers: RULES.shaking.map((name) => ({ name })) })),
    flagged_km: everything.find(([, station]) => isFlagged(station))?.[0] ?? null,
    holes_here: ranked.filter(isHere).map(([, station]) => station).filter(isHole),
  };
}

/** The map's notes whose nearest district, counted in radii, is noted and within reach. */
function localNotes({ local_notes: notes }, { lat, lng }) {
  return notes.filter(({ districts }) => {
    const reaches = districts.map(([north, east, radiusKm, noted]) => [distanceKm(lat, lng, { lat: north, lon: east }) / radiusKm, noted]);
    const [[radii, noted]] = reaches.sort(([a], [b]) => a - b);
    return noted && radii <= RULES.district_radii;
  });
}
