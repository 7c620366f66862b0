const DARK_CLASSES = ["I", "IV"];

/** Text that scripts and tests can find by the name that a query gives it. */
const field = (name, text) => el("bdi", { "data-field": name }, String(text));

const sentence = (text, style = "words") => text && el("p", { class: style, "data-sentence": "" }, text);

function classSection(codes, classes, words) {
  const found = shownClass(codes);
  if (!found) return [];
  const { label, colour } = classes[found.index];
  const badge = el("span", { class: "badge", "aria-hidden": "true" }, field("class2800", label));
  Object.assign(badge.style, { background: colour, color: DARK_CLASSES.includes(label) ? "#fff" : "#111" });
  const percent = percentText(found.chances[found.index]);
  const chances = classes.map((entry, index) => {
    const bar = el("div");
    Object.assign(bar.style, { background: entry.colour, inlineSize: `${100 * found.chances[index]}%` });
    const share = el("span", { dir: "ltr" }, field(`probability_${entry.label}`, percentText(found.chances[index])), "%");
    return el("div", {}, el("p", {}, el("b", {}, entry.label), share), el("div", { class: "meter" }, bar));
  });
  const headline = el("h2", {}, words.say("card_class", { label }));
  const detail = el("p", { class: "muted" }, words.say("card_chance", { percent: `\u2066${percent}%\u2069` }));
  return [
    el("div", { class: "verdict" }, badge, el("div", {}, headline, detail)),
    el("div", { class: "chances", role: "group", "aria-label": words.say("card_chances") }, chances),
  ];
}

function estimateSection(quantity, reading) {
  const { codes, info, words } = reading;
  const estimate = shownEstimate(quantity, codes);
  if (!estimate) return null;
  const unit = words.has(`unit_${quantity}`) ? ` ${words.say(`unit_${quantity}`)}` : "";
  const range = [field(`${quantity}_low90`, estimate.low), words.say("card_to"), field(`${quantity}_high90`, estimate.high), unit];
  const worded = quantity === "vs30" || quantity === "f0";
  return el(
    "div",
    { class: "estimate" },
    el("h3", {}, el("span", {}, quantityName(quantity, info, words)), el("span", {}, field(quantity, estimate.median), unit)),
    facts([
      [words.say("card_range"), range],
      [words.say("card_sigma"), field(`${quantity}_sigma`, estimate.sigma)],
      [words.say("card_support"), el("span", { dir: "ltr" }, field(`${quantity}_support`, estimate.support), "%")],
    ]),
    worded && sentence(reading.basisSentence(quantity, estimate), reading.support(quantity) === "little" ? "caution" : "words"),
    quantity === "vs30" && sentence(reading.otherClassesSentence),
    quantity === "f0" && sentence(reading.byPeakSentence),
  );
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
    return el("li", { class: "words" }, link(station, el("bdi", {}, String(station.station))), `: ${facts}`);
  });
  return el(
    "div",
    { class: "estimate" },
    el("h3", {}, el("span", {}, words.say("card_station")), link(nearest, field("nearest_station", nearest.station))),
    sentence(reading.stationSentence),
    el("ul", { class: "others", "aria-label": words.say("card_others") }, next),
  );
}

/** The elements of the answer at one point. */
function answerCard(answer, position, zone, hazard, words, openStation) {
  const { info, codes, stations } = answer;
  const reading = new Reading(answer, words);
  const quantities = info.layers.filter(({ kind }) => kind === "median").map(({ name }) => name);
  const place = { position: positionText(position.lat, position.lng), region: isolated(regionName(info, words)), cell: info.cell_m };
  return [
    el("p", { class: "muted", "data-field": "place" }, words.say("card_place", place)),
    info.synthetic && sentence(words.say("synthetic"), "caution"),
    info.coarsened && el("p", { class: "caution" }, words.say("card_coarsened", info.coarsened)),
    ...classSection(codes, info.classes, words),
    sentence(reading.deepOrSoftSentence, "caution"),
    ...quantities.map((quantity) => estimateSection(quantity, reading)),
    stations.length && stationsSection(stations, reading, openStation),
    zone && zoneSection(zone, words),
    sentence(`${words.say("support_meaning")} ${words.say("caution")}`, "muted"),
    spectraSection(codes, hazard, words),
  ].filter(Boolean);
}

/** One line for a phone, where the card is below the fold. */
function glanceText({ info, codes }, words) {
  const found = shownClass(codes);
  const parts = found ? [
    words.say("card_class", { label: info.classes[found.index].label }),
    words.say("glance_chance", { percent: `\u2066${percentText(found.chances[found.index])}%\u2069` }),
  ] : [];
  return [...parts, words.say("glance_more")].join(" · ");
}
