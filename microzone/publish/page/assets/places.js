// Land, water and borders, and the places by which a reader knows where they are.

const PARENT_KM = 30; // a district belongs to the largest town this near
const AT_PLACE_KM = 0.1;
const FARTHEST_KM = 150;

const shapesOf = (shapes, pane, style) => L.geoJSON([shapes].flat().filter(Boolean), { pane, interactive: false, style: { fill: false, ...style } });

/** Land and water lie under the colours, which stop at the shore. */
function groundLayer({ outline, water }, ownWater) {
  const filled = (shapes, fillColor) => shapesOf(shapes, "land", { fill: true, fillColor, fillOpacity: 1, stroke: false });
  return L.layerGroup([filled(outline, "#fbfaf7"), filled([water, ...ownWater], RULES.water)]);
}

function bordersLayer({ outline, provinces }) {
  return L.layerGroup([
    shapesOf(provinces, "borders", { color: "#222", weight: 0.7, opacity: 0.4 }),
    shapesOf(outline, "borders", { color: "#222", weight: 1.2, opacity: 0.7 }),
  ]);
}

/** Leaflet's scale bar, in the page's language. */
const ScaleBar = L.Control.extend({
  options: { position: "bottomleft" },
  initialize(words) {
    this.words = words;
  },
  onAdd(map) {
    const line = el("div", { class: "leaflet-control-scale-line" });
    this.update = () => {
      const { x, y } = map.getSize();
      const pixelM = map.distance(map.containerPointToLatLng([x / 2, y / 2]), map.containerPointToLatLng([x / 2 + 1, y / 2]));
      const metres = roundBelow(130 * pixelM);
      line.style.width = `${metres / pixelM}px`;
      line.textContent = lengthText(metres / 1000, this.words);
    };
    map.on("moveend", this.update).whenReady(this.update);
    return el("div", { class: "leaflet-control-scale" }, line);
  },
  onRemove(map) {
    map.off("moveend", this.update);
  },
});

/** The largest 1, 2 or 5 times a power of ten that is no more than `most`. */
function roundBelow(most) {
  const power = Math.floor(Math.log10(most));
  return [5, 2, 1].map((digit) => Number(`${digit}e${power}`)).find((value) => value <= most) ?? most;
}

const lengthText = (km, words) => words.say(km < 1 ? "length_m" : "length_km", { length: Number((km < 1 ? 1000 * km : km).toPrecision(2)) });

/** The user's own names keep their digits. */
const placeName = (place, words) => (place.station || (place.zone && !place.town) ? place[words.language] : ownDigits(place[words.language]));

/** A district is named with its town. */
function fullName(place, words) {
  const name = placeName(place, words);
  return place.town ? words.say("near_district", { district: name, town: place.town[words.language] }) : isolated(name);
}

const placeOfRow = ([en, fa, lat, lon, kind, city, ...aliases]) => ({ kind, city, en, fa: fa || en, lat, lon, aliases, position: L.latLng(lat, lon) });

/** Towns and districts, the largest first, and the user's zones. Each has `kind`, `en`, `fa` and `position`. */
class Gazetteer {
  constructor(rows, zones) {
    this.places = rows.map(placeOfRow);
    this.zones = zones.map((zone) => ({ kind: "zone", en: zone.name, fa: zone.names.fa, aliases: [], position: zone.inside, bounds: zone.bounds, zone }));
    for (const district of this.places.filter(({ kind }) => kind === "district")) {
      district.town = this.places.find((place) => place.kind === "town" && distanceKm(district.lat, district.lon, place) < PARENT_KM);
      // The user's own outline of a district stands for it, under both its names.
      const names = [wordsOf(district.en).join(" "), wordsOf(district.en).at(-1)];
      const same = this.zones.find(({ en, zone }) => names.includes(wordsOf(en).join(" ")) && zone.holds(district.position));
      if (same) Object.assign(same, { en: district.en, fa: district.fa, aliases: [same.en], town: district.town });
      district.outlined = Boolean(same);
    }
  }

  /** The `count` nearest places, each as {place, km}. */
  nearest({ lat, lng }, count) {
    return this.places.map((place) => ({ place, km: distanceKm(lat, lng, place) })).sort((a, b) => a.km - b.km).slice(0, count);
  }

  /** Where a position is, in words. A district is known only by its centre, so no point is said to lie in one. */
  whereabouts(position, zone, words) {
    const named = (place) => fullName(place, words);
    const own = zone && this.zones.find((one) => one.zone.name === zone.name && one.bounds.equals(zone.bounds));
    if (own?.town) return named(own);
    const name = zone?.names[words.language];
    const hasHeading = name?.toLowerCase().startsWith(words.say("zone").toLowerCase()); // as in "Zone 3"
    const parts = zone ? [hasHeading ? isolated(name) : words.say("near_zone", { zone: isolated(name) })] : [];
    const [{ place, km } = {}] = this.nearest(position, 1);
    if (km < AT_PLACE_KM) parts.push(named(place));
    else if (km < FARTHEST_KM) {
      const turn = Math.atan2((position.lng - place.lon) * Math.cos(place.lat * RADIANS), position.lat - place.lat);
      const way = words.say(`way_${(Math.round((4 * turn) / Math.PI) + 8) % 8}`);
      parts.push(words.say("near_off", { distance: Number(km.toFixed(km < 10 ? 1 : 0)), way, place: words.say("near_centre", { place: named(place) }) }));
    }
    return parts.join(" · ");
  }
}
