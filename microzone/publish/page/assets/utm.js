// UTM coordinates as people type them: "39N 535000 3950000", "39 S 535000 mE 3950000 mN", "x=535000 y=3950000".

const LATITUDE_BANDS = "cdefghjklmnpqrstuvwx"; // 8° each, from 80°S
const UTM_TEXT = /^(?:(\d\d?) ?([c-hj-np-x])? )?(?:[xyen] ?)?(\d{6,7}(?:\.\d+)?) ?m? ?[en]? (?:[xyen] ?)?(\d{6,7}(?:\.\d+)?) ?m? ?[en]?(?: (\d\d?) ?([c-hj-np-x])?)?$/;

const utmZoneAt = (lon) => Math.min(60, Math.floor((lon + 180) / 6) + 1);

const utmName = ({ zone, southern }, words) => words.say(southern ? "utm_south" : "utm_north", { zone });

/** The zone of a map's grid, or the one that holds the whole map; or null. */
function utmZoneOf({ crs, bounds: [west, south, east, north] }) {
  const [, half, zone] = /^EPSG:32([67])(\d\d)$/.exec(crs) ?? [];
  if (zone) return { zone: +zone, southern: half === "7" };
  return utmZoneAt(west) === utmZoneAt(east) && south * north > 0 ? { zone: utmZoneAt(west), southern: north < 0 } : null;
}

/** The inverse of `utmProjection`, by iteration. */
function fromUtm({ zone, southern }, easting, northing) {
  const project = utmProjection(zone, southern);
  let [lon, lat] = [6 * zone - 183, (northing - (southern ? 1e7 : 0)) / 111000];
  for (let round = 0; round < 30; round++) {
    const [x, y] = project(lon, lat);
    [lon, lat] = [lon + (easting - x) / (111320 * Math.cos(lat * RADIANS)), lat + (northing - y) / 111000];
  }
  return Math.abs(lat) <= 84 ? L.latLng(+lat.toFixed(6), +lon.toFixed(6)) : null;
}

/** {position, read}, where `read` is the zone taken; or {problem}; or null if it is no UTM. `info` is the map at hand. */
function parseUtm(typed, info) {
  // In "535000,3950000,39" the last number is a zone. Elsewhere a comma before one or two digits is a decimal mark.
  const decimals = (found, whole, part, at, all) => (/\d{6},\d{6,7},\d\d?$/.test(all) ? found : `${whole}.${part}`);
  const text = withoutThousands(plainPosition(typed)).replace(/utm|zone|زون/g, " ").replace(/(\d),(\d{1,2})(?=\s|$)(?! [c-x]$)/g, decimals).replace(/[,:=]/g, " ").replace(/\s+/g, " ").trim();
  const found = UTM_TEXT.exec(text);
  if (!found || (found[1] && found[5])) return null;
  const [zone, letter] = found[1] ? [found[1], found[2]] : [found[5], found[6]];
  // An easting has six digits, so the order matters only where the northing has six too.
  const swapped = found[3] >= 1e6 || /^(\d\d? ?[c-x]? )?y/.test(text) || /\d ?m?n \D*\d{6}\S* ?m?e/.test(text);
  const [easting, northing] = (swapped ? [found[4], found[3]] : [found[3], found[4]]).map(Number);
  if (easting >= 1e6 || zone > 60 || +zone === 0) return { problem: "bad_position" };
  const own = utmZoneOf(info);
  if (!zone && !own) return { problem: "utm_needs_zone" };
  // S is the southern hemisphere, or the band from 32° to 40° north, as Google Earth writes Tehran.
  const centre = boundsOf(info).getCenter();
  const fits = ({ read, position: { lat } }) =>
    !letter || letter === (read.southern ? "s" : "n") || Math.abs(lat + 76 - 8 * LATITUDE_BANDS.indexOf(letter)) <= 4.5;
  const readings = (zone ? [false, true].map((southern) => ({ zone: +zone, southern })) : [own])
    .map((read) => ({ read, position: fromUtm(read, easting, northing) }))
    .filter((reading) => reading.position && fits(reading));
  return readings.sort((a, b) => centre.distanceTo(a.position) - centre.distanceTo(b.position))[0] ?? { problem: "bad_position" };
}
