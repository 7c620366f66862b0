const MOST_MATCHES = 8;
const FAR_VILLAGE_M = 100000;
const SAME_PLACE_M = 5000;
// How a place comes by the name typed: it is its own, or its own after "city", or a former one or another spelling.
const CLAIM = { own: 0, titled: 1, alias: 2 };

/** The box that takes a position or a name. It gives `app.go` a place, or {problem}, the key of a message. */
class Search {
  constructor(app) {
    Object.assign(this, { app, words: app.words, matches: [], active: -1, input: byId("position"), list: byId("matches") });
    this.input.oninput = () => this.offer(this.coordinates(this.input.value) ? [] : this.find(this.input.value).map(({ place }) => place));
    this.input.onfocus = () => this.input.select();
    this.input.onblur = () => this.offer([]);
    this.input.onkeydown = (event) => this.steer(event);
    this.list.onmousedown = (event) => event.preventDefault(); // or the box's blur would close it first
    byId("lookup").onsubmit = (event) => {
      event.preventDefault();
      this.submit();
    };
  }

  /** Zones, then towns and districts by size, then stations. Made when first needed, so that the page opens sooner. */
  get index() {
    const { gazetteer, source } = this.app;
    const station = (one) => ({ kind: "station", en: String(one.station), fa: String(one.station), aliases: [], position: L.latLng(one.lat, one.lon), station: one });
    this.indexed ??= [
      ...gazetteer.zones,
      ...gazetteer.places.filter(({ outlined }) => !outlined),
      ...source.stations.filter((one) => !isZonation(one)).map(station),
      ...source.geography.far_towns.map(placeOfRow),
    ].map((place) => {
      const { en, fa, kind, town, aliases } = place;
      const longer = [town && `${en} ${town.en}`, town && `${fa} ${town.fa}`, kind === "zone" && /^\d+$/.test(latinDigits(en)) && `zone ${en}`];
      return { place, names: [...new Set([en, fa])].map(nameKey), aliases: [...aliases, ...longer.filter(Boolean)].map(nameKey) };
    });
    return this.indexed;
  }

  coordinates(text) {
    const { map, source, info } = this.app;
    const position = parsePosition(text);
    if (position) return { position };
    const inView = source.regions.find((region) => utmZoneOf(region) && boundsOf(region).contains(map.getCenter()));
    return parseUtm(text, inView ?? info);
  }

  /** The map that holds a place: the one chosen if it does, or else the first; or undefined. */
  mapOf({ position, bounds }) {
    const { info, source } = this.app;
    return [info, ...source.regions].find((one) => (bounds ? boundsOf(one).intersects(bounds) : boundsOf(one).contains(position)));
  }

  /** Whether a map would answer there as things stand. */
  isMapped(place) {
    const map = this.mapOf(place);
    return Boolean(map) && (!this.app.only || map === this.app.only);
  }

  /** The best matches, each {place, fit, mapped, seen, rank}: by fit, then by its own name before an alias, then in view, then on a map. */
  find(text) {
    const { key, town } = typedKeys(text);
    if (!key.joined) return [];
    const view = this.app.map.getBounds();
    const found = [];
    for (const { place, names, aliases } of this.index) {
      let [fit, claim] = [Math.min(...names.map((name) => fitOf(key, name))), CLAIM.own];
      if (fit !== FIT.exact && town && place.kind === "town" && names.some(({ joined }) => joined === town.joined)) {
        [fit, claim] = [FIT.exact, CLAIM.titled];
      } else if (fit !== FIT.exact && aliases.some((name) => fitOf(key, name) === FIT.exact)) {
        // Other spellings count only whole, or every search would list towns that look nothing like it.
        [fit, claim] = [FIT.exact, place.kind === "town" ? CLAIM.alias : CLAIM.own];
      }
      if (fit === FIT.none) continue;
      const mapped = this.isMapped(place);
      const seen = mapped && view.intersects(place.bounds ?? place.position.toBounds(1));
      found.push({ place, fit, mapped, seen, rank: 12 * fit + 4 * claim + 2 * !seen + !mapped });
    }
    return found.sort((a, b) => a.rank - b.rank).slice(0, MOST_MATCHES);
  }

  /** The match to go to unasked: a place on a map, by its whole name or by whole words that it alone has. Otherwise the reader chooses. */
  sure([best, next], text) {
    if (!best?.mapped) return null;
    // Tehran's Vanak is on no list, and the village of that name is 450 km away.
    const town = best.place.kind === "town";
    const far = this.app.map.getCenter().distanceTo(best.place.position) > FAR_VILLAGE_M;
    if (town && !best.seen && (best.fit !== FIT.exact || (far && !best.place.city))) return null;
    if (best.fit === FIT.words) return !(next?.fit === FIT.words && next.mapped) && /\p{L}{3}/u.test(text) ? best.place : null;
    const namesake = next?.rank === best.rank && next.place.kind === best.place.kind && best.place.position.distanceTo(next.place.position) > SAME_PLACE_M;
    // Of namesakes, a city is meant before a village.
    return best.fit === FIT.exact && (!namesake || (best.place.city && !next.place.city)) ? best.place : null;
  }

  offer(matches, active = -1) {
    const { words, input, list } = this;
    Object.assign(this, { matches, active });
    const centre = this.app.map.getCenter();
    list.replaceChildren(...matches.map((match, index) => {
      const attributes = { id: `match-${index}`, role: "option", "aria-selected": index === active };
      const mapped = this.isMapped(match);
      const kind = el("span", { class: "muted" }, `${this.whereItIs(match)} · ${lengthText(centre.distanceTo(match.position) / 1000, words)}`);
      const option = el("li", attributes, el("bdi", {}, verbatim(match.town && !mapped ? fullName(match, words) : placeName(match, words))), kind);
      option.onclick = () => this.choose(match);
      return option;
    }));
    list.hidden = !matches.length;
    input.setAttribute("aria-expanded", !list.hidden);
    input.setAttribute("aria-activedescendant", active < 0 ? "" : `match-${active}`);
  }

  /** A match's kind, if it is on the map chosen; or else which map has it. */
  whereItIs(match) {
    const { words, app } = this;
    const map = this.mapOf(match);
    if (!map) return words.say("found_off_map");
    return map === app.info ? words.say(`found_${match.kind}`) : words.say("found_other_map", { region: isolated(regionName(map, words)) });
  }

  /** The key of the message that goes with a list of matches. */
  whyListed(found) {
    const best = found[0].fit === FIT.exact ? found.filter(({ rank }) => rank === found[0].rank) : found;
    if (best.some(({ mapped }) => mapped)) return "choose_match";
    return best.some(({ place }) => this.mapOf(place)) ? "matches_other_map" : "matches_off_map";
  }

  steer(event) {
    const { matches, active } = this;
    if (event.key === "Escape") this.offer([]);
    if (!matches.length || !["ArrowDown", "ArrowUp"].includes(event.key)) return;
    event.preventDefault();
    this.offer(matches, event.key === "ArrowDown" ? (active + 1) % matches.length : (active > 0 ? active : matches.length) - 1);
  }

  submit() {
    const text = this.input.value;
    const typed = this.coordinates(text);
    if (typed) this.offer([]);
    if (typed) return this.app.go(typed);
    const found = this.find(text);
    // A mistyped position must not land on a station whose number it happens to resemble.
    const lettered = /\p{L}/u.test(text);
    const match = this.matches[this.active] ?? this.sure(found.filter(({ place }) => lettered || [place.en, ...place.aliases].map(latinDigits).includes(latinDigits(text).trim())), text);
    if (match) return this.choose(match);
    this.input.focus();
    this.offer(found.map(({ place }) => place));
    return this.app.go({ problem: lettered && found.length ? this.whyListed(found) : /\p{L}{2}/u.test(text) ? "not_found" : "bad_position" });
  }

  choose(match) {
    const map = this.mapOf(match);
    if (map && !this.isMapped(match)) {
      byId("region").value = map.name;
      byId("region").dispatchEvent(new Event("change"));
    }
    this.input.value = placeName(match, this.words);
    this.offer([]);
    if (matchMedia("(pointer: coarse)").matches) this.input.blur(); // a phone's keyboard would hide the map
    this.app.go({ ...match, place: match });
  }
}
