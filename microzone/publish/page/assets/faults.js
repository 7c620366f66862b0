// The nearest fault, and what the card says of it. This mirrors faults.py and siting.py in microzone/atlas.

function onEllipsoid([lon, lat]) {
  const { radius_m: radius, flattening } = RULES.ellipsoid;
  const [phi, lambda, eccentricity2] = [lat * RADIANS, lon * RADIANS, flattening * (2 - flattening)];
  const normal = radius / Math.sqrt(1 - eccentricity2 * Math.sin(phi) ** 2);
  return [normal * Math.cos(phi) * Math.cos(lambda), normal * Math.cos(phi) * Math.sin(lambda), normal * (1 - eccentricity2) * Math.sin(phi)];
}

/** The straight distance in metres from a point to a segment, all in Earth-centred metres. */
function chordTo(point, start, end) {
  const [offset, step] = [point, end].map((one) => one.map((value, axis) => value - start[axis]));
  const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
  const along = Math.min(1, Math.max(0, dot(offset, step) / Math.max(dot(step, step), 1e-12)));
  return Math.hypot(...offset.map((value, axis) => value - along * step[axis]));
}

/** The answer's keys on faults, or null where the map has none. */
function nearestFault(collection, lat, lon, setback) {
  if (!collection) return null;
  const point = onEllipsoid([lon, lat]);
  let [fault, least] = [null, Infinity];
  for (const { properties, geometry } of collection.features) {
    for (const line of geometry.type === "LineString" ? [geometry.coordinates] : geometry.coordinates) {
      const corners = line.map(onEllipsoid);
      for (let index = 1; index < corners.length; index++) {
        const chord = chordTo(point, corners[index - 1], corners[index]);
        if (chord < least) [fault, least] = [properties.name, chord];
      }
    }
  }
  const diameter = 2000 * RULES.earth_radius_km;
  const distance = Math.floor(diameter * Math.asin(Math.min(least / diameter, 1)));
  return { fault, fault_distance_m: distance, fault_setback_m: setback, within_fault_setback: setback ? distance <= setback : null };
}

const faultDistanceText = (metres, words) => (metres < 2000 ? words.say("metres", { value: String(metres) }) : words.say("kilometres", { value: distanceText(metres / 1000) }));

function faultLines({ fault }, words) {
  if (!fault) return [];
  const values = { fault: isolated(fault.fault), distance: faultDistanceText(fault.fault_distance_m, words), setback: String(fault.fault_setback_m) };
  const outside = fault.within_fault_setback === false ? ` ${words.say("outside_setback", values)}` : "";
  return [
    fault.within_fault_setback && el("p", { class: "caution", "data-field": "within_fault_setback" }, words.say("short_within_setback", values)),
    el("p", { class: "words", "data-field": "fault", title: words.say("fault_meaning") }, words.say("short_fault", values), outside),
  ];
}

/** The traces, or their setback. A click on either asks about the place under it. */
function faultLayer(collections, key) {
  const colour = RULES.fault_colour;
  const style = key === "faults" ? { color: colour, weight: 3 } : { color: colour, weight: 1.2, dashArray: "5 4", fillOpacity: 0.12 };
  return Object.assign(L.geoJSON(collections, { pane: "vectors", interactive: false, style }), { key: `layer_${key}`, colour });
}
