// The surface spectrum. This mirrors surface.py and spectrum_model.py in microzone/atlas, and the site term.

const SURFACE_PLOT = { height: 140, left: 34, margin: 8, top: 8, bottom: 112, shortest_s: 0.025 };

function lnSiteSpectrum(vs30, pga) {
  const { coefficients, rock_ms: rock, pivot_ms: pivot, onset_g: onset } = RULES.site_term;
  return coefficients.map(([c, vc, f4, f5]) => {
    const f2 = f4 * (Math.exp(f5 * (Math.min(vs30, rock) - pivot)) - Math.exp(f5 * (rock - pivot)));
    return c * Math.log(Math.min(vs30, vc) / rock) + f2 * Math.log1p(pga / onset);
  });
}

function spectrumResiduals({ stations = [], covariance = [] }, lat, lon) {
  const k = stations.map((station) => {
    const km = distanceKm(lat, lon, station);
    return covariance.reduce((sum, { sill, range_km: range, smooth }) => sum + sill * Math.exp(-km / range) * (smooth ? 1 + km / range : 1), 0);
  });
  const kriged = (kind, at) => stations.reduce((sum, station, n) => sum + k[n] * (station[kind]?.[at] ?? 0), 0);
  return RULES.surface.periods_s.map((_, at) => kriged("sound", at) + Math.max(0, kriged("shortfall", at)));
}

/** The spectrum at a position, from its answer's codes; null without shaking. `zone` may be null. */
function surfaceSpectrum({ codes, info, nearby }, { lat, lng }, zone) {
  const rules = RULES.surface;
  if (!rules.inputs.every((name) => codes[name])) return null;
  const [vs30, pga, surface, short, long, ...rest] = rules.inputs.map((name) => decode(name, codes[name]));
  const [sigmas, support] = [rest.slice(0, 3), rest[3]];
  const between = (knots) => rules.periods_s.map((_, at) => knots.reduce((sum, value, n) => sum + value * rules.between_knots[n][at], 0));
  const apart = (name) => Math.abs(rules.zones_g[name] - pga);
  const nearest = Object.keys(rules.zones_g).reduce((best, name) => (apart(name) < apart(best) ? name : best));
  const model = info.spectrum;
  const rock = (model.rock_shape ?? rules.code_shapes[nearest].I).map((shape) => pga * shape);
  const residuals = spectrumResiduals(model, lat, lng);
  const lnF = lnSiteSpectrum(vs30, pga).map((term, at) => term + residuals[at]);
  const bend = between([surface / pga, short, long].map((mapped, n) => Math.log(mapped) - lnF[rules.layer_columns[n]]));
  const sigma = between([...sigmas, Math.sqrt(sigmas[2] ** 2 + rules.residual_sigma ** 2 * support)]);
  const sa = rock.map((g, at) => g * Math.exp(lnF[at] + bend[at]));
  const label = classLabel(STANDARD_2800, Math.min(vs30, nearby.measured_here?.vs30 ?? Infinity));
  const rounded = (values) => values.map((value) => Number(value.toFixed(5)));
  return {
    periods_s: rules.periods_s,
    sa_g: rounded(sa),
    sigma: rounded(sigma),
    low90_g: rounded(sa.map((g, at) => g * Math.exp(-RULES.z90 * sigma[at]))),
    high90_g: rounded(sa.map((g, at) => g * Math.exp(RULES.z90 * sigma[at]))),
    rock_g: rounded(rock),
    code_g: rounded(rules.code_shapes[zone ?? nearest][label].map((shape) => pga * shape)),
    code_class: label,
    rock_source: model.rock_shape ? "analyses" : "standard_2800",
    return_period: model.return_period ?? null,
  };
}

function exceedingPeriods({ periods_s: periods, sa_g: sa, code_g: code }, words) {
  const runs = [];
  const above = periods.map((_, at) => sa[at] > RULES.surface.exceeds_factor * code[at]);
  periods.forEach((period, at) => {
    if (above[at] && !above[at - 1]) runs.push([]);
    if (above[at]) runs.at(-1).push(period);
  });
  return runs.map((run) => (run.length > 1 ? words.say("short_span", { low: run[0], high: run.at(-1) }) : run[0])).join(words.say("separator"));
}

/** A spectrum beside the code's, on a logarithmic axis at whose left end stands the PGA. The band and the code may be absent. */
function surfaceFigure({ periods_s: periods, sa_g: sa, low90_g: low, high90_g: high, code_g: code }, caption, width) {
  const { height, left, margin, top, bottom, shortest_s: shortest } = SURFACE_PLOT;
  const right = width - margin;
  const most = 1.03 * Math.max(...(high ?? sa), ...(code ?? []));
  const x = (period) => left + ((right - left) * Math.log(Math.max(period, shortest) / shortest)) / Math.log(RULES.surface.periods_s.at(-1) / shortest);
  const y = (g) => bottom - ((bottom - top) * g) / most;
  const points = (values) => values.map((g, at) => `${x(periods[at]).toFixed(1)} ${y(g).toFixed(1)}`);
  const picture = svg(
    "svg",
    { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": caption },
    [0, 0.1, 0.2, 0.5, 1, 2, 5].flatMap((tick) => [svg("path", { class: "grid", d: `M${x(tick)} ${top}V${bottom}` }), plotLabel(x(tick), bottom + 12, "middle", tick || "PGA")]),
    roundTicks(most).flatMap((tick) => [svg("path", { class: "grid", d: `M${left} ${y(tick)}H${right}` }), plotLabel(left - 4, y(tick) + 3, "end", tick)]),
    low ? svg("polygon", { class: "range", fill: "#2c7bb6", opacity: 0.25, points: [...points(low), ...points(high).reverse()].join(" ") }) : [],
    code ? svg("path", { stroke: "#c2410c", "stroke-dasharray": "6 3", "stroke-width": 1.6, d: `M${points(code).join("L")}` }) : [],
    svg("path", { class: "median", d: `M${points(sa).join("L")}` }),
    plotLabel((left + right) / 2, height - 3, "middle", "T (s)"),
    svg("text", { transform: `translate(9 ${(top + bottom) / 2}) rotate(-90)`, "text-anchor": "middle" }, "Sa (g)"),
  );
  return el("figure", { class: "plot surface" }, picture, el("figcaption", { class: "muted" }, caption));
}

function surfaceSection(answer, position, zone, words) {
  const spectrum = surfaceSpectrum(answer, position, zone);
  if (!spectrum) return null;
  const { code_class: label, rock_source: source, return_period: years } = spectrum;
  const periods = exceedingPeriods(spectrum, words);
  return el(
    "div",
    { id: "surface", class: "estimate" },
    el("h3", {}, words.say("surface_title")),
    surfaceFigure(spectrum, words.say("surface_key", { label }), SPECTRUM_PLOT.width),
    sentence(words.say(periods ? "surface_above" : "surface_within", { label, periods }), periods ? "caution" : "words"),
    sentence(words.say(`surface_rock_${source}`), "muted"),
    years && sentence(words.say("surface_return_period", { years }), "muted"),
  );
}

/** A station's own spectrum, for its popup. This mirrors `_spectrum_caption` in the report's sheets. */
function stationSpectrumFigure(plot, station, words) {
  const caption = [
    station.response_method ? words.say("own_spectrum_by", { method: stationValue("response_method", station.response_method, words) }) : words.say("own_spectrum"),
    plot.code_g && words.say("own_spectrum_code", { label: classLabel(STANDARD_2800, station.vs30) }),
    station.column_period && words.say("own_spectrum_beyond", { period: twoDigits(station.column_period) }),
  ];
  return surfaceFigure(plot, caption.filter(Boolean).join(" "), PLOT.width);
}
