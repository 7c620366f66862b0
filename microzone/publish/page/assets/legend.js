const LEGEND_TICKS = 5;

function classRange({ low, high }) {
  if (high === null) return `> ${low}`;
  return low === null ? `< ${high}` : `${low}–${high}`;
}

function classKeys(classes, words) {
  return classes.map((entry) => {
    const swatch = el("span", { class: "swatch" });
    swatch.style.background = entry.colour;
    const range = el("span", { dir: "ltr" }, `Vs30 ${classRange(entry)}`);
    return el("p", { class: "key class" }, swatch, el("b", {}, entry.label), range, el("span", {}, words.say("unit_vs30")));
  });
}

function stationKey(classes, words) {
  const dots = classes.flatMap(({ label, colour }) => {
    const dot = el("span", { class: "dot" });
    dot.style.background = colour;
    return [dot, el("span", {}, label)];
  });
  return el("p", { class: "key" }, el("span", {}, words.say("station_key")), dots);
}

function rampScale({ kind, ramp: { colours, low, high, logarithmic } }) {
  const bar = el("div", { class: "ramp" });
  bar.style.background = `linear-gradient(to right, ${colours.join(", ")})`;
  const ticks = Array.from({ length: LEGEND_TICKS }, (_, index) => {
    const share = index / (LEGEND_TICKS - 1);
    const value = logarithmic ? low * (high / low) ** share : low + (high - low) * share;
    const digits = high / low < 2 ? 3 : 2;
    return el("span", {}, kind === "support" ? `${Math.round(100 * value)}%` : String(Number(value.toPrecision(digits))));
  });
  return el("div", { class: "scale" }, bar, el("div", { class: "ticks" }, ticks));
}

/** What a quantity is called. The frequency's name says which peak it is. */
function quantityName(quantity, info, words) {
  return words.say(quantity === "f0" && info.f0_kind ? `name_f0_${info.f0_kind}` : `name_${quantity}`);
}

function layerName(layer, info, words) {
  if (layer.kind === "class") return words.say("name_class2800");
  const name = quantityName(layer.quantity, info, words);
  const hasUnit = layer.kind === "median" && words.has(`unit_${layer.quantity}`);
  if (hasUnit) return `${name} (${words.say(`unit_${layer.quantity}`)})`;
  return layer.kind === "median" ? name : words.say(`layer_${layer.kind}`, { name });
}

function legend(layer, info, words) {
  const weak = layer.quantity === "f0" && info.f0_from_prior;
  return [
    info.synthetic && el("p", { class: "stamp" }, words.say("synthetic_stamp")),
    el("h2", {}, layerName(layer, info, words)),
    layer.kind === "class" ? classKeys(info.classes, words) : rampScale(layer),
    weak && el("p", { class: "stamp" }, words.say("weak_stamp")),
    stationKey(info.classes, words),
  ].flat().filter(Boolean);
}
