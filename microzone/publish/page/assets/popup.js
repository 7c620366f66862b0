// A station's popup: its cautions, a few values, its figures, and the rest folded away.

const POPUP_LEADING = ["vs30", "vs30_method", "vs30_sigma", "fpeak", "f0", "a0", "bedrock_depth", "water_table", "surface_pga", "lpi", "settlement_cm"];
const POPUP_FLAGS = ["vs30_lower_bound", "lpi_is_lower_bound", "liquefaction_gravel", "below_relation_limit", "no_peak", "class_conflict"];
const NARROW_SCREEN = "(width <= 760px)"; // as in page.css, which there hides the map's buttons behind a popup

/** A popup's options, so that it shows whole and clear of the map's buttons. */
function popupRoom(map) {
  const [frame, zoomButtons, topButtons, legend, width] = [56, 50, 54, 285, 325];
  const beside = map.getSize().x >= legend + width ? legend : zoomButtons;
  const [left, top] = matchMedia(NARROW_SCREEN).matches ? [5, 5] : [beside, topButtons];
  return { minWidth: 260, maxWidth: 280, maxHeight: Math.max(130, Math.min(520, map.getSize().y - top - frame)), autoPanPaddingTopLeft: [left, top] };
}

function labelCloseButton(popup, words) {
  popup.getElement().querySelector(".leaflet-popup-close-button").ariaLabel = words.say("popup_close");
}

/** Our words for a term that a folder stores, or the term itself. This mirrors `named` in the report's words.py. */
function termText(group, term, words) {
  const key = `${group}_${String(term).toLowerCase().replaceAll(" ", "_")}`;
  return words.has(key) ? words.say(key) : isolated(term);
}

const isFilled = (value) => (value ?? "") !== "";

/** The meaning of a station's stored warnings. One that nothing else words is still owned up to. */
function doubtTexts(station, words) {
  const worded = { warnings: station.unresolved, response_warnings: station.response_flags };
  const doubts = Object.entries(RULES.doubts).filter(([column]) => isFilled(station[column])).flatMap(([column, patterns]) => {
    const raised = Object.keys(patterns).filter((name) => new RegExp(patterns[name]).test(station[column]));
    return raised.length || worded[column] ? raised : ["other"];
  });
  return [...new Set(doubts)].map((name) => words.say(`doubt_${name}`));
}

/** What a reader must know before any value, the gravest first. `answer` is the map's at the station. */
function stationCautions(station, info, words, answer) {
  const { response_flags: flags, unresolved, correction_note: note } = station;
  const flagsText = flags && String(flags).split(/[,;] /).map((flag) => termText("flag", flag, words)).join(words.say("separator"));
  const [own, mapped] = [station.vs30, answer?.codes.vs30].map((vs30) => vs30 && classLabel(info.scheme, vs30));
  return [
    station.synthetic === true && words.say("station_synthetic"),
    isZonation(station) && words.say("station_zonation"),
    flags && words.say("station_untrusted", { flags: flagsText }),
    unresolved && words.say("why_unresolved", { text: termText("unresolved", unresolved, words) }),
    station.sesame_reliable === false && words.say("sheet_unreliable"),
    station.sesame_clear === false && (station.fpeak || station.f0) && words.say("sheet_unclear"),
    station.corrected === true && words.say("station_corrected"),
    isFilled(note) && words.say("station_note", { note: isolated(note) }),
    POPUP_LEADING.some((name) => name !== "vs30" && station[`${name}_lower_bound`] === true) && words.say("station_bound"),
    ...POPUP_FLAGS.filter((flag) => station[flag] === true).map((flag) => words.say(`station_${flag}`)),
    own && mapped && own !== mapped && words.say("station_differs", { own, mapped }),
    ...doubtTexts(station, words),
  ].filter(Boolean);
}

/** A value as a person reads it, with its range or its bound. */
function valueCell(name, station, words, scheme) {
  if (typeof station[name] === "string" && ["source", "merged_with"].includes(name)) return el("bdi", {}, verbatim(requoted(station[name], words)));
  let value = stationValue(name, station[name], words, scheme);
  if (station[`${name}_lower_bound`] === true) value = words.say("popup_over", { value });
  const [low, high] = ["low90", "high90"].map((end) => station[`${name}_${end}`]);
  if (isFilled(low) && isFilled(high)) value = words.say("popup_range", { value, low: stationValue(name, low, words), high: stationValue(name, high, words) });
  return el("bdi", {}, value);
}

function popupFold(name, title, ...content) {
  const details = el("details", { class: name }, el("summary", {}, title), ...content);
  // Leaflet measured the popup shut. Opened, it must scroll, and not grow off the map.
  details.firstChild.onclick = () => {
    const frame = details.closest(".leaflet-popup-content");
    frame.style.height = `${frame.offsetHeight}px`;
  };
  return details;
}

/** `figures` are elements to show below the values: a curve, a profile. `answer` is the map's there. */
function stationPopup(station, info, words, figures = [], answer = null) {
  const held = Object.keys(station).filter((name) => isFilled(station[name]) && name !== station.peak_assumed);
  const leading = [info.class_layer, ...POPUP_LEADING].filter((name) => held.includes(name) && !(name === "f0" && station.f0 === station.fpeak && held.includes("fpeak")));
  const rest = held.filter((name) => !leading.includes(name) && !RULES.internal_columns.includes(name));
  const named = (names) => facts(names.map((name) => [words.say(`column_${name}`), valueCell(name, station, words, info.scheme)]));
  const [more, own] = [true, false].map((ours) => rest.filter((name) => words.has(`column_${name}`) === ours));
  const ownRow = (name) => [el("bdi", {}, verbatim(name)), el("bdi", {}, verbatim(stationValue(name, station[name], words)))];
  const remarks = [
    peakVs30Text([station], answer?.info ?? info, words),
    RULES.liquefaction.some((name) => typeof station[name] === "number") && words.say("short_liquefaction"),
  ];
  const warned = Object.keys(RULES.doubts).some((column) => isFilled(station[column]));
  return el(
    "div",
    { class: "station", dir: words.direction },
    el("h2", {}, el("bdi", {}, verbatim(station.station))),
    stationCautions(station, info, words, answer).map((text) => el("p", { class: "caution" }, text)),
    el("p", { class: "muted" }, positionText(station.lat, station.lon)),
    named(leading),
    figures,
    remarks.filter(Boolean).map((text) => el("p", { class: "muted" }, text)),
    (more.length > 0 || warned) && popupFold("more", words.say("popup_more"), named(more), warned && el("p", { class: "muted" }, words.say("popup_warnings"))),
    own.length > 0 && popupFold("own", words.say("popup_own"), facts(own.map(ownRow))),
  );
}

/** A hole's figure of liquefaction, which is a file of the map's folder. A page that travels alone has none. */
function holeFigure(address, words) {
  const picture = el("img", { src: address, alt: words.say("hole_figure") });
  picture.style.width = "100%";
  const figure = el("figure", { class: "plot hole" }, el("a", { href: address, target: "_blank", rel: "noopener" }, picture), el("figcaption", { class: "muted" }, words.say("hole_figure")));
  picture.onerror = () => figure.remove();
  return figure;
}

function stationValue(name, value, words, scheme) {
  if (/^liquefaction_(method|log|shaking|assumed)$/.test(name) && typeof value === "string") {
    return value.split(" ").map((code) => termText(name, code, words)).join(words.say("separator"));
  }
  if (name === "inverted_from") {
    const kinds = String(value).split("+").map((kind) => (RULES.hv_curves.includes(kind) ? kind : "dispersion"));
    return [...new Set(kinds)].map((kind) => words.say(`inverted_${kind}`)).join(words.say("separator"));
  }
  if (name === "vs30_method" && words.has(`method_${value}`)) return words.say(`method_${value}`);
  if (name === "response_method" && words.has(`response_by_${value}`)) return words.say(`response_by_${value}`);
  if (name === "vs30_relation" && words.has(`relation_${value}`)) return requoted(words.say(`relation_${value}`), words);
  if (name === "vs30" && typeof value === "number") return vs30Text(value, scheme);
  if (typeof value === "boolean") return words.say(value ? "popup_yes" : "popup_no");
  if (typeof value === "object") return JSON.stringify(value);
  if (typeof value !== "number" || Number.isInteger(value)) return String(value);
  return String(Number(value.toPrecision(words.has(`column_${name}`) ? 3 : 10)));
}
