const LEGEND_TICKS = 5;

function classRange({ limits_ms: limits }, index) {
  if (index === 0) return `> ${limits[0]}`;
  return index === limits.length ? `< ${limits.at(-1)}` : `${limits[index]}–${limits[index - 1]}`;
}

function classKeys({ scheme, by_vs30: byVs30 }, words) {
  return scheme.labels.map((label, index) => {
    const swatch = el("span", { class: "swatch" });
    swatch.style.background = scheme.colours[index];
    const range = byVs30 && [el("span", { dir: "ltr" }, `Vs30 ${classRange(scheme, index)}`), el("span", { class: "unit" }, words.say("unit_vs30"))];
    return el("p", { class: "key class" }, swatch, el("b", {}, (words.language === "fa" ? scheme.words_fa : scheme.words)?.[index] ?? label), range);
  });
}

function stationKey({ labels, colours }, words) {
  const dots = labels.map((label, index) => {
    const dot = el("span", { class: "dot" });
    dot.style.background = colours[index];
    return el("span", { class: "inline" }, dot, label);
  });
  const shapes = [["▲", "measured_key"], ["●", "inferred_key"]].map(([shape, key]) => el("span", {}, `${shape} ${words.say(key)}`));
  return [el("p", { class: "key" }, el("span", {}, words.say("station_key")), dots), el("p", { class: "key" }, shapes)];
}

/** Round values along a scale: 1, 2 and 5 times a power of ten where it is transformed. */
function rampTicks(ramp) {
  const { low, high, transform } = ramp;
  const even = Array.from({ length: LEGEND_TICKS }, (_, index) => low + ((high - low) * index) / (LEGEND_TICKS - 1));
  const round = [-3, -2, -1, 0, 1, 2, 3].flatMap((power) => [1, 2, 5].map((digit) => Number(`${digit}e${power}`))).filter((value) => value >= low && value <= high);
  if (TRANSFORMS[transform]?.holdsZero) return [low, ...round.filter((value) => rampShare(ramp, value) > 0.12)];
  return transform && round.length > 2 ? round : even.map((value) => Number(value.toPrecision(2)));
}

/** With a `scheme`, the ticks are its limits, and each class is named between them. */
function rampScale({ kind, ramp }, scheme) {
  const { colours, low, high } = ramp;
  const share = (value) => rampShare(ramp, value);
  const at = (along, style, text) => {
    const mark = el("span", { class: style }, text);
    mark.style.left = `${100 * along}%`;
    return mark;
  };
  const limits = scheme?.limits_ms.filter((limit) => limit > low && limit < high) ?? [];
  const bar = el("div", { class: "ramp" }, limits.map((limit) => at(share(limit), "limit")));
  bar.style.background = `linear-gradient(to right, ${colours.join(", ")})`;
  const roomy = (end) => limits.every((limit) => Math.abs(share(limit) - share(end)) > 0.12);
  const ticks = (scheme ? [low, ...limits.toReversed(), high].filter((value) => limits.includes(value) || roomy(value)) : rampTicks(ramp))
    .map((value) => at(share(value), limits.includes(value) ? "bound" : "", kind === "support" || kind === "chance" ? `${Math.round(100 * value)}%` : String(value)));
  const edges = [1, ...(scheme?.limits_ms ?? []).map(share), 0];
  const names = scheme?.labels.map((label, index) => edges[index] > edges[index + 1] && at((edges[index] + edges[index + 1]) / 2, "bound", label));
  return el("div", { class: "scale" }, names && el("div", { class: "ticks classes" }, names), bar, el("div", { class: "ticks" }, ticks));
}

/** The classes of LPI in the form of a scheme, whose limits and labels run from the top down. */
function lpiScheme(words) {
  const { limits, keys } = RULES.lpi_classes;
  return { limits_ms: limits.toReversed(), labels: keys.map((key) => words.say(key)).toReversed() };
}

/** What a quantity is called. The names of the frequency and the period say which peak they are of. */
function quantityName(quantity, info, words) {
  const byPeak = `name_${quantity}_${info.f0_kind}`;
  return words.say(words.has(byPeak) ? byPeak : `name_${quantity}`);
}

function layerName(layer, info, words) {
  if (layer.kind === "class") return words.say(`name_${layer.name}`, { scheme: info.scheme.names[words.language] });
  const inRoots = layer.kind === "sigma" && transformOf(layer.name).holdsZero; // its own name and unit say so
  if ((layer.kind === "sigma" && !inRoots) || layer.kind === "support") return words.say(`layer_${layer.kind}`, { name: quantityName(layer.name.slice(0, -layer.kind.length - 1), info, words) });
  return quantityName(layer.name, info, words) + (words.has(`unit_${layer.name}`) ? ` (${words.say(`unit_${layer.name}`)})` : "");
}

function markKey(style, colour, text) {
  const mark = el("span", { class: style });
  mark.style.background = colour;
  return el("p", { class: "key mark" }, mark, el("bdi", {}, text));
}

/** Maps share their colours, so a key is repeated only where another map in view means something else by them. */
function legend(name, regions, inView, { veiled, vectors, scheme }, words) {
  const having = (infos) => infos.filter((info) => layerOf(info, name));
  const shown = having(inView).length ? having(inView) : having(regions).slice(0, 1);
  const [first] = shown;
  const layer = layerOf(first, name);
  const title = (info) => layerName(layer, info, words);
  const keys = [...new Map(shown.map((info) => [title(info), info])).values()].flatMap((info) => [
    title(info) !== title(first) && el("h2", {}, title(info)),
    ...(layer.kind === "class" ? classKeys(layerOf(info, name), words) : [rampScale(layerOf(info, name), { vs30: scheme, lpi: lpiScheme(words) }[name])]),
  ]);
  const weak = layer.quantity === "f0" && shown.some((info) => info.f0_from_prior);
  return [
    shown.some((info) => info.synthetic) && el("p", { class: "stamp" }, words.say("synthetic_stamp")),
    el("h2", {}, title(first)),
    keys,
    weak && el("p", { class: "stamp" }, words.say("weak_stamp")),
    RULES.liquefaction.includes(layer.quantity) && el("p", { class: "key" }, words.say("liquefaction_key")),
    veiled && takesVeil(layer) && markKey("swatch hatched", "", words.say("veil_key")),
    vectors.map(({ colour, key, title: text }) => markKey("stroke", colour, text ?? words.say(key))),
    stationKey(scheme, words),
    shown.some((info) => info.has_zonation) && el("p", { class: "key" }, `◇ ${words.say("zonation_centre")}`),
  ].flat().filter(Boolean);
}
