const MOST_MATCHES = 8;
const SAME_LETTERS = { ي: "ی", ى: "ی", ك: "ک", ة: "ه", ە: "ه" };

/** A name without what differs between keyboards and spellings: case, accents, spaces, Arabic forms. */
function folded(name) {
  const bare = latinDigits(String(name)).normalize("NFKD").toLowerCase().replace(/[^\p{L}\p{N}]|[ـʻʼ]/gu, "");
  return bare.replace(/[يىكةە]/g, (letter) => SAME_LETTERS[letter]);
}

/** The box that takes a position or a name. `go` gets a place, or {problem}, the key of a message. */
class Search {
  constructor({ places, stations, zones }, words, go) {
    Object.assign(this, { words, go, matches: [], active: -1, input: byId("position"), list: byId("matches") });
    const place = (kind, en, fa, where) => ({ kind, en, fa: fa || en, keys: [en, fa].filter(Boolean).map(folded), ...where });
    this.places = [
      ...places.cities.map((city) => place("city", city.en, city.fa, { position: L.latLng(city.lat, city.lon) })),
      ...zones.map((zone) => place("zone", zone.name, "", { position: zone.inside, bounds: zone.bounds })),
      ...stations.map((station) => place("station", String(station.station), "", { position: L.latLng(station.lat, station.lon), station })),
    ];
    this.input.oninput = () => this.offer(parsePosition(this.input.value) ? [] : this.find(this.input.value));
    this.input.onblur = () => this.offer([]);
    this.input.onkeydown = (event) => this.steer(event);
    this.list.onmousedown = (event) => event.preventDefault(); // or the box's blur would close it first
    byId("lookup").onsubmit = (event) => {
      event.preventDefault();
      this.submit();
    };
  }

  /** Whole names first, then beginnings, then any part. */
  find(text) {
    const wanted = folded(text);
    if (!wanted) return [];
    const tests = [(key) => key === wanted, (key) => key.startsWith(wanted), (key) => key.includes(wanted)];
    return [...new Set(tests.flatMap((test) => this.places.filter(({ keys }) => keys.some(test))))].slice(0, MOST_MATCHES);
  }

  offer(matches, active = -1) {
    const { words, input, list } = this;
    Object.assign(this, { matches, active });
    list.replaceChildren(...matches.map((match, index) => {
      const attributes = { id: `match-${index}`, role: "option", "aria-selected": index === active };
      const kind = el("span", { class: "muted" }, words.say(`found_${match.kind}`));
      const option = el("li", attributes, el("bdi", {}, match[words.language]), kind);
      option.onclick = () => this.choose(match);
      return option;
    }));
    list.hidden = !matches.length;
    input.setAttribute("aria-expanded", !list.hidden);
    input.setAttribute("aria-activedescendant", active < 0 ? "" : `match-${active}`);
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
    const position = parsePosition(text);
    if (position) return this.go({ position });
    const lettered = /\p{L}{2}/u.test(text);
    // A mistyped position must not land on a station whose number it happens to contain.
    const [best] = this.find(text).filter((match) => /\p{L}/u.test(text) || match.en === latinDigits(text).trim());
    const match = this.matches[this.active] ?? best;
    if (match) return this.choose(match);
    this.offer([]);
    return this.go({ problem: lettered ? "not_found" : "bad_position" });
  }

  choose(match) {
    this.input.value = match[this.words.language];
    this.offer([]);
    this.go(match);
  }
}
