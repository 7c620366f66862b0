const STREETS = "https://tile.openstreetmap.org/{z}/{x}/{y}.png";
const STREETS_CREDIT = '© <a href="https://www.openstreetmap.org/copyright">OpenStreetMap</a> contributors';
const OPACITY_OVER_STREETS = 60;
const PANES = { land: 150, values: 300, borders: 350, stations: 450 };

/** Decimal latitude and longitude, in Latin, Persian or Arabic digits; null if it is not that. */
function parsePosition(text) {
  const latin = text.replace(/[۰-۹٠-٩]/g, (digit) => digit.charCodeAt(0) % 16).replaceAll("٫", ".");
  const found = /^\s*([-+]?\d+(?:\.\d*)?)[\s,;،]+([-+]?\d+(?:\.\d*)?)\s*$/.exec(latin);
  return found && Math.abs(found[1]) <= 90 && Math.abs(found[2]) <= 180 ? L.latLng(+found[1], +found[2]) : null;
}

/**
 * The page. All that it knows of the maps comes from `source`:
 *   info              region, bounds, layers, classes, notes, credits
 *   stations, places  what is drawn over the layers
 *   tiles(layer)      a Leaflet layer for one of `info.layers`
 *   answer(lat, lon)  a promise of {codes, station}: the cell's codes by layer and the nearest
 *                     station; or of null outside the map
 */
class App {
  constructor(map, source, strings) {
    Object.assign(this, { map, source, info: source.info, asked: null });
    this.words = new Words(strings, navigator.language.startsWith("fa") ? "fa" : "en");
    this.buildMap();
    this.listen();
    byId("layer").append(...this.info.layers.map(({ name }) => el("option", { value: name })));
    this.translate();
    this.showLayer();
  }

  buildMap() {
    const { map, source } = this;
    // Folium forbids pinching the page larger, which some readers need.
    document.querySelector("meta[name=viewport]").content = "width=device-width, initial-scale=1";
    byId("stage").prepend(map.getContainer());
    map.invalidateSize();
    const [west, south, east, north] = this.info.bounds;
    map.fitBounds([[south, west], [north, east]], { padding: [12, 12], animate: false });
    for (const [name, zIndex] of Object.entries(PANES)) map.createPane(name).style.zIndex = zIndex;
    map.attributionControl.setPrefix("Leaflet");
    L.control.scale({ imperial: false }).addTo(map);
    this.places = placesLayer(map, source.places, this.words).addTo(map);
    this.stations = stationsLayer(source.stations, this.info).addTo(map);
    this.streets = L.tileLayer(STREETS, { attribution: STREETS_CREDIT, maxNativeZoom: 19, maxZoom: 22 });
    const icon = L.divIcon({ className: "pin", iconSize: [16, 16] });
    this.pin = L.marker([0, 0], { icon, interactive: false, keyboard: false, zIndexOffset: 1000 });
  }

  listen() {
    const { map } = this;
    map.on("click", ({ latlng }) => this.pick(latlng));
    map.getContainer().addEventListener("keydown", ({ key, target }) => {
      if (key === "Enter" && target === map.getContainer()) this.pick(map.getCenter());
    });
    byId("lookup").onsubmit = (event) => {
      event.preventDefault();
      const position = parsePosition(byId("position").value);
      if (position) map.panInside(position, { padding: [60, 60] });
      this.ask(position);
    };
    byId("language").onclick = () => {
      this.words.language = this.words.language === "fa" ? "en" : "fa";
      this.translate();
    };
    byId("layer").onchange = () => this.showLayer();
    byId("opacity").oninput = () => this.fade();
    for (const name of ["stations", "places", "streets"]) {
      byId(`show-${name}`).onchange = ({ target }) => (target.checked ? this[name].addTo(map) : this[name].remove());
    }
    this.streets.on("add", () => {
      byId("opacity").value = Math.min(byId("opacity").value, OPACITY_OVER_STREETS);
      this.fade();
    });
  }

  get layer() {
    return this.info.layers.find(({ name }) => name === byId("layer").value);
  }

  showLayer() {
    this.overlay?.remove();
    this.overlay = this.source.tiles(this.layer).addTo(this.map);
    this.fade();
    this.showLegend();
  }

  showLegend() {
    byId("legend").replaceChildren(...legend(this.layer, this.info, this.words));
  }

  fade() {
    this.overlay.setOpacity(byId("opacity").value / 100);
  }

  pick(position) {
    const station = this.map.hasLayer(this.stations) && this.stations.stationAt(position, this.map.getZoom());
    if (station) this.openStation(station);
    byId("position").value = `${position.lat.toFixed(5)}, ${position.lng.toFixed(5)}`;
    this.ask(position);
  }

  openStation(station) {
    const options = { minWidth: 220, maxWidth: 280, maxHeight: 260 };
    this.map.openPopup(stationPopup(station, this.words), [station.lat, station.lon], options);
  }

  async ask(position) {
    const asked = (this.asked = { position });
    byId("card").setAttribute("aria-busy", "true");
    if (position) {
      this.pin.setLatLng(position).addTo(this.map);
      asked.answer = await this.source.answer(position.lat, position.lng);
    } else {
      this.pin.remove();
    }
    if (asked !== this.asked) return; // a later click has overtaken this one
    this.showCard();
    byId("card").setAttribute("aria-busy", "false");
  }

  showCard() {
    const { asked, words } = this;
    const message = (key, style) => [el("p", { class: style, "data-field": "message" }, words.say(key))];
    let content;
    if (!asked) content = message("hint", "muted");
    else if (!asked.position) content = message("bad_position", "caution");
    else if (!asked.answer) content = message("no_data", "caution");
    else content = answerCard(asked.answer, this.info, words, (station) => this.openStation(station));
    byId("card").replaceChildren(...content);
  }

  translate() {
    const { info, words, map } = this;
    Object.assign(document.documentElement, { lang: words.language, dir: words.direction });
    for (const element of document.querySelectorAll("[data-text]")) {
      element.textContent = words.say(element.dataset.text);
    }
    for (const element of document.querySelectorAll("[data-label]")) {
      element.ariaLabel = words.say(element.dataset.label);
    }
    const region = words.has(`region_${info.region}`) ? words.say(`region_${info.region}`) : info.region;
    byId("title").textContent = words.say("title", { region: isolated(region) });
    document.title = `${info.synthetic ? `${words.say("synthetic_stamp")}: ` : ""}${words.say("title", { region })}`;
    byId("synthetic").hidden = !info.synthetic;
    const [west, south, east, north] = info.bounds;
    byId("position").placeholder = `${((south + north) / 2).toFixed(2)}, ${((west + east) / 2).toFixed(2)}`;
    map.getContainer().ariaLabel = words.say("map");
    for (const way of ["in", "out"]) {
      const button = document.querySelector(`.leaflet-control-zoom-${way}`);
      button.title = button.ariaLabel = words.say(`zoom_${way}`);
    }
    info.layers.forEach((layer, index) => (byId("layer").options[index].text = layerName(layer, info, words)));
    byId("notes").replaceChildren(...mapNotes(info, words));
    byId("credits").replaceChildren(...mapCredits(info, words));
    map.closePopup();
    this.places.relabel();
    this.showLegend();
    this.showCard();
  }
}

function mapNotes(info, words) {
  const texts = [
    ...info.notes.map((note) => note[words.language]),
    ...(info.coarsened ? [words.say("coarsened", info.coarsened)] : []),
    ...(info.stations_trimmed ? [words.say("stations_trimmed")] : []),
    ...Object.entries(info.left_out).map(([quantity, reason]) =>
      words.say("left_out", { name: quantityName(quantity, info, words), reason: isolated(reason) })),
  ];
  if (!texts.length) return [];
  return [el("h2", { class: "heading" }, words.say("about")), ...texts.map((text) => el("p", { class: "caution" }, text))];
}

function mapCredits(info, words) {
  const made = words.say("made", { version: isolated(info.version), date: isolated(info.created.slice(0, 10)), cell: info.cell_m });
  const lines = [...info.credits, words.say("page_credits"), made];
  return [el("h2", { class: "heading" }, words.say("credits")), el("ul", {}, lines.map((line) => el("li", { dir: "auto" }, line)))];
}
