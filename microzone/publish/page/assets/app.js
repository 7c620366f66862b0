const OPACITY_OVER_STREETS = 55;
const PANES = { land: 150, values: 300, relief: 320, borders: 350, stations: 450, vectors: 460 };
const FOUND_CELL_PX = 4; // a place that was searched for is shown with cells at least this wide
const PRINT_PATIENCE_MS = 15000;

/**
 * The page. All that it knows of the maps comes from `source`:
 *   regions               each map's `info` (name, bounds, layers, notes...), in the order in which they answer
 *   stations, zones, faults, setback, overlays, geography, water   what is drawn around the layers
 *   basemap               the background to show in place of OpenStreetMap's, if any
 *   missing               names of what should be drawn and cannot be
 *   tiles(info, layer)    a Leaflet layer for one of `info.layers`
 *   veil(info, quantity)  a Leaflet layer that hatches what stations say little about
 *   relief(info)          a Leaflet layer that shades the hills, or null
 *   fileAddress(info, file)  where one of `info.downloads` is
 *   plotsFor(station)     a promise of the popup plots of that station's map, if it has any
 *   answer(lat, lon, only)   a promise of {info, codes, stations}: the map that answers, the cell's
 *                         codes by layer and the nearest stations; or of null outside every map.
 *                         Its error may have a `reason` to show, or the `key` of a phrase
 *   confirm()             if the maps can change: a promise that ends only if these are still the latest
 */
class App {
  constructor(map, source, strings) {
    Object.assign(this, { map, source, asked: null, opened: new Set(), words: new Words(strings) });
    const names = new Set(source.regions.flatMap(({ layers }) => layers.map(({ name }) => name)));
    byId("layer").append(...[...names].map((name) => el("option", { value: name })));
    byId("region").append(...source.regions.map(({ name }) => el("option", { value: name })));
    byId("regions").hidden = source.regions.length < 2;
    this.zoneList = distinctZones(source.zones);
    this.gazetteer = new Gazetteer(source.geography.places, this.zoneList);
    this.buildMap();
    this.buildVectors();
    this.search = new Search(this);
    this.restore();
    this.listen();
  }

  get mapsCanChange() {
    return Boolean(this.source.confirm);
  }

  /** The region chosen. It follows the map that answers. */
  get info() {
    return this.source.regions[byId("region").selectedIndex];
  }

  /** The region chosen, if the reader wants its answers and no other's. */
  get only() {
    return byId("only").checked ? this.info : null;
  }

  buildMap() {
    const { map, source } = this;
    // Folium forbids pinching the page larger, which some readers need.
    document.querySelector("meta[name=viewport]").content = "width=device-width, initial-scale=1";
    byId("stage").prepend(map.getContainer());
    map.invalidateSize();
    for (const [name, zIndex] of Object.entries(PANES)) map.createPane(name).style.zIndex = zIndex;
    map.attributionControl.setPrefix(false);
    this.scaleBar = new ScaleBar(this.words).addTo(map);
    this.overlay = new Stack(map, source);
    this.streets = new Streets(map, source.basemap, this.words);
    const icon = L.divIcon({ className: "pin", iconSize: [22, 30], iconAnchor: [11, 30], html: el("span") });
    this.pin = L.marker([0, 0], { icon, interactive: false, keyboard: false, zIndexOffset: 1000 });
  }

  buildVectors() {
    const { map, source } = this;
    this.places = bordersLayer(source.geography).addTo(map);
    groundLayer(source.geography, source.water).addTo(map);
    this.labels = new Labels(map, this.gazetteer, source.stations.filter(isZonation), this.words);
    this.stations = stationsLayer(source.stations, () => this.info.scheme).addTo(map);
    this.zones = zonesLayer(this.zoneList).addTo(map);
    byId("show-zones").parentElement.hidden = !source.zones.length;
    this.vectors = source.overlays.map((overlay, index) => overlayLayer(map, overlay, index).addTo(map));
    this.vectors.push(...["faults", "setback"].filter((key) => source[key].length).map((key) => faultLayer(source[key], key).addTo(map)));
    byId("overlays").append(...this.vectors.map((layer) => {
      const box = el("input", { type: "checkbox", checked: "" });
      box.onchange = () => this.toggle(layer, box.checked);
      return el("label", { class: "inline" }, box, el("bdi", layer.key ? { "data-text": layer.key } : {}, layer.title ?? ""));
    }));
  }

  listen() {
    const { map, words } = this;
    map.on("click", ({ latlng }) => this.pick(latlng));
    map.on("moveend", () => this.changed());
    map.on("popupopen", ({ popup }) => labelCloseButton(popup, words));
    map.getContainer().addEventListener("keydown", ({ key, target }) => {
      if (key === "Enter" && target === map.getContainer()) this.pick(map.getCenter());
    });
    // The cross marks what Enter looks up. After a click it would pass for a second marker.
    addEventListener("keyup", ({ key }) => /^(Tab|Arrow)/.test(key) && byId("stage").classList.add("keyed"));
    addEventListener("pointerdown", () => byId("stage").classList.remove("keyed"), true);
    byId("language").onclick = () => {
      words.language = words.language === "fa" ? "en" : "fa";
      this.translate();
      if (this.asked?.failure) this.answer(this.asked); // the server words its own reason
    };
    byId("region").onchange = () => {
      // With one map at a time, the pin stays, so that their answers can be compared.
      const position = this.asked?.position;
      const stays = this.only && position && boundsOf(this.info).contains(position);
      if (!stays) this.fitRegion();
      this.stations.redraw();
      this.showLayer();
      this.showRelief();
      this.ask(stays ? { position } : null);
    };
    byId("only").onchange = () => {
      this.showLayer();
      this.showRelief();
      this.ask(this.asked?.position && { position: this.asked.position });
    };
    byId("layer").onchange = byId("show-veil").onchange = () => {
      this.showLayer();
      this.showCard();
    };
    byId("show-relief").onchange = () => this.showRelief();
    byId("opacity").oninput = () => this.fade();
    byId("opacity").onchange = () => this.changed();
    for (const name of ["stations", "places", "zones"]) {
      byId(`show-${name}`).onchange = ({ target }) => this.toggle(this[name], target.checked);
    }
    byId("streets").onclick = () => {
      this.streets.choose(!this.streets.shown);
      byId("opacity").value = this.usualOpacity;
      this.fade();
      this.showRelief();
      this.changed();
    };
    byId("share").onclick = () => shareAddress(words);
    byId("print").onclick = () => this.print();
    byId("glance").onclick = () => byId("card").scrollIntoView({ behavior: "smooth" });
    addEventListener("beforeprint", () => layOutReport(this));
    addEventListener("afterprint", () => this.showCard());
    addEventListener("hashchange", () => this.restore());
  }

  /** Take up the state in the address. */
  restore() {
    const { at, view, opacity, language, veil, layer, region, only, hazard } = readAddress();
    this.hazard = hazard;
    if (hazard) this.opened.add("spectra");
    const select = (id, ...wanted) => {
      const offered = [...byId(id).options].map(({ value }) => value);
      byId(id).value = wanted.find((value) => offered.includes(value)) ?? offered[0];
    };
    select("region", region);
    const gone = this.mapsCanChange && region !== this.info.name ? region : null;
    select("layer", layer, this.info.class_layer);
    this.words.language = language ?? this.words.language;
    this.stations.redraw();
    byId("show-veil").checked = veil;
    byId("only").checked = only && !gone;
    byId("opacity").value = opacity ?? this.usualOpacity;
    this.translate();
    this.map.invalidateSize();
    if (view) this.map.setView(view.slice(0, 2), view[2], { animate: false });
    else this.fitRegion();
    if (at && !view) this.approach(L.latLng(at));
    byId("position").value = at ? ownDigits(at.join(", ")) : "";
    this.showLayer();
    this.showRelief();
    this.fade();
    this.ask(at && { position: L.latLng(at), gone });
  }

  /** Bring the legend and the address up to date. */
  changed() {
    const { map, words } = this;
    const { regions } = this.source;
    const inView = (this.only ? [this.only] : regions).filter((info) => map.getBounds().intersects(boundsOf(info)));
    const synthetic = [...inView, this.described].some((info) => info.synthetic);
    byId("synthetic").hidden = !synthetic;
    byId("stage").classList.toggle("scaled", !Number.isInteger(map.getZoom()));
    const region = regionName(this.described, words);
    byId("title").textContent = words.say("title", { region: isolated(region) });
    document.title = `${synthetic ? `${words.say("synthetic_stamp")}: ` : ""}${words.say("title", { region })}`;
    const veiled = byId("show-veil").checked;
    const vectors = this.vectors.filter((layer) => map.hasLayer(layer));
    byId("legend").replaceChildren(...legend(byId("layer").value, regions, inView, { veiled, vectors, scheme: this.info.scheme }, words));
    this.labels.draw({ places: map.hasLayer(this.places), zones: map.hasLayer(this.zones), grid: !this.streets.shown, pin: this.asked?.position });

    const [centre, at] = [map.getCenter().wrap(), this.asked?.position];
    const address = addressOf({
      at: at && [at.lat, at.lng],
      layer: byId("layer").value,
      view: [centre.lat.toFixed(6), centre.lng.toFixed(6), map.getZoom()],
      lang: words.language,
      hazard: this.hazard,
      region: this.mapsCanChange ? (this.asked?.gone ?? this.info.name) : null,
      only: this.only && 1,
      veil: veiled ? null : 0,
      opacity: +byId("opacity").value === this.usualOpacity ? null : byId("opacity").value,
    });
    if (address !== location.href) history.replaceState(null, "", address);
    byId("report-address").textContent = location.protocol === "file:" ? "" : address;
    byId("shared").replaceChildren();
  }

  /** The map that the title and notes are about: the one that answered, or else the one chosen. */
  get described() {
    return this.asked?.answer?.info ?? this.info;
  }

  fitRegion() {
    this.map.fitBounds(boundsOf(this.info), { padding: [12, 12], animate: false });
  }

  /** Centre on a place, near enough to tell the cells of the map there apart. */
  approach(position) {
    const info = this.source.regions.find((region) => boundsOf(region).contains(position));
    if (!info) return;
    const zoom = zoomOfCells(info.cell_m, FOUND_CELL_PX);
    this.map.setView(position, Math.max(zoom, this.map.getZoom()), { animate: false });
  }

  toggle(layer, shown) {
    if (shown) layer.addTo(this.map);
    else layer.remove();
    this.changed();
  }

  showLayer() {
    this.overlay.show(byId("layer").value, byId("show-veil").checked, this.only);
    this.changed();
  }

  /** Ask again for every tile that comes from the source's server. */
  redraw() {
    this.showLayer();
    this.showRelief();
    if (this.source.basemap && this.streets.shown) this.streets.tiles.remove().addTo(this.map);
  }

  /** A street map has hills of its own, or does better without. */
  showRelief() {
    this.overlay.shade(byId("show-relief").checked && !this.streets.shown, this.only);
  }

  get usualOpacity() {
    return this.streets.shown ? OPACITY_OVER_STREETS : 100;
  }

  fade() {
    this.overlay.setOpacity(byId("opacity").value / 100);
  }

  /** Rounded, so that the position shown and shared is the very one that was asked. */
  pick(clicked) {
    const { lat, lng } = clicked.wrap();
    const position = L.latLng(+lat.toFixed(6), +lng.toFixed(6));
    const station = this.map.hasLayer(this.stations) && this.stations.stationAt(position, this.map.getZoom());
    if (station) this.openStation(station);
    byId("position").value = ownDigits(`${position.lat}, ${position.lng}`);
    this.ask({ position });
    this.reveal();
  }

  /** `read` says how typed coordinates were understood, and `place` is one that was chosen by name. */
  go({ position, bounds, station, problem, read, place }) {
    this.map.closePopup();
    if (bounds) this.map.fitBounds(bounds, { padding: [40, 40], animate: false });
    else if (position) this.approach(position);
    if (station) this.openStation(station);
    this.ask({ position, problem, read, place });
    this.reveal();
  }

  async openStation(station) {
    const popup = L.popup(popupRoom(this.map)).setLatLng([station.lat, station.lon]);
    popup.setContent(stationPopup(station, this.described, this.words)).openOn(this.map);
    const [plots, answer] = await Promise.all([this.source.plotsFor(station), this.source.answer(station.lat, station.lon, this.only).catch(() => null)]);
    const [figures, file] = [stationFigures(station, plots, this.words), plots?.[station.station]?.liquefaction];
    if (file) figures.push(holeFigure(this.source.figureAddress(station, file), this.words));
    if (popup.isOpen()) popup.setContent(stationPopup(station, this.described, this.words, figures, answer));
  }

  /**
   * `asked` is {position}, {problem}, or nothing. The card is cleared at once, as the pin moves.
   * Its `gone` names the map that the address had for that position, if it is served no more.
   */
  ask(asked) {
    this.asked = asked;
    if (asked?.position) {
      this.pin.setLatLng(asked.position).addTo(this.map);
      asked.waiting = true;
      this.answer(asked);
    } else {
      this.pin.remove();
    }
    this.showCard();
  }

  /** Fill in the `answer` to what was asked, or whether it looks `swapped`, or its `failure`. */
  async answer(asked) {
    const attempt = (this.attempt = {});
    let found;
    try {
      const answer = await this.source.answer(asked.position.lat, asked.position.lng, this.only);
      found = { answer, failure: null };
      if (!answer) found.swapped = !asked.place && !asked.read && (await this.swapped(asked.position));
    } catch (failure) {
      found = { failure };
    }
    if (asked !== this.asked || attempt !== this.attempt) return; // a later click has overtaken this one
    if (found.failure && found.failure.message === asked.failure?.message) return;
    Object.assign(asked, found, { waiting: false });
    if (found.answer && found.answer.info.name !== this.info.name) {
      byId("region").value = found.answer.info.name;
      this.stations.redraw();
    }
    this.showCard();
    if (asked.revealed) this.reveal();
  }

  /** Bring the answer into view: the card beside the map, or on a phone its one line under the map. */
  reveal() {
    const [glance, card] = ["glance", "card"].map(byId);
    this.asked.revealed = Boolean(this.asked.waiting); // once more, when the answer has its size
    const parts = glance.offsetParent ? [glance] : [card.firstChild, card.querySelector(".verdict, [data-field=message]")];
    for (const part of parts) part?.scrollIntoView({ block: "nearest" });
  }

  /** The position with its two numbers exchanged, if a map answers there. */
  async swapped({ lat, lng }) {
    const position = L.latLng(lng, lat);
    const near = this.source.regions.some((info) => boundsOf(info).contains(position));
    return near && (await this.source.answer(lng, lat, this.only)) && position;
  }

  showCard() {
    const { asked, words, source } = this;
    const answer = asked?.answer;
    let content;
    if (answer) {
      const holding = source.zones.filter((zone) => zone.holds(asked.position));
      const zone = holding.find(({ info }) => info.name === answer.info.name);
      const hazard = { zone: this.hazard, choose: (name) => this.chooseHazard(name) };
      const { position } = asked;
      const near = this.gazetteer.whereabouts(position, zone, words);
      const openStation = (station) => this.openStation(station);
      content = answerCard(answer, { position, near, zone, quantity: byId("layer").value, hazard, opened: this.opened, openStation }, words);
    } else if (asked?.failure) {
      content = [messageLine(failureText(asked.failure, words), "caution")];
    } else if (asked?.waiting) {
      content = [messageLine(words.say("waiting"), "muted")];
    } else if (asked?.position) {
      const go = (position) => {
        byId("position").value = ownDigits(`${position.lat}, ${position.lng}`);
        this.go({ position });
      };
      content = offMapCard(asked, this.only ? [this.only] : source.regions, this.gazetteer, go, words);
    } else {
      const key = asked?.problem ?? "hint";
      content = [messageLine(words.say(key), key === "hint" ? "muted" : "caution")];
    }
    const read = asked?.read ? [el("p", { class: "caution", "data-field": "read" }, words.say("utm_read", { zone: utmName(asked.read, words) }))] : [];
    const gone = goneLines(asked, words);
    // While it waits the card keeps its height, so that the panel does not jump at each click.
    byId("card").style.minBlockSize = asked?.waiting ? `${byId("card").offsetHeight}px` : "";
    byId("card").setAttribute("aria-busy", Boolean(asked?.waiting));
    byId("card").replaceChildren(...gone, ...read, ...content);
    byId("actions").hidden = !answer;
    byId("glance").hidden = !asked;
    const texts = (parts) => parts.map((part) => part.textContent);
    byId("glance").textContent = [...texts(gone), ...(answer ? [glanceText(answer, words)] : texts(content))].join(" ");
    byId("notes").replaceChildren(...mapNotes(this.described, source.missing, words));
    byId("files").replaceChildren(...downloadLinks(source.regions.find(({ name }) => name === this.described.name) ?? this.info, source, words));
    byId("credits").replaceChildren(...mapCredits(this.described, words));
    this.changed();
  }

  chooseHazard(zone) {
    this.hazard = zone;
    this.showCard();
    byId("hazard").focus(); // the card is made anew, and the keyboard must keep its place
  }

  async print() {
    const { asked } = this;
    this.map.closePopup().panTo(asked.position, { animate: false });
    const deadline = Date.now() + PRINT_PATIENCE_MS;
    while (this.overlay.isLoading() && Date.now() < deadline) await new Promise(requestAnimationFrame);
    await this.source.confirm?.();
    if (asked === this.asked) window.print();
  }

  translate() {
    const { words, map, source } = this;
    Object.assign(document.documentElement, { lang: words.language, dir: words.direction });
    for (const element of document.querySelectorAll("[data-text]")) {
      element.textContent = words.say(element.dataset.text);
    }
    for (const element of document.querySelectorAll("[data-label]")) {
      element.ariaLabel = words.say(element.dataset.label);
    }
    byId("position").placeholder = words.say("position");
    map.getContainer().ariaLabel = words.say("map");
    for (const way of ["in", "out"]) {
      const button = document.querySelector(`.leaflet-control-zoom-${way}`);
      button.title = button.ariaLabel = words.say(`zoom_${way}`);
    }
    for (const option of byId("layer").options) {
      const info = source.regions.find((region) => layerOf(region, option.value));
      option.text = layerName(layerOf(info, option.value), info, words);
    }
    source.regions.forEach((info, index) => {
      byId("region").options[index].text = regionName(info, words) + (info.synthetic ? ` (${words.say("synthetic_stamp")})` : "");
    });
    byId("zone-table").replaceChildren(...zoneTable(this.zoneList, words, (place) => this.go(place)));
    map.closePopup();
    this.streets.relabel();
    this.scaleBar.remove().addTo(map);
    this.showCard();
  }
}
