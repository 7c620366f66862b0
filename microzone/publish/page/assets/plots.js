const PLOT = { width: 240, height: 130, left: 26, margin: 10, top: 8, bottom: 100 };
const PAIR = { curve: 158, profile: 122 };

/** An SVG element, as `el` makes an HTML one. */
function svg(tag, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children.flat());
  return element;
}

/** The figures of a popup. `plots` is the folder's, by station and then by kind. */
function stationFigures(station, plots, words) {
  const own = plots && Object.hasOwn(plots, station.station) ? plots[station.station] : {};
  return [...(own.spectrum ? [stationSpectrumFigure(own.spectrum, station, words)] : []), ...groundFigures(own, station, words)];
}

function groundFigures(own, station, words) {
  if (!own.log) return curveAndProfile(own, station, words);
  // The log has its own Vs, but not an inverted profile's range.
  const beside = { curve: own.curve, profile: own.profile?.low && own.profile };
  return [logFigure(own.log, station, words), ...curveAndProfile(beside, station, words)];
}

function curveAndProfile(own, station, words) {
  if (!own.profile) return own.curve ? [curveFigure(own.curve, station, words, PLOT.width)] : [];
  if (!own.curve) return [profileFigure(own.profile, words, PLOT.width)];
  const pair = el("div", {}, curveFigure(own.curve, station, words, PAIR.curve), profileFigure(own.profile, words, PAIR.profile));
  Object.assign(pair.style, { display: "grid", gridTemplateColumns: `${PAIR.curve}fr ${PAIR.profile}fr`, width: `${PAIR.curve + PAIR.profile}px`, maxWidth: "100%" });
  return [pair];
}

function plotLabel(across, down, anchor, text) {
  return svg("text", { x: across, y: down, "text-anchor": anchor }, ownDigits(text));
}

function frequencyTicks(low, high, most) {
  const decades = [0.01, 0.1, 1, 10, 100];
  const within = (steps) => decades.flatMap((decade) => steps.map((step) => Number((step * decade).toPrecision(1))))
    .filter((hz) => hz >= low && hz <= high);
  return [within([1, 2, 5]), within([1])].find((ticks) => ticks.length >= 2 && ticks.length <= most) ?? [low, high];
}

/** The peaks marked are the table's, so a corrected one shows where it was put. */
function curveFigure({ hz, ratio, ln_sigma: sigma }, station, words, width) {
  const { height, left, top, bottom } = PLOT;
  const right = width - PLOT.margin;
  const [low, high] = [hz[0], hz.at(-1)];
  const spread = (sign) => ratio.map((value, at) => (value === null || sigma[at] === null ? null : value * Math.exp(sign * sigma[at])));
  const summit = Math.max(...ratio);
  const ceiling = 2 * Math.ceil(Math.max(2, 1.05 * summit, Math.min(1.5 * summit, Math.max(...spread(1)))) / 2);
  const x = (value) => left + ((right - left) * Math.log(value / low)) / Math.log(high / low);
  const y = (value) => bottom - (bottom - top) * Math.min(1, value / ceiling);
  const line = (kind, values) => svg("path", {
    class: kind,
    d: values.map((value, at) => (value === null ? "" : `${(values[at - 1] ?? null) === null ? "M" : "L"}${x(hz[at]).toFixed(1)} ${y(value).toFixed(1)}`)).join(""),
  });
  const peaks = [...new Set([station.fpeak, station.f0])].filter((value) => value >= low && value <= high && value);
  const peak = station.fpeak ?? station.f0;
  let caption = words.say(station.unresolved ? "curve_unresolved" : "curve_no_peak");
  if (peak) caption = words.say("curve_peak", { hz: Number(peak.toPrecision(3)) });
  const picture = svg(
    "svg",
    { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": caption },
    frequencyTicks(low, high, width / 30).flatMap((tick) => [svg("path", { class: "grid", d: `M${x(tick)} ${top}V${bottom}` }), plotLabel(x(tick), bottom + 12, "middle", tick)]),
    [0, ceiling / 2, ceiling].flatMap((tick) => [svg("path", { class: "grid", d: `M${left} ${y(tick)}H${right}` }), plotLabel(left - 4, y(tick) + 3, "end", tick)]),
    line("spread", spread(-1)),
    line("spread", spread(1)),
    line("median", ratio),
    peaks.map((value) => svg("path", { class: "peak", d: `M${x(value)} ${top}V${bottom}` })),
    plotLabel((left + right) / 2, height - 4, "middle", words.say("frequency_hz")),
  );
  return el("figure", { class: "plot" }, picture, el("figcaption", { class: "muted" }, caption));
}

/** Round values from 0 to `most`, in `steps` steps at the most. */
function roundTicks(most, steps = 3) {
  const decade = 10 ** Math.floor(Math.log10(most / steps));
  const step = decade * [1, 2, 5, 10].find((times) => times * decade >= most / steps);
  return Array.from({ length: steps + 1 }, (_, count) => Number((count * step).toPrecision(3))).filter((tick) => tick <= most);
}

/** Vs down the depth, in its 90% range. Below the constrained depth it is faded. */
function profileFigure({ bottom: bottoms, vs, low, high, constrained, spt }, words, width) {
  const { height, left, top, bottom } = PLOT;
  const right = width - PLOT.margin;
  const [fastest, deepest] = [1.05 * Math.max(...(high ?? vs)), bottoms.at(-1)];
  const x = (value) => (left + ((right - left) * value) / fastest).toFixed(1);
  const y = (value) => top + ((bottom - top) * value) / deepest;
  const steps = (values) => values.flatMap((value, at) => [bottoms[at - 1] ?? 0, bottoms[at]].map((depth) => `${x(value)} ${y(depth).toFixed(1)}`));
  const known = constrained?.[0] < deepest ? y(constrained[0]) : bottom;
  const caption = `${words.has("column_profile") ? words.say("column_profile") : "Vs"}${low ? " (5–95%)" : ""}${spt ? " (SPT)" : ""}`;
  const speeds = roundTicks(fastest);
  const picture = svg(
    "svg",
    { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": caption },
    speeds.flatMap((tick, at) => [
      svg("path", { class: "grid", d: `M${x(tick)} ${top}V${bottom}` }),
      plotLabel(x(tick), bottom + 12, "middle", at % 2 && speeds.length > 3 && width < PLOT.width ? "" : tick),
    ]),
    roundTicks(deepest).flatMap((tick) => [svg("path", { class: "grid", d: `M${left} ${y(tick)}H${right}` }), plotLabel(left - 4, y(tick) + 3, "end", tick || "0 m")]),
    low ? svg("polygon", { class: "range", fill: "#2c7bb6", opacity: 0.3, points: [...steps(low), ...steps(high).reverse()].join(" ") }) : [],
    svg("path", { class: "median", d: `M${steps(vs).join("L")}` }),
    svg("rect", { class: "unconstrained", x: left, y: known, width: right - left, height: bottom - known, fill: "#fff", opacity: 0.7 }),
    plotLabel((left + right) / 2, height - 4, "middle", "Vs (m/s)"),
  );
  return el("figure", { class: "plot profile" }, picture, el("figcaption", { class: "muted" }, caption));
}
