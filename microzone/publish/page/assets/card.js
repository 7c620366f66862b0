/** Black or white, whichever reads on a colour. */
function inkOn(colour) {
  const [red, green, blue] = channels(colour);
  return 0.299 * red + 0.587 * green + 0.114 * blue < 140 ? "#fff" : "#111";
}

/** Text that scripts and tests can find by the name that a query gives it. */
const field = (name, text) => el("bdi", { "data-field": name }, text instanceof Node ? text : String(text));

const sentence = (text, style = "words") => text && el("p", { class: style, "data-sentence": "" }, text);

/** What the card says in place of an answer. */
const messageLine = (text, style) => el("p", { class: style, "data-field": "message" }, verbatim(text));

/** Why a source gave nothing: the server's own reason, if it gave one. */
const failureText = ({ reason, key = "no_answer" }, words) => reason ?? words.say(key);

/** Say that the pin's map is gone, and which answers in its place. A damaged map gives its own reason. */
function goneLines(asked, words) {
  if (!asked?.gone || asked.waiting || asked.failure) return [];
  const instead = asked.answer && ` ${words.say("map_instead", { name: isolated(asked.answer.info.name) })}`;
  return [el("p", { class: "caution", "data-field": "gone" }, words.say("map_gone", { name: isolated(asked.gone) }), instead)];
}

/** The class, its probability, and what it rests on. A measurement on the spot comes first. */
function classSection(reading) {
  const { codes, words, info: { scheme, class_layer: layer } } = reading;
  const found = shownClass(codes, scheme);
  if (!found) return [];
  const leading = classIndex(scheme, reading.classedVs30);
  const [label, colour] = [scheme.labels[leading], scheme.colours[leading]];
  const badge = el("span", { class: "badge", "aria-hidden": "true" }, field(layer, label));
  Object.assign(badge.style, { background: colour, color: inkOn(colour) });
  const percent = percentText(found.chances[found.index]);
  const chances = scheme.labels.map((name, index) => {
    const bar = el("div");
    Object.assign(bar.style, { background: scheme.colours[index], inlineSize: `${100 * found.chances[index]}%` });
    const share = el("span", { dir: "ltr" }, field(`probability_${name}`, percentText(found.chances[index])), "%");
    return el("div", {}, el("p", {}, el("b", {}, name), share), el("div", { class: "meter" }, bar));
  });
  const headline = el("h2", {}, words.say("card_class", { label }));
  const detail = el("p", { class: "muted" }, words.say("card_chance", { percent: `\u2066${percent}%\u2069`, scheme: scheme.names[words.language] }));
  const [measured, differing] = reading.measuredSentences;
  return [
    el("div", { class: "verdict" }, badge, el("div", {}, headline, measured ? sentence(measured, "basis") : detail)),
    sentence(differing, "caution"),
    measured && sentence(words.say("class_mapped", { label: scheme.labels[found.index], percent }), "basis"),
    el("div", { class: "chances", role: "group", "aria-label": words.say("card_chances") }, chances),
  ];
}

function basisLine(quantity, reading) {
  const estimate = shownEstimate(quantity, reading.codes);
  return estimate && sentence(reading.basisSentence(quantity, estimate), reading.support(quantity) === "little" ? "caution" : "basis");
}

/** A quantity in two lines, for the open part of the card. */
function briefEstimate(quantity, reading) {
  const { codes, info, words } = reading;
  const estimate = shownEstimate(quantity, codes);
  if (!estimate || (reading.peakless && RULES.of_a_peak.includes(quantity))) return null;
  let name = quantityName(quantity, info, words);
  if (quantity === "vs30" && reading.nearby.measured_here) name = words.say("card_mapped_vs30");
  if (quantity === "surface_pga") name = words.say("short_surface_pga", { rock: reading.rockPgaText });
  if (quantity === "lpi" && info.liquefaction.scenario) name = `LPI \u2066(${info.liquefaction.scenario})\u2069`;
  const basis = words.say(reading.restsOn(RULES.layers[quantity].parts[2].replace(/_support$/, "")));
  return el(
    "div",
    { class: "estimate brief" },
    el("h3", {}, el("span", {}, name), el("span", {}, estimate.median, unitOf(quantity, words))),
    el("p", { class: "muted" }, words.say("card_brief", estimate), " · ", el("b", {}, field(`${quantity}_rests_on`, basis))),
    RULES.shaking.includes(quantity) && sentence(words.say("shaking_caution"), "caution"),
    quantity === "lpi" && chanceLine(reading),
  );
}

function chanceLine({ codes, words }) {
  const percent = field("lpi_over_5", percentText(decode("lpi_over_5", codes.lpi_over_5)));
  return el("h3", {}, el("span", {}, words.say("name_lpi_over_5")), el("span", { dir: "ltr" }, percent, "%"));
}

const unitOf = (quantity, words) => (words.has(`unit_${quantity}`) ? ` ${words.say(`unit_${quantity}`)}` : "");

/** A part of the card that opens. `opened` holds the names of those that are open, from one click to the next. */
function fold(name, title, opened, ...content) {
  const details = el("details", { id: `fold-${name}`, ...(opened.has(name) && { open: "" }) }, el("summary", {}, title), el("div", {}, ...content));
  details.firstChild.onclick = () => void (details.open ? opened.delete(name) : opened.add(name));
  return details;
}

function estimateSection(quantity, reading) {
  const { codes, info, words } = reading;
  const estimate = shownEstimate(quantity, codes);
  if (!estimate || (reading.peakless && RULES.of_a_peak.includes(quantity))) return null;
  const unit = unitOf(quantity, words);
  const range = [field(`${quantity}_low90`, estimate.low), words.say("card_to"), field(`${quantity}_high90`, estimate.high), unit];
  return el(
    "div",
    { class: "estimate" },
    el("h3", {}, el("span", {}, quantityName(quantity, info, words)), el("span", {}, field(quantity, estimate.median), unit)),
    facts([
      [words.say("card_range"), range],
      [words.say(`${RULES.layers[quantity].transform}_sigma`), [field(`${quantity}_sigma`, estimate.sigma), unitOf(`${quantity}_sigma`, words)]],
      [words.say("card_support"), el("span", { dir: "ltr" }, field(`${quantity}_support`, estimate.support), "%")],
    ]),
    quantity === "f0" && sentence(reading.unmeasuredSentence, "caution"),
    ["vs30", "f0"].includes(quantity) && basisLine(quantity, reading),
    quantity === "vs30" && sentence(reading.otherClassesSentence),
    quantity === "f0" && sentence(reading.byPeakSentence),
  );
}

/** A derived class that has no sentence of its own. */
function derivedClassSection(layer, { codes, info, words }) {
  if (!codes[layer.name] || RULES.worded_layers.includes(layer.name)) return null;
  const label = field(layer.name, layer.scheme.labels[codes[layer.name] - 1]);
  return el("div", { class: "estimate" }, el("h3", {}, el("span", {}, layerName(layer, info, words)), label));
}

function stationsSection([nearest, ...others], reading, openStation) {
  const { words } = reading;
  const link = (station, name) => {
    const button = el("button", { class: "link", type: "button" }, name);
    button.onclick = () => openStation(station);
    return button;
  };
  const next = others.map((station) => {
    const distance = words.say("card_km", { distance: distanceText(station.distance_km) });
    const facts = [distance, reading.stationValues(station)].filter(Boolean).join(words.say("separator"));
    return el("li", { class: "words" }, link(station, el("bdi", {}, verbatim(station.station))), `: ${facts}`);
  });
  return el(
    "div",
    { class: "estimate" },
    el("h3", {}, el("span", {}, words.say("card_station")), link(nearest, field("nearest_station", verbatim(nearest.station)))),
    sentence(reading.stationSentence),
    el("ul", { class: "others", "aria-label": words.say("card_others") }, next),
    el("p", { class: "muted", "data-field": "peak_vs30" }, peakVs30Text([nearest, ...others], reading.info, words)),
  );
}

/** The elements of the answer at one point. `near` says where it is, and `quantity` is the one on the map. */
function answerCard(answer, { position, near, zone, quantity, hazard, opened, openStation }, words) {
  const { info, stations } = answer;
  const reading = new Reading(answer, words);
  const sections = { median: ({ name }) => estimateSection(name, reading), class: (layer) => derivedClassSection(layer, reading) };
  sections.input = () => el("div", {}, reading.shakingSentences.map((text, n, all) => sentence(text, n === all.length - 1 ? "caution" : "words")));
  const place = { position: positionText(position.lat, position.lng), region: isolated(regionName(info, words)), cell: info.cell_m };
  const worseHole = worseHoleSentence(answer, words);
  const spectra = spectraSection(answer, hazard, words);
  return [
    el("div", { class: "where" }, near && el("p", { "data-field": "near" }, near), el("p", { class: "muted", "data-field": "place" }, words.say("card_place", place))),
    info.synthetic && sentence(words.say("synthetic"), "caution"),
    ...faultLines(answer, words),
    reading.untrusted && el("p", { class: "caution" }, field("short_flagged", words.say("short_flagged")), " ", words.say("flagged_nearby")),
    worseHole && el("p", { class: "caution", "data-field": "worse_hole" }, worseHole),
    ...classSection(reading),
    info.coarsened && el("p", { class: "caution" }, words.say("card_coarsened", info.coarsened)),
    ...[...new Set([...RULES.short_rows, quantity])].map((name) => RULES.layers[name].kind === "median" && briefEstimate(name, reading)),
    ...reading.cautions.map((key) => el("p", { class: "caution brief", "data-field": key }, words.say(key))),
    sentence(reading.noPeakSentence, "caution"),
    ...localNotes(info, position).map((note) => sentence(note[words.language], "caution")),
    surfaceSection(answer, position, hazard.zone, words),
    sentence(words.say("caution"), "muted"),
    fold(
      "details", words.say("card_details"), opened,
      sentence(reading.deepOrSoftSentence, "caution"),
      info.layers.map((layer) => sections[layer.kind]?.(layer)),
      stations.length > 0 && stationsSection(stations, reading, openStation),
      sentence(reading.otherMapsSentence),
      zone && zoneSection(zone, words),
      sentence(words.say("support_meaning"), "muted"),
    ),
    spectra && fold("spectra", words.say("spectrum_title"), opened, spectra),
  ].filter(Boolean);
}

/** Where no map answers: which place that is, how far off, and whether its coordinates look swapped. */
function offMapCard({ position, place, swapped }, regions, gazetteer, go, words) {
  const within = (value, low, high) => Math.min(high, Math.max(low, value));
  const edges = regions.map(({ bounds: [west, south, east, north] }) => ({ lat: within(position.lat, south, north), lon: within(position.lng, west, east) }));
  const km = Math.min(...edges.map((edge) => distanceKm(position.lat, position.lng, edge)));
  const name = place ? fullName(place, words) : [positionText(position.lat, position.lng), gazetteer.whereabouts(position, null, words)].filter(Boolean).join(" · ");
  const turn = swapped && el("button", { class: "link", type: "button" }, positionText(swapped.lat, swapped.lng));
  if (turn) turn.onclick = () => go(swapped);
  return [
    el("div", { class: "where" }, el("p", { "data-field": "near" }, name)),
    el("p", { class: "caution", "data-field": "message" }, words.say("no_data"), km > 0 && ` ${words.say("off_map", { distance: lengthText(km, words) })}`),
    turn && el("p", { class: "caution", "data-field": "swapped" }, `${words.say("swapped")} `, turn),
  ].filter(Boolean);
}

/** One line for a phone, where the card is below the fold. */
function glanceText(answer, words) {
  const { info, codes, nearby } = answer;
  const found = shownClass(codes, info.scheme);
  const within = answer.fault?.within_fault_setback && words.say("short_within_setback", { setback: String(answer.fault.fault_setback_m) });
  const parts = found ? [
    words.say("card_class", { label: classLabel(info.scheme, new Reading(answer, words).classedVs30) }),
    nearby.measured_here ? words.say("glance_measured") : words.say("glance_chance", { percent: `\u2066${percentText(found.chances[found.index])}%\u2069` }),
  ] : [];
  return ownDigits([info.synthetic && words.say("synthetic_stamp"), within, worseHoleSentence(answer, words), ...parts, words.say("glance_more")].filter(Boolean).join(" · "));
}
