// Every address here is relative, so that the page works under any path prefix.

async function fetchJson(address) {
  const response = await fetch(address);
  if (!response.ok) throw new Error(`${address}: ${response.status}`);
  return response.json();
}

const mapFileAddress = (info, file) => `files/${[info.name, ...file.split("/")].map(encodeURIComponent).join("/")}`;

/** The stations come by their own route, which reads an older folder's flags rightly. */
function fetchMapFile(info, file) {
  const address = file === "stations.geojson" ? `api/regions/${encodeURIComponent(info.name)}/stations` : mapFileAddress(info, file);
  return fetchJson(`${address}?v=${encodeURIComponent(info.created)}`);
}

/** The app's source for a page that asks `microzone serve`. */
class ServedSource {
  constructor({ regions, geography, basemap }) {
    Object.assign(this, { regions, geography, basemap, water: [], stations: [], zones: [], overlays: [], missing: [] });
    Object.assign(this, { faults: [], setback: [], plotted: [], plots: new Map() });
  }

  /** A file that fails to arrive is named on the page, and the rest still works. */
  async loadVectors() {
    const load = (info, file) => fetchMapFile(info, file).catch(() => {
      this.missing.push(`${info.name}/${file}`);
      return { type: "FeatureCollection", features: [] };
    });
    const loaded = await Promise.all(this.regions.map((info) => Promise.all([
      load(info, "stations.geojson"),
      info.zones && load(info, info.zones),
      info.water && load(info, info.water),
      info.faults && load(info, info.faults),
      info.setback && load(info, info.setback),
      ...info.overlays.map(({ file }) => load(info, file)),
    ])));
    const distinct = new Map(); // regions built from one table share their stations
    loaded.forEach(([stations, zones, water, faults, setback, ...overlays], index) => {
      const info = this.regions[index];
      for (const { properties, geometry: { coordinates: [lon, lat] } } of stations.features) {
        const key = JSON.stringify([properties.station, lat, lon]);
        if (!distinct.has(key)) distinct.set(key, { ...properties, lat, lon });
        if (info.plots) this.plotted.push({ name: properties.station, lat, lon, info });
      }
      if (water) this.water.push(water);
      if (faults) this.faults.push(faults);
      if (setback) this.setback.push(setback);
      this.zones = this.zones.concat(Zone.all(zones, info));
      overlays.forEach((features, at) => this.addOverlay(info.overlays[at].name, features));
    });
    this.stations = [...distinct.values()];
    return this;
  }

  /** Fetched when first needed. Two maps may each have a station of one name. */
  /** The map that has a station's plots. */
  mapOf(station) {
    const here = ({ name, lat, lon }) => name === station.station && Math.hypot(lat - station.lat, lon - station.lon) < 1e-5;
    return this.plotted.find(here)?.info;
  }

  figureAddress(station, file) {
    return mapFileAddress(this.mapOf(station), file);
  }

  async plotsFor(station) {
    const info = this.mapOf(station);
    if (info && !this.plots.has(info)) {
      this.plots.set(info, fetchMapFile(info, info.plots).catch(() => void this.plots.delete(info)));
    }
    return this.plots.get(info);
  }

  /** One file, clipped to several regions, is one overlay. */
  addOverlay(name, collection) {
    const known = this.overlays.find((overlay) => overlay.name === name);
    if (known) known.features.push(collection);
    else this.overlays.push({ name, features: [collection] });
  }

  tiles(info, { name }, stacked, options) {
    const address = `tiles/${encodeURIComponent(info.name)}/${name}/{z}/{x}/{y}.png?v=${encodeURIComponent(info.created)}${stacked ? "&stacked" : ""}`;
    return L.tileLayer(address, { bounds: boundsOf(info), pane: "values", maxNativeZoom: 18, maxZoom: 22, ...options });
  }

  veil(info, quantity, stacked) {
    return this.tiles(info, { name: `${quantity}_veil` }, stacked, { className: "hatch", maxNativeZoom: 20 });
  }

  relief(info, stacked) {
    return info.relief ? this.tiles(info, { name: "relief" }, stacked, { pane: "relief", maxNativeZoom: 14 }) : null;
  }

  fileAddress(info, file) {
    return file.endsWith(".zip") ? `files/${encodeURIComponent(file)}` : mapFileAddress(info, file);
  }

  async answer(lat, lon, only) {
    const answer = await fetchJson(`page/point?${new URLSearchParams({ lat, lon, ...(only && { region: only.name }) })}`);
    const current = !answer || this.regions.some(({ name, created }) => name === answer.info.name && created === answer.info.created);
    if (!current) location.reload(); // the maps were rebuilt; the address restores the rest
    return answer;
  }
}

async function startServed() {
  const words = new Words(STRINGS);
  try {
    const source = await new ServedSource(await fetchJson("page/maps")).loadVectors();
    const container = document.body.appendChild(el("div"));
    const app = new App(L.map(container, { center: [0, 0], zoom: 3, zoomSnap: 0.25, minZoom: 3, maxZoom: 20 }), source, STRINGS);
    offerUpload(app);
    return app;
  } catch (error) {
    byId("card").append(el("p", { class: "caution", dir: "auto" }, words.say("no_server")));
    throw error;
  }
}
