const TILE_PX = 256;

const NUMBERS = new RegExp(`\u2068[^\u2069]*\u2069|${RULES.number_pattern}`, "g");
const PERSIAN_DIGITS = Object.fromEntries([..."0123456789.%,"].map((sign, at) => [sign, "۰۱۲۳۴۵۶۷۸۹٫٪٬"[at]]));

/** Text with its numbers in the page's language. This mirrors `in_digits_of` in digits.py, and spares what is `isolated`. */
function ownDigits(text) {
  if (document.documentElement.lang !== "fa") return String(text);
  // A middle dot would pass for a Persian zero.
  return String(text).replaceAll(" · ", " | ").replace(/^%$/, "٪").replace(NUMBERS, (found, number) => (number ? number.replace(/./g, (sign) => PERSIAN_DIGITS[sign]) : found));
}

/** An element. Children that are strings become text, never markup. */
function el(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children.flat().filter((child) => child || child === 0).map((child) => (child instanceof Node ? child : ownDigits(child))));
  return element;
}

const channels = (colour) => [1, 3, 5].map((at) => parseInt(colour.slice(at, at + 2), 16));

const byId = (id) => document.getElementById(id);

/** Text that keeps its own direction and digits inside a sentence of either language. */
const isolated = (text) => `\u2068${text}\u2069`;

/** A two-column list from [label, value] pairs. */
function facts(rows) {
  const cells = rows.flatMap(([label, value]) => [el("dt", {}, label), el("dd", {}, value)]);
  return el("dl", { class: "facts" }, cells);
}

/** Text that stays as it is in either language: a citation, a file's name. */
const verbatim = (text) => document.createTextNode(text);

/** The page's strings in the language chosen. Each entry of `table` is {en, fa}. */
class Words {
  constructor(table) {
    this.table = table;
    this.language = navigator.language.startsWith("fa") ? "fa" : "en";
  }

  get direction() {
    return this.language === "fa" ? "rtl" : "ltr";
  }

  has(key) {
    return Object.hasOwn(this.table, key);
  }

  say(key, values = {}) {
    return ownDigits(this.table[key][this.language].replace(/\{(\w+)\}/g, (_, name) => values[name]));
  }
}
