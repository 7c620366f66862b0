const CODES = 65536;
const NEAREST_STATIONS = 3;

function rampColour(ramp, value) {
  const { colours } = ramp;
  const along = rampShare(ramp, value) * (colours.length - 1);
  const [from, to] = [Math.floor(along), Math.ceil(along)].map((stop) => channels(colours[stop]));
  return from.map((start, band) => Math.round(start + (to[band] - start) * (along % 1)));
}

/** The app's source for a page that holds its own grids. */
class EmbeddedSource {
  constructor({ info, grid, chunks, relief, missing }, geography, stations, { zones, overlays, plots, faults, setback }) {
    Object.assign(this, { info, regions: [info], geography, stations, overlays, missing, zones: Zone.all(zones, info) });
    Object.assign(this, { locate: gridLocator(grid), cell: grid.cell, step: grid.step, palettes: {}, plots, water: geography.own_water });
    Object.assign(this, { faults: [faults].filter(Boolean), setback: [setback].filter(Boolean) });
    this.shade = relief && { ...relief, grid: { ...grid, ...relief.grid } };
    this.grids = Object.fromEntries(Object.entries(chunks).map(([name, packed]) => [name, new PackedGrid(grid, packed)]));
  }

  palette(layer) {
    const bytes = new Uint8Array(4 * CODES).fill(255, 4);
    for (let code = 1; code < CODES; code++) {
      const colour = layer.kind === "class"
        ? channels(layer.scheme.colours.at(layer.by_vs30 ? classIndex(layer.scheme, code) : (code - 1) % layer.scheme.labels.length))
        : rampColour(layer.ramp, decode(layer.name, code));
      bytes.set(colour, 4 * code);
    }
    return new Uint32Array(bytes.buffer);
  }

  tiles(info, layer) {
    const palette = (this.palettes[layer.name] ??= this.palette(layer));
    const grid = this.grids[layer.by_vs30 ? "vs30" : layer.name];
    return gridTiles(grid, this.locate, palette, { bounds: boundsOf(info) });
  }

  veil(info, quantity) {
    const { colour, alpha_by_percent: alphas } = RULES.veil;
    const bytes = new Uint8Array([0, 0, 0, 0, ...alphas.flatMap((alpha) => [...colour, alpha])]);
    const grid = quantity === "f0" && info.f0_from_prior ? this.supportByPeaks() : this.grids[`${quantity}_support`];
    return gridTiles(grid, this.locate, new Uint32Array(bytes.buffer), { bounds: boundsOf(info), className: "hatch" });
  }

  /** A weak frequency has support from Vs30 too, which must not lift the hatching: only a class by peak does. */
  supportByPeaks() {
    const window = async (...box) => {
      const [support, byPeak] = await Promise.all(["f0_support", "class2800_by_peak"].map((name) => this.grids[name].window(...box)));
      return (column, row) => (byPeak(column, row) ? support(column, row) : Math.min(support(column, row), 1));
    };
    return { window };
  }

  relief(info) {
    if (!this.shade) return null;
    const { grid, step, chunks } = this.shade;
    const bytes = new Uint8Array(4 * 256).map((_, at) => (at % 4 === 3 ? at >> 2 : 0)); // black, ever more opaque
    const cellM = (grid.cell / this.cell) * (info.coarsened?.shown ?? info.cell_m);
    const options = { bounds: boundsOf(info), pane: "relief", maxNativeZoom: zoomOfCells(cellM, 8) };
    return gridTiles(new SmoothGrid(grid, chunks, step), gridLocator(grid), new Uint32Array(bytes.buffer), options);
  }

  fileAddress(info, file) {
    return encodeURIComponent(file);
  }

  figureAddress(station, file) {
    return file;
  }

  async answer(lat, lon) {
    const [column, row] = this.locate(lon, lat);
    const codes = {};
    for (const [name, grid] of Object.entries(this.grids)) codes[name] = await grid.at(column, row);
    if (!Object.values(codes).some(Boolean)) return null;
    const { info } = this;
    const ranked = this.stations.map((station) => [distanceKm(lat, lon, station), station]).sort(([a], [b]) => a - b);
    const stations = ranked.filter(([, station]) => isEvidence(station, info)).slice(0, NEAREST_STATIONS).map(([km, station]) => ({ ...station, distance_km: km }));
    // The map's own cells, even where the page shows coarser ones.
    const cellOf = (place) => String(this.locate(place.lon, place.lat).map((along) => Math.floor(along * this.step)));
    const nearby = findNearby(ranked, info, (station) => cellOf(station) === cellOf({ lat, lon }));
    return { info, codes, stations, nearby, fault: nearestFault(this.faults[0], lat, lon, info.fault_setback_m) };
  }

  async plotsFor() {
    return this.plots;
  }
}

async function startEmbedded(map) {
  const data = JSON.parse(byId("data").textContent);
  if (!window.DecompressionStream) {
    byId("card").append(...Object.values(data.strings["old_browser"]).map((text) => el("p", { class: "caution", dir: "auto" }, text)));
    return null;
  }
  const columns = await inflate(data.stations).json();
  const names = Object.keys(columns);
  const stations = (columns.lat ?? []).map((_, row) => Object.fromEntries(names.map((name) => [name, columns[name][row]])));
  return new App(map, new EmbeddedSource(data, await inflate(data.geography).json(), stations, await inflate(data.vectors).json()), data.strings);
}
