// What every screen uses: the phrases, requests, and numbers in the page's language.
import { html, useEffect, useState } from "./vendor/preact.js";

export const RULES = await (await fetch("api/rules")).json();
export const page = { language: localStorage.language ?? (navigator.language.startsWith("fa") ? "fa" : "en") };

/** A phrase of the catalogue. Its values keep their own direction. */
export function say(key, values = {}) {
  const shown = (value) => (typeof value === "number" ? number(value) : `\u2068${value}\u2069`);
  return RULES.phrases[key][page.language].replace(/\{(\w+)\}/g, (_, name) => shown(values[name]));
}

export const hasPhrase = (key) => Object.hasOwn(RULES.phrases, key);

export const number = (value, digits = 4) => value.toLocaleString(page.language, { maximumSignificantDigits: digits });

/** A number as typed on either keyboard. NaN if it is none. */
export const typed = (text) => Number(text.replace(/[۰-۹]/g, (digit) => digit.charCodeAt(0) - 0x6f0).replace(/[٫/,]/, "."));

/** The reply to a request. A failure throws an error with its text in each language. */
export async function ask(path, body, method = body === undefined ? "GET" : "POST") {
  const isFile = body instanceof Blob;
  const options = { method, body: isFile ? body : JSON.stringify(body), headers: isFile ? {} : { "Content-Type": "application/json" } };
  const reply = await fetch(path, options).catch(() => null);
  const content = await reply?.json().catch(() => null);
  if (reply?.ok) return content;
  const texts = content?.en ? content : RULES.phrases[!reply || reply.status === 403 ? "app_stopped" : "app_bad_request"];
  throw Object.assign(new Error(texts.en), texts);
}

/** The change of a field from `seen`, which is refused if it has become something else meanwhile. */
export function unlessChanged(name, seen, now, value) {
  if ((seen ?? null) === (now ?? null)) return value;
  const texts = Object.entries(RULES.phrases.app_conflict).map(([language, text]) => [language, text.replace("{name}", () => name)]);
  throw Object.assign(new Error("conflict"), Object.fromEntries(texts));
}

/** Ask again whenever `path` or `when` changes. Gives {} meanwhile, and then {data} or {error}. */
export function useAsked(path, when, body) {
  const key = JSON.stringify([path, when, body]);
  const [got, setGot] = useState({});
  useEffect(() => {
    let wanted = true;
    const keep = (outcome) => wanted && setGot({ key, ...outcome });
    if (path) ask(path, body).then((data) => keep({ data }), (error) => keep({ error }));
    return () => (wanted = false);
  }, [key]);
  return got.key === key ? got : { earlier: got.data };
}

/** Text that is not ours to translate: a name, or a message of the study. */
export const Verbatim = ({ children }) => html`<bdi>${children}</bdi>`;

export const Pending = ({ asked }) =>
  asked.error ? html`<p class="fault" dir="auto">${asked.error[page.language]}</p>` : html`<p class="muted" aria-busy="true">${say("app_reading")}</p>`;
