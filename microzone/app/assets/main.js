// The frame: the four steps, the language, and the folder's state, which is asked for every second.
import { html, render, useEffect, useRef, useState } from "./vendor/preact.js";
import { Verbatim, ask, page, say } from "./shared.js";
import { Open, Start } from "./start.js";
import { Run } from "./run.js";
import { Review } from "./review.js";
import { HandOver } from "./handover.js";

const SCREENS = { start: Start, run: Run, review: Review, hand: HandOver };

function App() {
  const [state, setState] = useState(null);
  const [notice, setNotice] = useState(null);
  const [lost, setLost] = useState(null);
  const [screen, setScreen] = useState(location.hash.slice(1));
  const [language, setLanguage] = useState(page.language);
  // Requests go one at a time, so that an older state never lands on a newer one.
  const queue = useRef(Promise.resolve());
  const latest = useRef(null);
  const undone = useRef([]);

  const inTurn = (work) => (queue.current = queue.current.then(work, work));
  const take = (fresh) => {
    if (latest.current?.fault && !fresh.fault) setNotice((old) => old?.unsaved && { unsaved: old.unsaved });
    if (JSON.stringify(fresh) !== JSON.stringify(latest.current)) setState((latest.current = fresh));
  };
  const refresh = () => ask("api/state").then((fresh) => (take(fresh), setLost(null)), setLost);

  /** Make a request that changes something. `body` may be a function, which is called in its turn. */
  const act = (path, body = {}, unsaved = null) =>
    inTurn(async () => {
      try {
        const fresh = await ask(path, typeof body === "function" ? body() : body);
        setNotice(null);
        await (fresh ? take(fresh) : refresh());
        return true;
      } catch (error) {
        setNotice({ en: error.en, fa: error.fa, unsaved });
        await refresh();
        return false;
      }
    });

  /** Each change is [table, name, a function from the entry that was seen to the new one]. */
  async function decide(...changes) {
    let edits;
    const listed = () =>
      (edits = changes.map(([table, name, change]) => {
        const entries = latest.current.decisions[table];
        const was = Object.hasOwn(entries, name) ? entries[name] : null;
        return { table, name, was, value: change(was) };
      }));
    if (!(await act("api/edits", listed, changes[0][1]))) return false;
    const now = latest.current.decisions;
    undone.current.push(edits.map(({ table, name, was }) => ({ table, name, was: now[table][name] ?? null, value: was })));
    return true;
  }

  /** Take back this tab's last decision, and give the name that it was about. */
  async function undo() {
    await queue.current;
    const edits = undone.current.pop();
    if (edits && (await act("api/edits", edits))) return edits[0].name;
  }

  useEffect(() => {
    const poll = () => inTurn(refresh).then(() => setTimeout(poll, 1000));
    poll();
    addEventListener("beforeunload", (event) => document.querySelector("[data-unsaved]") && event.preventDefault());
    addEventListener("hashchange", () => setScreen(location.hash.slice(1)));
  }, []);

  page.language = localStorage.language = language;
  Object.assign(document.documentElement, { lang: language, dir: language === "fa" ? "rtl" : "ltr" });
  if (!state) return null;
  const running = state.job?.state === "running";
  if (running && !screen) location.hash = "run"; // a tab that opens on a run stays with it
  const shown = Object.hasOwn(SCREENS, screen) ? screen : "start";
  const Screen = !state.folder ? Open : SCREENS[shown];
  const run = async () => (await act("api/run")) && (location.hash = "run");
  const stale = state.results?.stale ?? [];
  const reason = !lost && !state.fault && notice?.[language];
  return html`
    <header>
      <h1>Microzone ${state.name && html`<span title=${state.folder}><${Verbatim}>${state.name}<//></span>`}</h1>
      <nav>${state.folder && Object.keys(SCREENS).map((name) => html`<a href="#${name}" aria-current=${name === shown ? "page" : null}>${say(`app_screen_${name}`)}</a>`)}</nav>
      <button id="language" onClick=${() => setLanguage(language === "fa" ? "en" : "fa")}>${language === "fa" ? "English" : "فارسی"}</button>
    </header>
    ${state.results?.synthetic && html`<p class="banner synthetic">${say("app_synthetic")}</p>`}
    ${lost && html`<p class="banner fault" role="alert">${lost[language]}</p>`}
    ${notice && html`<p class="banner fault" role="alert" id="notice">
      ${notice.unsaved && html`<b>${say("app_unsaved", { name: notice.unsaved })}</b>`}<span dir="auto">${reason}</span>
      <button onClick=${() => setNotice(null)}>${say("app_close")}</button></p>`}
    ${state.fault && html`<p class="banner fault" role="alert" dir="auto">${state.fault}</p>`}
    ${stale.length > 0 && !running && html`<p class="banner stale" id="stale">
      ${say("app_stale", { parts: stale.map((part) => say(`app_part_${part}`)).join(say("app_comma")) })}
      <button onClick=${run}>${say("app_run_again")}</button></p>`}
    ${running && shown !== "run" && html`<p class="banner stale"><a href="#run">${say("app_state_running")}</a></p>`}
    <main>${!state.fault && html`<${Screen} ...${{ state, act, decide, undo, run, setNotice, language }} />`}</main>`;
}

render(html`<${App} />`, document.body);
