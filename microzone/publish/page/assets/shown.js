// The numbers that a reader sees. This mirrors microzone/atlas/shown.py, which defines them.

const STANDARD_2800 = RULES.schemes["2800"];

/** The index of a Vs30's class in a scheme, from 0, the stiffest. */
function classIndex(scheme, vs30) {
  return scheme.limits_ms.filter((limit) => (scheme.stiffer_at_ms.includes(limit) ? vs30 < limit : vs30 <= limit)).length;
}

const classLabel = (scheme, vs30) => scheme.labels[classIndex(scheme, vs30)];

// These mirror the transforms of microzone/numeric.py.
const TRANSFORMS = {
  ln: {
    forward: Math.log,
    inverse: Math.exp,
    decode: (code) => Number(`${((code - 1) % 90) + 10}e${Math.floor((code - 1) / 90) + RULES.least_exponent}`),
  },
  sqrt: {
    holdsZero: true,
    forward: Math.sqrt,
    inverse: (root) => Math.max(root, 0) ** 2,
    decode: (code) => (code - 1) ** 2 / RULES.root_steps ** 2,
  },
};

const transformOf = (layer) => TRANSFORMS[RULES.layers[layer].transform];

/** Where a value falls along a ramp of colours, from 0 to 1. */
function rampShare({ low, high, transform }, value) {
  const forward = TRANSFORMS[transform]?.forward ?? Number;
  return Math.min(1, Math.max(0, (forward(value) - forward(low)) / (forward(high) - forward(low))));
}

/** The value that a code other than 0 stands for. */
function decode(layer, code) {
  const { kind, whole } = RULES.layers[layer];
  if (kind === "support" || kind === "chance") return (code - 1) / 100;
  if (kind === "sigma") return (code - 0.5) / 1000;
  return whole ? code : transformOf(layer).decode(code);
}

function vs30Text(vs30, scheme) {
  const whole = Math.round(vs30);
  const crossed = [scheme, ...Object.values(RULES.schemes)].map((one) => classIndex(one, whole) - classIndex(one, vs30));
  return String(whole + Math.sign(crossed.find(Boolean) ?? 0));
}

function twoDigits(value) {
  if (!(value > 0)) return "0";
  const power = (exponent) => Number(`1e${exponent}`); // `**` may be a last bit out
  let exponent = Math.floor(Math.log10(value)) - 1;
  let digits = Math.floor(value / power(exponent) + 0.5);
  if (digits === 100) [digits, exponent] = [10, exponent + 1];
  return (digits * power(exponent)).toFixed(Math.max(0, -exponent));
}

function valueText(quantity, value) {
  if (RULES.layers[quantity].whole) return String(Math.round(value));
  if (!(transformOf(quantity).holdsZero && value < 1)) return twoDigits(value);
  const tenths = Math.floor(value * 10 + 0.5);
  return tenths ? (tenths / 10).toFixed(1) : "0";
}

function percentText(probability) {
  const percent = Math.round(probability * 100);
  if (percent < 1) return "<1";
  return percent > 99 ? ">99" : String(percent);
}

function distanceText(km) {
  const decimals = [1, 10].filter((limit) => km < limit).length;
  return (Math.round(km * 10 ** decimals) / 10 ** decimals).toFixed(decimals);
}

function positionText(lat, lon) {
  const part = (degrees, signs) => `${Math.abs(degrees).toFixed(5)}°${signs[+(degrees < 0)]}`;
  return `\u2066${part(lat, "NS")}, ${part(lon, "EW")}\u2069`;
}

/** The standard normal distribution, by its Taylor series. */
function normalCdf(z) {
  if (Math.abs(z) > 8) return +(z > 0);
  let sum = z;
  for (let term = z, odd = 3; Math.abs(term) > 1e-17; odd += 2) sum += term *= (z * z) / odd;
  return 0.5 + (sum * Math.exp((-z * z) / 2)) / Math.sqrt(2 * Math.PI);
}

/** What is shown of a quantity, from one cell's codes by layer; null where it has no data. */
function shownEstimate(quantity, codes) {
  const { parts, most } = RULES.layers[quantity];
  const [code, sigmaCode, supportCode] = parts.map((name) => codes[name]);
  if (!(code && sigmaCode && supportCode)) return null;
  const median = decode(quantity, code);
  const { forward, inverse } = transformOf(quantity);
  const step = RULES.z90 * decode(parts[1], sigmaCode);
  const text = (value) => valueText(quantity, Math.min(value, most ?? Infinity));
  return {
    median: text(median),
    low: text(inverse(forward(median) - step)),
    high: text(inverse(forward(median) + step)),
    sigma: (Math.floor((sigmaCode + 4) / 10) / 100).toFixed(2),
    support: supportCode - 1,
  };
}

/** A cell's class index, and the chance of each class. */
function shownClass({ vs30, vs30_sigma: sigmaCode }, scheme) {
  if (!(vs30 && sigmaCode)) return null;
  const sigma = decode("vs30_sigma", sigmaCode);
  const below = [1, ...scheme.limits_ms.map((limit) => normalCdf(Math.log(limit / vs30) / sigma)), 0];
  return { index: classIndex(scheme, vs30), chances: below.slice(1).map((next, n) => below[n] - next) };
}
