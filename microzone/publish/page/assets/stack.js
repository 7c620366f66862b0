/** One layer of every region that has it. Each shows, under its own hatching, where it answers. */
class Stack {
  constructor(map, source) {
    Object.assign(this, { map, source, drawn: [], shaded: [] });
  }

  show(name, veiled, only) {
    const { source } = this;
    for (const tiles of this.drawn) tiles.remove();
    const regions = only ? [only] : source.regions;
    const stacked = !only;
    this.drawn = regions.toReversed().flatMap((info) => {
      const layer = layerOf(info, name);
      if (!layer) return [];
      return [source.tiles(info, layer, stacked), ...(veiled && takesVeil(layer) ? [source.veil(info, layer.quantity, stacked)] : [])];
    });
    this.drawn.forEach((tiles, index) => tiles.setZIndex(index).addTo(this.map));
  }

  /** Relief lies over the colours, whichever layer they are of. */
  shade(shown, only) {
    for (const tiles of this.shaded) tiles.remove();
    const regions = only ? [only] : this.source.regions;
    this.shaded = shown ? regions.map((info) => this.source.relief(info, !only)).filter(Boolean) : [];
    for (const tiles of this.shaded) tiles.addTo(this.map);
  }

  /** The pane fades as one, or a coarse map would show through a fine one. */
  setOpacity(share) {
    this.map.getPane("values").style.opacity = share;
  }

  isLoading() {
    return [...this.drawn, ...this.shaded].some((tiles) => tiles.isLoading());
  }
}

const EQUATOR_PIXEL_M = 156543;

/** The zoom at which cells are about `pixels` wide. */
const zoomOfCells = (cellM, pixels) => Math.floor(Math.log2((pixels * EQUATOR_PIXEL_M) / Math.max(1, cellM)));

const layerOf = (info, name) => info.layers.find((layer) => layer.name === name);

/** Layers of uncertainty and support already say what the hatching would. */
const takesVeil = ({ name, kind, scheme }) => kind === "median" || name === "lpi_over_5" || (kind === "class" && !scheme.words);

const boundsOf = ({ bounds: [west, south, east, north] }) => L.latLngBounds([south, west], [north, east]);
