const OVERLAY_COLOURS = ["#7a1fa2", "#0b3d91", "#5c3200", "#00441b"];

/** Where a parallel crosses a zone's rings, west to east. Between each pair it is inside. */
function crossings(rings, lat) {
  const found = [];
  for (const ring of rings) {
    for (let index = 1; index < ring.length; index++) {
      const [[x0, y0], [x1, y1]] = [ring[index - 1], ring[index]];
      if (y0 > lat !== y1 > lat) found.push(x0 + ((x1 - x0) * (lat - y0)) / (y1 - y0));
    }
  }
  return found.sort((a, b) => a - b);
}

function ringsOf(geometry) {
  if (geometry?.type === "GeometryCollection") return geometry.geometries.flatMap(ringsOf);
  if (geometry?.type === "MultiPolygon") return geometry.coordinates.flat();
  return geometry?.type === "Polygon" ? geometry.coordinates : [];
}

/** A polygon of one region's `zones.geojson`, and its figures. */
class Zone {
  constructor(feature, info) {
    Object.assign(this, { feature, info, figures: feature.properties, rings: ringsOf(feature.geometry) });
    this.name = String(this.figures.zone);
    this.names = { en: this.name, fa: String(this.figures.name_fa || this.name) };
    this.bounds = L.latLngBounds(this.rings.flat().map(([lon, lat]) => [lat, lon]));
  }

  static all(collection, info) {
    return (collection?.features ?? []).map((feature) => new Zone(feature, info)).filter(({ bounds }) => bounds.isValid());
  }

  holds(position) {
    return this.bounds.contains(position) && crossings(this.rings, position.lat).filter((lon) => lon < position.lng).length % 2 === 1;
  }

  /** A point that is inside even a crescent: the middle of a wide stretch near its centre. */
  get inside() {
    const [south, north] = [this.bounds.getSouth(), this.bounds.getNorth()];
    let [best, widest] = [this.bounds.getCenter(), 0];
    for (const [share, weight] of [[0.5, 2], [0.25, 1], [0.75, 1], [0.01, 0.1]]) {
      const lat = south + share * (north - south);
      const lons = crossings(this.rings, lat);
      for (let index = 0; index < lons.length; index += 2) {
        const width = weight * (lons[index + 1] - lons[index]);
        if (width > widest) [best, widest] = [L.latLng(lat, (lons[index] + lons[index + 1]) / 2), width];
      }
    }
    return best;
  }
}

/** Regions built with one file hold the same zones. The finest map's figures stand for each. */
function distinctZones(zones) {
  const distinct = new Map();
  for (const zone of zones) {
    const key = `${zone.bounds.toBBoxString()} ${zone.name}`;
    if (!distinct.has(key)) distinct.set(key, zone);
  }
  return [...distinct.values()];
}

function zonesLayer(zones) {
  const style = { color: "#111", weight: 1.3, opacity: 0.7, fill: false };
  return L.geoJSON(zones.map(({ feature }) => feature), { pane: "borders", interactive: false, style });
}

const wholePercent = (share) => el("bdi", { dir: "ltr" }, `${Math.round(100 * share)}%`);
const ZONE_MEDIANS = { vs30: vs30Text, f0: twoDigits };

function zoneSection({ names, figures, info }, words) {
  const rows = Object.entries(ZONE_MEDIANS).filter(([quantity]) => figures[quantity]).flatMap(([quantity, text]) => {
    const [sigma, support] = [figures[`${quantity}_sigma`], figures[`${quantity}_support`]];
    const median = [field(`zone_${quantity}`, text(figures[quantity], info.scheme)), ` ${words.say(`unit_${quantity}`)}`];
    const trust = Number.isFinite(sigma) && Number.isFinite(support) && [sigma.toFixed(2), " · ", wholePercent(support)];
    return [[words.say(`zone_${quantity}`), median], trust && [words.say("zone_trust"), trust]];
  });
  const share = (label) => figures[`${info.class_layer === "class2800" ? "" : "site_class_"}share_${label}`];
  const shares = info.scheme.labels.filter((label) => share(label) >= 0.005).map((label) => `${label} ${Math.round(100 * share(label))}%`);
  rows.push(
    Number.isFinite(figures.lpi) && [words.say("zone_lpi"), field("zone_lpi", valueText("lpi", figures.lpi))],
    Number.isFinite(figures.lpi) && [words.say("name_lpi_over_5"), wholePercent(figures.lpi_over_5)],
    Number.isFinite(figures.lpi) && figures.lpi_mapped_share < 0.995 && [words.say("zone_lpi_mapped"), wholePercent(figures.lpi_mapped_share)],
    shares.length && [words.say("zone_shares"), field("zone_shares", shares.join(" · "))],
    [words.say("zone_stations"), field("zone_stations", figures.stations ?? 0)],
    figures.mapped_share < 0.995 && [words.say("zone_mapped"), wholePercent(figures.mapped_share)],
  );
  return el(
    "div",
    { class: "estimate" },
    el("h3", {}, el("span", {}, words.say("zone")), field("zone", verbatim(names[words.language]))),
    facts(rows.filter(Boolean)),
    el("p", { class: "muted" }, info.synthetic && `${words.say("synthetic_stamp")}: `, words.say("zone_meaning")),
  );
}

function zoneTable(zones, words, go) {
  if (!zones.length) return [];
  const headings = ["zone", "column_vs30", "frequency_hz", "zone_column_support", "stations"];
  const rows = zones.map((zone) => {
    const { figures, info } = zone;
    const link = el("button", { class: "link", type: "button" }, el("bdi", {}, verbatim(zone.names[words.language])));
    link.onclick = () => go({ position: zone.inside, bounds: zone.bounds });
    const medians = Object.entries(ZONE_MEDIANS).map(([quantity, text]) => (figures[quantity] ? text(figures[quantity], info.scheme) : "–"));
    const support = figures.vs30_support ?? figures.f0_support ?? null;
    const cells = [...medians, support === null ? "–" : wholePercent(support), figures.stations ?? 0];
    return el("tr", {}, el("th", { scope: "row" }, link), cells.map((cell) => el("td", {}, cell)));
  });
  const head = el("tr", {}, headings.map((key) => el("th", { scope: "col" }, words.say(key))));
  return [el("details", {}, el("summary", { class: "heading" }, words.say("zone_table")), el("table", {}, head, rows))];
}

/** A user's other vectors. Polygons are left unfilled, so that the colours under them stay true. */
function overlayLayer(map, { name, features }, index) {
  const colour = OVERLAY_COLOURS[index % OVERLAY_COLOURS.length];
  const layer = L.geoJSON(features, {
    pane: "vectors",
    style: ({ geometry }) => ({ color: colour, weight: 2.5, fill: geometry.type.endsWith("Point"), fillOpacity: 0.6 }),
    pointToLayer: (_, at) => L.circleMarker(at, { pane: "vectors", radius: 4 }),
  });
  layer.on("click", ({ latlng, propagatedFrom }) => {
    const rows = Object.entries(propagatedFrom.feature?.properties ?? {}).filter(([, value]) => (value ?? "") !== "")
      .map(([key, value]) => [key, el("bdi", {}, typeof value === "object" ? JSON.stringify(value) : String(value))]);
    const content = el("div", { class: "station", dir: "auto" }, el("h2", {}, name), facts(rows));
    map.openPopup(content, latlng, popupRoom(map));
  });
  return Object.assign(layer, { title: name, colour });
}
