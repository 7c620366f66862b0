const STATION_HIT_PX = 8;
const CROWD_PX = 32;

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
