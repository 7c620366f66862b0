// A hole's log, as logs.py stores it. This mirrors figures/log.py.
const LOG = { width: 280, left: 20, pattern: 16, symbol: 32, gap: 12, top: 25, bottom: 205, foot: 4, line: 8 };
const LOG_TRACKS = [
  { title: "N", series: ["n"], leastEnd: 50 },
  { title: "qc MPa", series: ["qc"], leastEnd: 1 },
  { title: "fs kPa", series: ["fs"], leastEnd: 10 },
  { title: "Vs m/s", series: ["vs", "vs_spt"], leastEnd: 200 },
  { title: "%", series: ["fines", "pi", "w"], leastEnd: 100 },
];
const DOT = "m-1.5 0a1.5 1.5 0 1 0 3 0a1.5 1.5 0 1 0 -3 0";
const LOG_STYLES = {
  n: { colour: "#222", line: "none", mark: DOT },
  qc: { colour: "#222", line: "none" },
  fs: { colour: "#222", line: "none" },
  vs: { colour: "#222", line: "none", sign: "──" },
  vs_spt: { colour: "#666", line: "3 2", sign: "- -" },
  fines: { colour: "#b35806", mark: DOT, sign: "●" },
  pi: { colour: "#542788", mark: "m-1.4 -1.4h2.8v2.8h-2.8z", sign: "■" },
  w: { colour: "#01665e", mark: "m0 -1.9l1.9 3.3h-3.8z", sign: "▲" },
};
const LOG_COLOURS = { water: "#2c7bb6", rock: "#8c510a", refusal: "#d7191c" };
// A colour, and a hatch in a square of 6.
const STRATA_PATTERNS = {
  gravel: ["#f2c078", `M3 3${DOT}`],
  sand: ["#fbeea0", "M1 1.5h1M4 4.5h1"],
  silt: ["#cfe3b4", "M1.5 0v6M4.5 0v6"],
  clay: ["#bcd4e6", "M0 6L6 0"],
  organic: ["#b9a58c", "M0 1.5h6M0 4.5h6"],
  fill: ["#ddd", "M0 6L6 0M0 0L6 6"],
  rock: ["#d9b8b0", "M0 3h6M3 0v6"],
};

function logText(across, down, anchor, text, colour = "#222") {
  return svg("text", { x: across, y: down, "text-anchor": anchor, fill: colour, "font-size": 8 }, ownDigits(text));
}

function logPath(d, stroke, more = {}) {
  return svg("path", { d, stroke, ...more });
}

/** Strata, water and rock beside the tracks that the hole has, and a key beneath. */
function logFigure(log, station, words) {
  const { width, left, gap, top, bottom } = LOG;
  const y = (depth) => Number((top + ((bottom - top) * depth) / log.depth).toFixed(1));
  const series = log.series ?? {};
  const tracks = LOG_TRACKS.filter((track) => track.series.some((name) => series[name]));
  const start = left + (log.strata ? LOG.pattern + LOG.symbol + gap : 0);
  const step = (width + gap - 10 - start) / tracks.length;
  const depths = roundTicks(log.depth, 7);
  const levels = ["water", "rock"].filter((name) => log[name] !== undefined);
  const waterAt = log.strata ? start - gap / 2 : width - 16;
  const picture = svg(
    "svg",
    { viewBox: `0 0 ${width} ${bottom + LOG.foot}`, role: "img", "aria-label": words.say("log_title") },
    logText(left - 3, 9, "end", "m"),
    depths.map((tick) => logText(left - 3, y(tick) + 3, "end", tick)),
    strataColumn(log.strata ?? [], y, words),
    tracks.flatMap((track, at) => logTrack(track, log, { left: start + at * step, width: step - gap, y, depths })),
    levels.filter((name) => log[name] <= log.depth).map((name) =>
      logPath(`M${left} ${y(log[name])}H${width - 10}`, LOG_COLOURS[name], { class: name, "stroke-dasharray": name === "water" ? "4 2" : "none" })),
    log.water <= log.depth ? svg("polygon", { points: `${waterAt},${y(log.water)} ${waterAt - 4},${y(log.water) - 7} ${waterAt + 4},${y(log.water) - 7}`, fill: "#fff", stroke: LOG_COLOURS.water }) : [],
    station.synthetic === true ? svg("text", { class: "stamp", transform: `translate(${width / 2} ${(top + bottom) / 2}) rotate(-25)`, "text-anchor": "middle", "font-size": 30, "font-weight": "bold", opacity: 0.18 }, words.say("synthetic_stamp")) : [],
  );
  const keys = [
    ...levels.map((name) => [LOG_COLOURS[name], name === "water" ? "▽" : "──", words.say(`log_${name}_at`, { m: log[name] })]),
    ...(log.refusals ? [[LOG_COLOURS.refusal, "►", words.say("log_refusal")]] : []),
    ...Object.entries(LOG_STYLES).filter(([name, { sign }]) => sign && series[name]).map(([name, { colour, sign }]) => [colour, sign, words.say(`log_${name}`)]),
  ].map(([colour, sign, text]) => {
    const key = el("span", {}, `${sign} ${text}`);
    key.style.color = colour;
    return key;
  });
  return el("figure", { class: "plot log" }, picture, el("figcaption", {}, keys));
}

function strataColumn(strata, y, words) {
  const { left, pattern, symbol: symbolWidth } = LOG;
  const kinds = [...new Set(strata.map(([, , kind]) => kind))].filter(Boolean);
  const patterns = kinds.map((kind) => svg(
    "pattern",
    { id: `stratum-${kind}`, width: 6, height: 6, patternUnits: "userSpaceOnUse" },
    svg("rect", { width: 6, height: 6, fill: STRATA_PATTERNS[kind][0] }),
    logPath(STRATA_PATTERNS[kind][1], "#555", { "stroke-width": kind === "sand" ? 1 : 0.5 }),
  ));
  return [...patterns, ...strata.map(([top, bottom, kind, symbol]) => {
    const box = { y: y(top), height: y(bottom) - y(top), stroke: "#555", "stroke-width": 0.5 };
    const label = symbol || (kind ? words.say(`log_${kind}`) : "");
    return svg(
      "g",
      { class: "stratum" },
      svg("title", {}, `${label} ${isolated(ownDigits(`${top}–${bottom} m`))}`),
      svg("rect", { ...box, x: left, width: pattern, fill: kind ? `url(#stratum-${kind})` : "#fff" }),
      svg("rect", { ...box, x: left + pattern, width: symbolWidth, fill: "#fff" }),
      box.height >= LOG.line - 1 ? logText(left + pattern + symbolWidth / 2, box.y + box.height / 2 + 3, "middle", label) : [],
    );
  })];
}

function logTrack({ title, series: names, leastEnd }, log, { left, width, y, depths }) {
  const { top, bottom } = LOG;
  const held = names.filter((name) => log.series[name]);
  const highest = Math.max(leastEnd, ...held.flatMap((name) => log.series[name][1]));
  const decade = 10 ** Math.floor(Math.log10(highest));
  const end = decade * [1, 1.5, 2, 3, 4, 5, 6, 8, 10].find((times) => times * decade >= highest);
  const x = (value) => (left + (width * Math.max(value, 0)) / end).toFixed(1);
  const refusals = names.includes("n") ? log.refusals ?? [] : [];
  return [
    logText(left + width / 2, 9, "middle", title),
    ...(width > 50 ? [0, end / 2, end] : [0, end]).map((tick) => logText(x(tick), top - 4, { 0: "start", [end]: "end" }[tick] ?? "middle", tick)),
    svg("path", { class: "grid", "stroke-width": 0.5, d: `M${x(end / 2)} ${top}V${bottom}${depths.map((tick) => `M${left} ${y(tick)}h${width}`).join("")}` }),
    logPath(`M${left} ${top}h${width}V${bottom}h${-width}z`, "#555", { "stroke-width": 0.6 }),
    ...held.map((name) => logSeries(name, log.series[name], refusals, x, y)),
    ...refusalMarks(refusals, left + width, y),
  ];
}

/** Layers are drawn as steps. A line breaks at a refusal, and where nothing was read. */
function logSeries(name, [depths, values], refusals, x, y) {
  const { colour, line, mark } = LOG_STYLES[name];
  const points = depths.length > values.length
    ? values.flatMap((value, at) => [[depths[at], value], [depths[at + 1], value]])
    : [...values.map((value, at) => [depths[at], value]), ...refusals.map(([depth]) => [depth, null])].sort((a, b) => a[0] - b[0]);
  const place = ([depth, value]) => `${x(value)} ${y(depth)}`;
  const joined = points.map((point, at) => (point[1] === null ? "" : `${(points[at - 1]?.[1] ?? null) === null ? "M" : "L"}${place(point)}`));
  return svg(
    "g",
    { class: `series-${name}` },
    line ? logPath(joined.join(""), colour, { "stroke-dasharray": line, "stroke-linejoin": "round" }) : [],
    mark ? svg("path", { class: "marks", color: colour, d: points.filter(([, value]) => value !== null).map((point) => `M${place(point)}${mark}`).join("") }) : [],
  );
}

/** Each has an arrow off the scale, and its count where there is room. */
function refusalMarks(refusals, right, y) {
  let written = -Infinity;
  return refusals.map(([depth, counted]) => {
    const fits = y(depth) - written >= LOG.line - 1;
    if (fits) written = y(depth);
    return svg(
      "g",
      { class: "refusal" },
      svg("title", {}, counted),
      svg("path", { class: "marks", color: LOG_COLOURS.refusal, d: `M${right - 1} ${y(depth) - 2}l4 2l-4 2z` }),
      fits ? logText(right - 3, y(depth) + 3, "end", counted, LOG_COLOURS.refusal) : [],
    );
  });
}
