const OPEN_STREET_MAP = {
  url: "https://tile.openstreetmap.org/{z}/{x}/{y}.png",
  min_zoom: 0,
  max_zoom: 19,
};

/** A credit as markup. OpenStreetMap's licence asks for its link, whoever serves its tiles. */
function creditMarkup(text) {
  const link = '<a href="https://www.openstreetmap.org/copyright" target="_blank" rel="noopener">OpenStreetMap</a>';
  return el("span", {}, verbatim(text)).innerHTML.replace("OpenStreetMap", link);
}

/** The street background and its button. The server's own `basemap` starts on; OpenStreetMap is asked only by choice. */
class Streets {
  constructor(map, basemap, words) {
    const { url, attribution = "", min_zoom: minZoom, max_zoom: maxNativeZoom } = basemap ?? OPEN_STREET_MAP;
    // Two keys, so that a yes to the server's own map is no yes to an outside host.
    Object.assign(this, { map, words, own: Boolean(basemap), key: basemap ? "microzone.basemap" : "microzone.streets" });
    // OpenStreetMap's policy asks for a Referer. A page on disk has none to send, and a served one
    // sends its origin even where a proxy's Referrer-Policy would withhold it.
    this.allowed = this.own || /^https?:$/.test(location.protocol);
    const options = { minZoom, maxNativeZoom, maxZoom: 22, referrerPolicy: "origin" };
    this.tiles = L.tileLayer(url, { ...options, attribution: creditMarkup(attribution) });
    let arrived = false;
    this.tiles.on("tileload", () => (arrived = true));
    this.tiles.on("load", () => (byId("streets-failed").hidden = arrived || !this.shown));
    this.show(this.allowed && (this.remembered() ?? this.own));
  }

  get shown() {
    return this.map.hasLayer(this.tiles);
  }

  /** A browser may forbid storage, and then the choice lasts for this visit. */
  remembered() {
    try {
      return { on: true, off: false }[localStorage.getItem(this.key)];
    } catch {
      return undefined;
    }
  }

  choose(shown) {
    if (!this.allowed) {
      this.map.closePopup(); // the note gives way to one
      byId("streets-on-disk").hidden = !byId("streets-on-disk").hidden;
      return;
    }
    this.show(shown);
    try {
      localStorage.setItem(this.key, shown ? "on" : "off");
    } catch {
      // As above.
    }
  }

  show(shown) {
    if (shown) this.tiles.addTo(this.map);
    else this.tiles.remove();
    byId("streets").ariaPressed = shown;
    byId("streets-failed").hidden = true;
  }

  relabel() {
    byId("streets").title = this.own ? "" : this.words.say(this.allowed ? "streets_hint" : "streets_on_disk");
    if (this.own) return;
    const { attributionControl: credits } = this.map;
    if (this.shown) credits.removeAttribution(this.tiles.options.attribution);
    this.tiles.options.attribution = creditMarkup(this.words.say("streets_credit"));
    if (this.shown) credits.addAttribution(this.tiles.options.attribution);
  }
}
