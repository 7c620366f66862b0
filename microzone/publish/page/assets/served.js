const mapFileAddress = (info, file) => `files/${[info.name, ...file.split("/")].map(encodeURIComponent).join("/")}`;

/** The app's source for a page that asks `microzone serve`. */
class ServedSource {
  constructor({ build, regions, geography, basemap }) {
    Object.assign(this, { build, regions, geography, basemap, water: [], stations: [], zones: [], overlays: [], missing: [] });
    Object.assign(this, { faults: [], setback: [], plotted: [], plots: new Map() });
    Object.assign(this, { failedTile: null, onTileError: () => {} });
  }

  /** An address at which the server gives this page's build, or nothing. */
  pinned(path, parameters = {}) {
    return `${path}?${new URLSearchParams({ ...parameters, build: this.build })}`;
  }

  /** The stations come by their own route, which reads an older folder's flags rightly. */
  fetchFile(info, file) {
    const path = file === "stations.geojson" ? `api/regions/${encodeURIComponent(info.name)}/stations` : mapFileAddress(info, file);
    return request(this.pinned(path), undefined, TIMING.file_ms);
  }

  /** A file that the server refuses is named on the page, and the rest still works. */
  async loadVectors() {
    const load = (info, file) => this.fetchFile(info, file).catch((error) => {
      if (!error.reason) throw error;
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

  /** The map that has a station's plots. Two maps may each have a station of one name. */
  mapOf(station) {
    const here = ({ name, lat, lon }) => name === station.station && Math.hypot(lat - station.lat, lon - station.lon) < 1e-5;
    return this.plotted.find(here)?.info;
  }

  figureAddress(station, file) {
    return this.pinned(mapFileAddress(this.mapOf(station), file));
  }

  /** Fetched when first needed. */
  async plotsFor(station) {
    const info = this.mapOf(station);
    if (info && !this.plots.has(info)) {
      this.plots.set(info, this.fetchFile(info, info.plots).catch(() => void this.plots.delete(info)));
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
    const address = this.pinned(`tiles/${encodeURIComponent(info.name)}/${name}/{z}/{x}/{y}.png`, stacked ? { stacked: 1 } : {});
    const tiles = L.tileLayer(address, { bounds: boundsOf(info), pane: "values", maxNativeZoom: 18, maxZoom: 22, ...options });
    return tiles.on("tileerror", ({ tile }) => {
      this.failedTile = tile.src;
      this.onTileError();
    });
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

  answer(lat, lon, only) {
    return request(this.pinned("page/point", { lat, lon, ...(only && { region: only.name }) }));
  }

  async confirm() {
    await this.watch.look();
  }
}

/** Wait for the maps, for as long as it takes, and say meanwhile why they do not come. */
async function loadSource(words) {
  const tell = (text, style) => byId("card").replaceChildren(messageLine(text, style));
  tell(words.say("waiting"), "muted");
  for (;;) {
    try {
      return await new ServedSource(await request("page/maps")).loadVectors();
    } catch (error) {
      tell(failureText(error, words), "caution");
      await pause(TIMING.poll_ms);
    }
  }
}

async function startServed() {
  const words = new Words(STRINGS);
  words.language = readAddress().language ?? words.language;
  Object.assign(document.documentElement, { lang: words.language, dir: words.direction });
  const source = await loadSource(words);
  const container = document.body.appendChild(el("div"));
  const app = new App(L.map(container, { center: [0, 0], zoom: 3, zoomSnap: 0.25, minZoom: 3, maxZoom: 20 }), source, STRINGS);
  offerUpload(app);
  byId("api").hidden = false;
  source.watch = new Watch(app);
  source.watch.run();
  return app;
}
