// The third screen: judge each H/V curve, and each hole's tests.
import { html, useEffect, useLayoutEffect, useRef, useState } from "./vendor/preact.js";
import { Pending, Verbatim, number, say, unlessChanged, useAsked } from "./shared.js";
import { Curve, maxima } from "./curve.js";
import { Field } from "./start.js";

const UNJUDGED = { exclude: false, flat: false, accepted: false };
const NO_PEAK = { fpeak: null, f0: null, a0: null };
const VERDICTS = {
  accept: { key: "A", entry: { ...UNJUDGED, accepted: true } },
  flat: { key: "F", entry: { ...UNJUDGED, ...NO_PEAK, flat: true } },
  reject: { key: "R", entry: { ...UNJUDGED, exclude: true } },
};
const MARKS = { Y: "✓", N: "✗", "?": "?" };

function statusOf(entry) {
  if (entry.exclude) return "rejected";
  if (entry.flat) return "flat";
  if (entry.fpeak || entry.f0) return "moved";
  if (entry.leave_out) return "left_out";
  return entry.accepted ? "accepted" : null;
}

function Sesame({ station, peakHz }) {
  const part = (name, verdict, marks) => html`<div>
    <b class=${verdict === false ? "unsafe" : ""}>${say(`app_${name}`)}: ${say(verdict ? "app_yes" : verdict === false ? "app_no" : "app_unknown")}</b>
    ${[...marks].map((mark, at) => html`<div class=${mark === "N" ? "unsafe" : "muted"}>${MARKS[mark]} ${say(`app_criterion_${name}_${at}`)}</div>`)}</div>`;
  // The tests were of the peak that the last run had.
  if (!station.reliability || peakHz !== station.fpeak) return html`<p class="muted">${say("app_no_sesame")}</p>`;
  return html`<div class="sesame">${part("reliable", station.reliable, station.reliability)}${part("clear", station.clear, station.clarity)}</div>`;
}

function Station({ name, entry, build, change, keys }) {
  const asked = useAsked(`api/curve?${new URLSearchParams({ station: name })}`, build);
  const station = asked.data;
  keys.current.ArrowLeft = keys.current.ArrowRight = null;
  if (!station) return html`<div class="waiting"><${Pending} asked=${asked} /></div>`;
  if (!station.curve) return html`<p class="fault">${say("app_no_curve")}</p>`;
  const peakHz = entry.flat ? null : (entry.fpeak ?? station.fpeak);
  const lowest = entry.f0 ?? (station.f0 < station.fpeak ? station.f0 : null);
  const lowestHz = lowest && lowest < peakHz ? lowest : null;
  // A rejection holds until it is taken back.
  function pick(point, isLowest) {
    if (point && isLowest) change({ f0: Math.min(point.hz, peakHz ?? point.hz), flat: false });
    else if (point) change({ fpeak: point.hz, a0: point.ratio, f0: entry.f0 <= point.hz ? entry.f0 : null, flat: false, accepted: false });
  }
  const peaks = maxima(station.curve);
  keys.current.ArrowLeft = () => pick(peaks.findLast((one) => one.hz < 0.999 * (peakHz ?? Infinity)));
  keys.current.ArrowRight = () => pick(peaks.find((one) => one.hz > 1.001 * (peakHz ?? 0)));
  const band = [station.curve.hz[0], station.curve.hz.at(-1)];
  return html`<div class="station" data-station=${name}>
    <div>
      <p id="peak"><b>${peakHz ? say("app_peak", { hz: Number(peakHz.toPrecision(3)) }) : say("app_no_peak")} ${lowestHz && say("app_lowest", { hz: Number(lowestHz.toPrecision(3)) })}</b> <span class="muted">${say("app_click")}</span></p>
      <${Curve} curve=${station.curve} ...${{ peakHz, lowestHz, band, pick }} />
      <${Sesame} station=${station} peakHz=${peakHz} />
      ${station.remarks.map((text) => html`<p class="doubt" dir="auto">${text}</p>`)}
    </div>
    <div>${station.neighbours.filter((one) => one.curve).map((one) => html`<figure>
      <figcaption>${say("app_neighbour", { name: one.name, km: one.km })}</figcaption>
      <${Curve} small curve=${one.curve} peakHz=${one.fpeak} band=${band} /></figure>`)}</div>
  </div>`;
}

function Hole({ hole, entry, build, change, language }) {
  const leftOut = entry.leave_out ?? [];
  // A test that the last run left out is no longer in its log.
  const tests = [...new Map([...leftOut.map((depth) => [depth, null]), ...hole.tests])].sort((a, b) => a[0] - b[0]);
  const toggle = (depth) => change({ leave_out: leftOut.includes(depth) ? leftOut.filter((one) => one !== depth) : [...leftOut, depth] });
  return html`${hole.remark && html`<p class="doubt" dir="auto">${hole.remark}</p>`}
    <div class="hole-log">
      ${hole.gone ? html`<p>${say("app_absent")}</p>` : html`<img key=${hole.name} alt=${hole.name} src="api/log.png?${new URLSearchParams({ hole: hole.name, language, build })}" />`}
      ${tests.length > 0 && html`<table><tr><th>${say("app_depth")}</th><th>${say("app_blows")}</th><th>${say("app_used")}</th></tr>
        ${tests.map(([depth, blows]) => html`<tr><td>${number(depth)}</td><td><${Verbatim}>${blows ?? "–"}<//></td>
          <td><input type="checkbox" data-depth=${depth} aria-label=${say("app_used")} checked=${!leftOut.includes(depth)} onChange=${() => toggle(depth)} /></td></tr>`)}</table>`}
    </div>`;
}

export function Review({ state, decide, undo, language }) {
  const build = state.results?.build;
  const entries = state.decisions.stations;
  // A name that was typed by hand may be a station's in another spelling, which only the app can tell.
  const known = useRef(new Set());
  const strangers = Object.keys(entries).filter((name) => !known.current.has(name));
  const asked = useAsked(build && "api/review", [build, strangers]);
  const listed = asked.data ?? asked.earlier;
  const [chosen, setChosen] = useState(JSON.parse(sessionStorage.chosen ?? "{}"));
  sessionStorage.chosen = JSON.stringify(chosen);
  const keys = useRef({});
  useLayoutEffect(() => {
    // By the key's place, so that a Persian keyboard works too.
    function pressed(event) {
      const isTyping = event.target.matches("input:not([type=checkbox]), select");
      if (isTyping && ["Enter", "Escape"].includes(event.key)) event.target.blur();
      const action = keys.current[event.code];
      if (isTyping || !action || event.altKey || ((event.ctrlKey || event.metaKey) && event.code !== "KeyZ")) return;
      event.preventDefault();
      action();
    }
    addEventListener("keydown", pressed);
    return () => removeEventListener("keydown", pressed);
  }, []);
  useEffect(() => document.querySelector(".list [aria-current]")?.scrollIntoView({ block: "nearest" }), [chosen]);
  if (!build) return html`<p>${say("app_no_results")}</p>`;
  if (!listed) return html`<${Pending} asked=${asked} />`;

  known.current = new Set([...listed.curves, ...listed.holes].map((one) => one.entry));
  // An excluded hole has left the results, and must still be here to be taken back.
  const absent = Object.keys(entries).filter((name) => !known.current.has(name) && statusOf(entries[name]));
  const lists = { ...listed, absent: absent.map((name) => ({ name, entry: name, tests: [], gone: true })) };
  const kind = lists[chosen.kind]?.length ? chosen.kind : lists.curves.length ? "curves" : "holes";
  const list = lists[kind];
  if (!list.length) return html`<p>${say("app_nothing_to_review")}</p>`;
  const at = Math.max(0, list.findIndex((one) => one.name === chosen.name));
  const current = list[at];
  const entryOf = (one) => (Object.hasOwn(entries, one.entry) ? entries[one.entry] : {});
  const entry = entryOf(current);
  const go = (to) => list[to] && setChosen({ kind, name: list[to].name });
  const change = (values) => decide(["stations", current.entry, (was) => ({ ...was, ...values })]);
  async function judge(verdict) {
    if (verdict !== "reject") go(at + 1); // a rejection stays, for its reason
    if (!(await change(VERDICTS[verdict].entry))) go(at);
  }
  const saveNote = (note, seen) => decide(["stations", current.entry, (was) => unlessChanged(current.name, seen, was?.note, { ...was, note })]);
  const noteOn = say("app_note", { name: current.name });
  const takeBack = async () => {
    const name = await undo();
    go(list.findIndex((one) => one.entry === name));
  };
  const verdicts = Object.keys(VERDICTS).filter((verdict) => kind === "curves" || verdict !== "flat");
  keys.current = {
    ...Object.fromEntries(verdicts.map((verdict) => [`Key${VERDICTS[verdict].key}`, () => judge(verdict)])),
    ArrowDown: () => go(at + 1),
    ArrowUp: () => go(at - 1),
    KeyU: takeBack,
    KeyZ: takeBack,
    KeyN: () => document.querySelector("[name=note]").focus(),
  };
  const label = (one) => {
    const status = statusOf(entryOf(one));
    if (status) return html`<small class="judged">${say(`app_status_${status}`)}</small>`;
    return (one.doubt || one.remark) && html`<small class="doubt">${say(`app_doubt_${one.doubt ?? "singled_out"}`)}</small>`;
  };
  return html`<div class="review">
    <aside>
      <p class="row">${Object.keys(lists).filter((name) => lists[name].length).map((name) => html`<button id=${name} aria-pressed=${name === kind} onClick=${() => setChosen({ kind: name })}>${say(`app_list_${name}`, { n: lists[name].length })}</button>`)}</p>
      <div class="list">${list.map((one, row) => html`<button key=${one.name} aria-current=${row === at ? "true" : null} onClick=${() => go(row)}><${Verbatim}>${one.name}<//>${label(one)}</button>`)}</div>
    </aside>
    <section>
      <div class="row tools">
        <h2><${Verbatim}>${current.name}<//></h2>${label(current)}
        ${verdicts.map((verdict) => html`<button id=${verdict} onClick=${() => judge(verdict)}>${say(`app_do_${verdict}`)} <kbd>${VERDICTS[verdict].key}</kbd></button>`)}
        <button id="undo" onClick=${takeBack}>${say("app_undo")} <kbd>U</kbd></button>
        <button id="reset" disabled=${!statusOf(entry)} onClick=${() => change({ ...UNJUDGED, ...NO_PEAK, leave_out: [] })}>${say("app_reset")}</button>
        <${Field} key=${current.name} name="note" placeholder=${noteOn} aria-label=${noteOn} value=${entry.note} save=${saveNote} />
      </div>
      ${kind === "curves" ? html`<${Station} name=${current.name} ...${{ entry, build, change, keys }} />` : html`<${Hole} hole=${current} ...${{ entry, build, change, language }} />`}
    </section>
  </div>`;
}
