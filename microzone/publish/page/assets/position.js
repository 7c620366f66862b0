// Positions as people type them.

const POSITION_WORDS = [
  [/شمالی?|north/g, "n"], [/جنوبی?|south/g, "s"], [/شرقی?|east/g, "e"], [/غربی?|west/g, "w"],
  [/درجه|[º˚]/g, "°"], [/ثانیه|[″”“]|['′’]{2}/g, '"'], [/دقیقه|[′’‘]/g, "'"], [/ و /g, " "],
  [/[−–]/g, "-"], [/[٫/]/g, "."], [/[،؛;]/g, ","], [/[()\u200c-\u200f\u202a-\u202e\u2066-\u2069]/g, ""],
];
const NUMBER = String.raw`\d+(?:\.\d*)?`;
const ANGLE = new RegExp(
  String.raw`^([nsew]?) ?([-+]?)(${NUMBER})(?:(?: ?[°:] ?| )(${NUMBER})(?:(?: ?[':] ?| )(${NUMBER}) ?"?| ?')?| ?°)? ?([nsew]?)$`,
);

const AXIS = "(latitude|lat|عرض|longitude|long|lon|lng|طول)(?: جغرافیایی)?\\.? ?[:=]? ?";
const LABELLED = new RegExp(`^${AXIS}(.+?)[ ,&]*${AXIS}(.+)$`);
// Metres have six or seven digits, so no degrees with a decimal comma look like this. Nor may it start among decimals.
const GROUPED_METRES = /(?<![\d.]|\d,)(?:[1-9]([,.'٬ ])\d{3}\1|[1-9]\d\d[,.'٬ ])\d{3}(?!\d)/g;

const withoutThousands = (text) => text.replace(GROUPED_METRES, (number) => number.replace(/\D/g, ""));

const latinDigits = (text) => text.replace(/[۰-۹٠-٩]/g, (digit) => digit.charCodeAt(0) % 16);

function plainPosition(typed) {
  const plain = latinDigits(typed).toLowerCase().replaceAll("ي", "ی");
  return POSITION_WORDS.reduce((sofar, [form, usual]) => sofar.replace(form, usual), plain).replace(/\s+/g, " ").trim();
}

/** One angle: its degrees, its hemisphere's letter if any, and the form in which it was written. */
function parseAngle(text) {
  const found = ANGLE.exec(text.trim());
  if (!found) return null;
  const [before, sign, after] = [found[1], found[2], found[6]];
  const parts = found.slice(3, 6).filter(Boolean);
  const letter = before || after;
  const unsound = parts.slice(0, -1).some((part) => part.includes(".")) || parts.slice(1).some((part) => part >= 60);
  if (unsound || (before && after) || (letter && sign)) return null;
  const size = parts.reduce((sum, part, place) => sum + part / 60 ** place, 0);
  const degrees = sign === "-" || letter === "s" || letter === "w" ? -size : size;
  return { degrees, letter, parts: parts.length, leading: Boolean(before) };
}

function pairAngles(first, second) {
  const east = ({ letter }) => letter === "e" || letter === "w";
  if (!first || !second || !first.letter !== !second.letter || first.leading !== second.leading) return null;
  if (first.letter && east(first) === east(second)) return null;
  const [lat, lon] = east(first) ? [second, first] : [first, second];
  return Math.abs(lat.degrees) <= 90 && Math.abs(lon.degrees) <= 180 ? L.latLng(lat.degrees, lon.degrees) : null;
}

/** Angles that are named, in either order, as in "lat 35.7 lon 51.39". A hemisphere must suit its name. */
function labelledPosition([, firstName, first, secondName, second]) {
  const angles = {};
  for (const [name, text] of [[firstName, first], [secondName, second]]) {
    const [axis, letters] = /^(lat|عرض)/.test(name) ? ["lat", "ns"] : ["lon", "ew"];
    const angle = parseAngle(text.replace(/(?<=\d),(?=\d)/, "."));
    if (angle && letters.includes(angle.letter)) angles[axis] = { degrees: angle.degrees };
  }
  return pairAngles(angles.lat, angles.lon);
}

/** Decimal degrees, or degrees, minutes and seconds, in Latin, Persian or Arabic digits; or null. */
function parsePosition(typed) {
  if (typed.length > 120) return null;
  const text = plainPosition(typed);
  const labelled = LABELLED.exec(text);
  if (labelled) return labelledPosition(labelled);
  const decimalCommas = /^([-+]?\d+),(\d+),? ([-+]?\d+),(\d+)$/.exec(text);
  const halves = decimalCommas ? [1, 3].map((at) => `${decimalCommas[at]}.${decimalCommas[at + 1]}`) : text.split(",");
  if (halves.length > 1) return halves.length === 2 ? pairAngles(...halves.map(parseAngle)) : null;
  // With no comma, every cut is tried. Bare numbers must split evenly, and doubt gives no answer.
  const readings = new Map();
  for (let cut = 1; cut < text.length; cut++) {
    if (/^[-+\d.][\d.]$/.test(text.slice(cut - 1, cut + 1))) continue;
    const [first, second] = [text.slice(0, cut), text.slice(cut)].map(parseAngle);
    const position = pairAngles(first, second);
    if (position && (first.letter || first.parts === second.parts)) readings.set(`${position.lat} ${position.lng}`, position);
  }
  return readings.size === 1 ? [...readings.values()][0] : null;
}
