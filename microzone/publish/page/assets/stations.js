const STATION_HIT_PX = 8;
const CROWD_PX = 32;
const STATION_LEADING = ["vs30", "vs30_sigma", "vs30_method", "fpeak", "f0", "a0", "kg", "lpi", "settlement_cm", "lsn"];
const STATION_UNLISTED = ["station", "lat", "lon", "distance_km", "drawn_class", "curve", "figure", "calibrate", "synthetic", "class_conflict", "below_relation_limit", "vs30_lower_bound", "bedrock_depth_lower_bound", "water_table_lower_bound", "no_peak", "response_figure", "spectrum", "response_flags", "rock_sa", "surface_sa", "lpi_is_lower_bound", "lpi_lower_bound", "settlement_cm_lower_bound", "liquefaction_gravel", "liquefaction_figure", "liquefaction_tests"];

/** The centre of a zone in an earlier zonation, which is no station. */
const isZonation = (station) => station.vs30_method === "zonation";

/** Whether it has an analysis that is not to be trusted. This mirrors `is_flagged` in nearest.py. */
const isFlagged = (station) => Boolean(station.response_flags) && RULES.shaking.some((name) => RULES.evidence_columns[name] && station[name]);

/** Whether a station informs a layer of a map. This mirrors `is_evidence` in nearest.py. */
function isEvidence(station, info) {
  const informs = ({ name }) => !(isFlagged(station) && RULES.shaking.includes(name))
    && RULES.evidence_columns[name]?.some((column) => station[column] === true || typeof station[column] === "number");
  return !isZonation(station) && info.layers.some(informs);
}

// The corners of each shape, in radii. A circle has none.
const CORNERS = { diamond: [[0, -1.4], [1.4, 0], [0, 1.4], [-1.4, 0]], triangle: [[0, -1.5], [1.35, 0.9], [-1.35, 0.9]] };

/** Only a Vs30 that was measured or logged is drawn in its class. This mirrors `shows_class` in evidence.py. */
const showsClass = (station) => hasMeasuredVs30(station) || (Boolean(station.vs30) && RULES.logged_kinds.includes(station.vs30_method));

/** As on the figures, only a measured Vs30 is a triangle. */
function stationShape(station) {
  if (isZonation(station)) return "diamond";
  return hasMeasuredVs30(station) ? "triangle" : "circle";
}

/** What is said wherever a Vs30 from a peak is shown, if one of `stations` has such. */
function peakVs30Text(stations, info, words) {
  return stations.some(({ vs30_method: method }) => method === "peak") ? info.peak_vs30.map((key) => words.say(key)).join(" ") : null;
}

/** Stations as marks on canvas tiles, which stay quick with tens of thousands of them. */
function stationsLayer(stations, schemeShown) {
  const world = stations.map(({ lat, lon }) => L.CRS.EPSG3857.latLngToPoint(L.latLng(lat, lon), 0));
  const layer = L.gridLayer({ pane: "stations", maxZoom: 22 });

  // Dots shrink where they crowd, or they would hide the map.
  const radiiByZoom = new Map();
  function radiiAt(zoom) {
    if (!radiiByZoom.has(zoom)) {
      const squares = world.map((point) => String(point.multiplyBy(2 ** zoom / CROWD_PX).floor()));
      const counts = new Map();
      for (const square of squares) counts.set(square, (counts.get(square) ?? 0) + 1);
      radiiByZoom.set(zoom, squares.map((square) => Math.max(1.2, Math.min(5, 7 / Math.sqrt(counts.get(square))))));
    }
    return radiiByZoom.get(zoom);
  }

  layer.createTile = ({ x, y, z }) => {
    const density = Math.min(window.devicePixelRatio, 2);
    const canvas = el("canvas", { width: TILE_PX * density, height: TILE_PX * density });
    const pen = canvas.getContext("2d");
    const [radii, scheme] = [radiiAt(z), schemeShown()];
    pen.scale(density, density);
    pen.strokeStyle = "#111";
    world.forEach((point, index) => {
      const radius = radii[index];
      const across = point.x * 2 ** z - x * TILE_PX;
      const down = point.y * 2 ** z - y * TILE_PX;
      if (Math.min(across, down) < -2 * radius || Math.max(across, down) > TILE_PX + 2 * radius) return;
      const { vs30 } = stations[index];
      pen.fillStyle = showsClass(stations[index]) ? scheme.colours[classIndex(scheme, vs30)] : "#fff";
      pen.lineWidth = radius / 3.5;
      pen.beginPath();
      const corners = CORNERS[stationShape(stations[index])];
      if (corners) {
        for (const [right, below] of corners) pen.lineTo(across + radius * right, down + radius * below);
        pen.closePath();
      } else pen.arc(across, down, radius, 0, 2 * Math.PI);
      pen.fill();
      pen.stroke();
    });
    return canvas;
  };

  layer.stationAt = (position, zoom) => {
    const at = L.CRS.EPSG3857.latLngToPoint(position, 0);
    let [found, least] = [null, STATION_HIT_PX / 2 ** zoom];
    world.forEach((point, index) => {
      const distance = point.distanceTo(at);
      if (distance < least) [found, least] = [stations[index], distance];
    });
    return found;
  };
  return layer;
}

/** A station's popup. `figures` are elements to show above its values: a curve, a profile. `answer` is the map's there. */
function stationPopup(station, info, words, figures = [], answer = null) {
  const rows = [...new Set([info.class_layer, ...STATION_LEADING, ...Object.keys(station)])]
    .filter((name) => name !== "site_class" || name === info.class_layer)
    .filter((name) => !STATION_UNLISTED.includes(name) && (station[name] ?? "") !== "")
    .map((name) => [
      words.has(`column_${name}`) ? words.say(`column_${name}`) : name,
      el("bdi", {}, name !== "vs30" && station[`${name}_lower_bound`] === true ? "> " : "", stationValue(name, station[name], words, info.scheme)),
    ]);
  const cautions = ["synthetic", "below_relation_limit", "class_conflict", "vs30_lower_bound", "no_peak", "lpi_is_lower_bound", "liquefaction_gravel"]
    .filter((flag) => station[flag] === true)
    .concat(isZonation(station) ? ["zonation"] : [])
    .map((flag) => words.say(`station_${flag}`))
    .concat(RULES.liquefaction.some((name) => typeof station[name] === "number") ? [words.say("short_liquefaction")] : []);
  const [own, mapped] = [station.vs30, answer?.codes.vs30].map((vs30) => vs30 && classLabel(info.scheme, vs30));
  const differs = own && mapped && own !== mapped && words.say("station_differs", { own, mapped });
  const againstMap = [differs, peakVs30Text([station], answer?.info ?? info, words)].filter(Boolean).join(" ");
  return el(
    "div",
    { class: "station", dir: words.direction },
    el("h2", {}, el("bdi", {}, verbatim(station.station))),
    station.response_flags && el("p", { class: "caution", "data-field": "untrusted" }, words.say("station_untrusted", { flags: isolated(station.response_flags) })),
    el("p", { class: "muted" }, positionText(station.lat, station.lon)),
    againstMap && el("p", { class: "caution" }, againstMap),
    figures,
    facts(rows),
    cautions.map((text) => el("p", { class: "caution" }, text)),
  );
}

/** A hole's figure of liquefaction, which is a file of the map's folder. A page that travels alone has none. */
function holeFigure(address, words) {
  const picture = el("img", { src: address, alt: words.say("hole_figure") });
  picture.style.width = "100%";
  const figure = el("figure", { class: "plot hole" }, el("a", { href: address, target: "_blank", rel: "noopener" }, picture), el("figcaption", { class: "muted" }, words.say("hole_figure")));
  picture.onerror = () => figure.remove();
  return figure;
}

function stationValue(name, value, words, scheme) {
  if (/^liquefaction_(method|log|shaking|assumed)$/.test(name) && typeof value === "string") {
    return value.split(" ").map((code) => (words.has(`${name}_${code}`) ? words.say(`${name}_${code}`) : code)).join(words.say("separator"));
  }
  if (name === "vs30_method" && words.has(`method_${value}`)) return words.say(`method_${value}`);
  if (name === "response_method" && words.has(`response_by_${value}`)) return words.say(`response_by_${value}`);
  if (name === "vs30_relation" && words.has(`relation_${value}`)) return words.say(`relation_${value}`);
  if (name === "vs30" && typeof value === "number") return vs30Text(value, scheme);
  if (typeof value === "object") return JSON.stringify(value);
  if (typeof value !== "number" || Number.isInteger(value)) return String(value);
  return String(Number(value.toPrecision(words.has(`column_${name}`) ? 4 : 10)));
}
