// The design spectra on the card. The numbers come from microzone/atlas/spectra.py, through RULES.

const SPECTRUM_PLOT = { width: 300, height: 128, left: 34, right: 292, top: 8, bottom: 100 };
const SPECTRUM_STROKES = [["#14506e", "none"], ["#c2410c", "6 3"], ["#555", "2 2"], ["#7b3294", "8 2 2 2"]];

/** A measured class that is no stiffer than the map's, the map's, then the others that are likely, the likeliest first. */
function likelyClasses({ index, chances }, station) {
  const all = STANDARD_2800.labels.map((label, at) => ({ label, role: "likely", whole: Math.round(100 * chances[at]), percent: percentText(chances[at]) }));
  const measured = station ? classIndex(STANDARD_2800, station.vs30) : -1;
  const leading = measured >= index ? [...new Set([measured, index])] : [index];
  const others = all.filter(({ whole }, at) => !leading.includes(at) && whole >= RULES.likely_class_percent);
  return [...leading.map((at) => ({ ...all[at], role: at === measured ? "measured" : "estimated" })), ...others.sort((one, other) => other.whole - one.whole)];
}

function spectraFigure(curves, words) {
  const { width, height, left, right, top, bottom } = SPECTRUM_PLOT;
  const periods = RULES.spectra.periods_s;
  const ceiling = Math.ceil(5 * Math.max(...curves.flatMap(({ sa_g }) => sa_g))) / 5;
  const x = (period) => left + ((right - left) * period) / periods.at(-1);
  const y = (sa) => bottom - ((bottom - top) * sa) / ceiling;
  const lines = curves.flatMap(({ label, sa_g }, rank) => {
    const [stroke, dashes] = SPECTRUM_STROKES[rank];
    const pen = { stroke, "stroke-dasharray": dashes, "stroke-width": 1.6 };
    const points = sa_g.map((sa, at) => `${x(periods[at]).toFixed(1)} ${y(sa).toFixed(1)}`);
    const row = top + 10 + 12 * rank;
    return [
      svg("path", { ...pen, "data-class": label, d: `M${points.join("L")}` }),
      svg("path", { ...pen, d: `M${right - 48} ${row}h24` }),
      plotLabel(right - 20, row + 3, "start", label),
    ];
  });
  const picture = svg(
    "svg",
    { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": words.say("spectrum_title") },
    periods.filter(Number.isInteger).flatMap((tick) => [svg("path", { class: "grid", d: `M${x(tick)} ${top}V${bottom}` }), plotLabel(x(tick), bottom + 12, "middle", tick)]),
    [0, ceiling / 2, ceiling].flatMap((tick) => [svg("path", { class: "grid", d: `M${left} ${y(tick)}H${right}` }), plotLabel(left - 4, y(tick) + 3, "end", tick.toFixed(1))]),
    lines,
    plotLabel((left + right) / 2, height - 3, "middle", "T (s)"),
    svg("text", { transform: `translate(9 ${(top + bottom) / 2}) rotate(-90)`, "text-anchor": "middle" }, "Sa (g)"),
  );
  return el("figure", { class: "plot" }, picture);
}

function spectraTable(curves) {
  const row = (heading, cells) => el("tr", {}, el("th", { scope: "row" }, heading), cells.map((cell) => el("td", {}, String(cell))));
  const rows = curves.flatMap(({ label, shown }) => [row(`B ${label}`, shown.b), row(`Sa ${label} (g)`, shown.sa_g)]);
  return el("table", { dir: "ltr" }, row("T (s)", RULES.spectra.table_periods_s), rows);
}

/** `hazard` is {zone, choose}. No spectrum is drawn until the reader has named the zone. */
function spectraSection({ codes, info, nearby }, { zone, choose }, words) {
  const found = shownClass(codes, STANDARD_2800);
  if (!found || (info.class_layer !== "class2800" && !zone)) return null;
  const options = Object.keys(RULES.spectra.zones).map((name) => el("option", { value: name }, words.say(`hazard_${name}`)));
  const chooser = el("select", { id: "hazard", autocomplete: "off" }, el("option", { value: "" }, words.say("hazard_none")), options);
  chooser.value = zone ?? "";
  chooser.onchange = () => choose(chooser.value || null);
  const section = el(
    "div",
    { id: "spectra", class: zone ? "chosen" : "" },
    el("h3", {}, words.say("spectrum_title")),
    el("label", { class: "inline" }, el("span", {}, words.say("hazard_label")), chooser),
  );
  if (!zone) {
    section.append(el("p", { class: "muted" }, words.say("hazard_hint")));
    return section;
  }
  const { a, classes } = RULES.spectra.zones[zone];
  const curves = likelyClasses(found, nearby.measured_here).map((entry) => ({ ...entry, ...classes[entry.label] }));
  const described = curves.map(({ label, role, percent, shown }) => {
    const parameters = el("bdi", { class: "parameters", dir: "ltr" }, words.say("spectrum_parameters", shown));
    const [before, after] = words.say(`spectrum_${role}`, { label, percent, parameters: "\n" }).split("\n");
    return sentence([before, parameters, after]);
  });
  section.append(
    el("div", {}, sentence(words.say("spectrum", { zone: words.say(`hazard_${zone}`), a })), described),
    spectraFigure(curves, words),
    spectraTable(curves),
    sentence(words.say("spectrum_caution"), "caution"),
  );
  return section;
}
