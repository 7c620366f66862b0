const PLOT = { width: 240, height: 130, left: 26, right: 230, top: 8, bottom: 100 };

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
  return own.curve ? [curveFigure(own.curve, station, words)] : [];
}

function frequencyTicks(low, high) {
  const decades = [0.01, 0.1, 1, 10, 100];
  const within = (steps) => decades.flatMap((decade) => steps.map((step) => Number((step * decade).toPrecision(1))))
    .filter((hz) => hz >= low && hz <= high);
  return [within([1, 2, 5]), within([1])].find((ticks) => ticks.length >= 2 && ticks.length <= 8) ?? [low, high];
}

/** The peaks marked are the table's, so a corrected one shows where it was put. */
function curveFigure({ hz, ratio, ln_sigma: sigma }, station, words) {
  const { width, height, left, right, top, bottom } = PLOT;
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
  const label = (across, down, anchor, text) => svg("text", { x: across, y: down, "text-anchor": anchor }, String(text));
  const peaks = [...new Set([station.fpeak, station.f0])].filter((value) => value >= low && value <= high && value);
  const peak = station.fpeak ?? station.f0;
  const caption = peak ? words.say("curve_peak", { hz: Number(peak.toPrecision(3)) }) : words.say("curve_no_peak");
  const picture = svg(
    "svg",
    { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": caption },
    frequencyTicks(low, high).flatMap((tick) => [svg("path", { class: "grid", d: `M${x(tick)} ${top}V${bottom}` }), label(x(tick), bottom + 12, "middle", tick)]),
    [0, ceiling / 2, ceiling].flatMap((tick) => [svg("path", { class: "grid", d: `M${left} ${y(tick)}H${right}` }), label(left - 4, y(tick) + 3, "end", tick)]),
    line("spread", spread(-1)),
    line("spread", spread(1)),
    line("median", ratio),
    peaks.map((value) => svg("path", { class: "peak", d: `M${x(value)} ${top}V${bottom}` })),
    label((left + right) / 2, height - 4, "middle", words.say("curve_axis")),
  );
  return el("figure", { class: "plot" }, picture, el("figcaption", { class: "muted" }, caption));
}
