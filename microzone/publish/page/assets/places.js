const CITY_LABEL_PX = { width: 96, height: 44 };
const MOST_CITY_LABELS = 40;

/** Land under the overlay; borders and the names of cities over it. */
function placesLayer(map, { outline, provinces, cities }, words) {
  const lines = (shape, pane, style) =>
    L.geoJSON(shape ?? [], { pane, interactive: false, style: { fill: false, ...style } });
  const labels = L.layerGroup();
  const layer = L.layerGroup([
    lines(outline, "land", { fill: true, fillColor: "#fbfaf7", fillOpacity: 1, stroke: false }),
    lines(provinces, "borders", { color: "#222", weight: 0.7, opacity: 0.45 }),
    lines(outline, "borders", { color: "#222", weight: 1.2, opacity: 0.8 }),
    labels,
  ]);

  // Cities come largest first, and each is named only where there is room.
  layer.relabel = () => {
    labels.clearLayers();
    const view = map.getBounds();
    const taken = [];
    for (const city of cities) {
      if (taken.length === MOST_CITY_LABELS) break;
      if (!view.contains([city.lat, city.lon])) continue;
      const at = map.latLngToContainerPoint([city.lat, city.lon]);
      const crowds = (other) =>
        Math.abs(other.x - at.x) < CITY_LABEL_PX.width && Math.abs(other.y - at.y) < CITY_LABEL_PX.height;
      if (taken.some(crowds)) continue;
      taken.push(at);
      const html = el("span", {}, city[words.language] || city.en);
      const icon = L.divIcon({ className: "city", iconSize: [4, 4], html });
      labels.addLayer(L.marker([city.lat, city.lon], { icon, interactive: false, keyboard: false }));
    }
  };
  map.on("moveend", layer.relabel);
  layer.relabel();
  return layer;
}
