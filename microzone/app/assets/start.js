// The first screen: choose a folder, add files, answer the questions, and set the earthquake.
import { html, useState } from "./vendor/preact.js";
import { Pending, RULES, Verbatim, ask, hasPhrase, number, say, typed, unlessChanged, useAsked } from "./shared.js";
import { Plan } from "./plan.js";

const HAZARDS = ["very-high", "high", "moderate", "low"];
const FOLDED = ["recording", "curve", "array", "other", "ignore"];

export function Open({ state, act }) {
  const submit = (event) => (event.preventDefault(), act("api/open", { path: event.target.path.value }));
  const demo = async () => (await act("api/open", { demo: true })) && (location.hash = "run");
  return html`<section class="narrow">
    <h2>${say("app_open")}</h2>
    <p>${say("app_open_hint", { home: state.home })}</p>
    <form onSubmit=${submit} class="row"><input name="path" dir="auto" required aria-label=${say("app_open")} /><button class="main">${say("app_open_button")}</button></form>
    <p class="row">${state.folders.map((path) => html`<button onClick=${() => act("api/open", { path })}><${Verbatim}>${path}<//></button>`)}</p>
    <h2>${say("app_demo")}</h2>
    <p>${say("app_demo_hint")}</p>
    <button id="demo" onClick=${demo}>${say("app_demo_button")}</button>
  </section>`;
}

/** Every file under what was dropped, as [its path, the file]. */
async function filesUnder(entry) {
  if (entry.isFile) return [[entry.fullPath.slice(1), await new Promise((done, fail) => entry.file(done, fail))]];
  const [reader, found] = [entry.createReader(), []];
  for (let some; (some = await new Promise((done, fail) => reader.readEntries(done, fail))).length; ) {
    for (const one of some) found.push(...(await filesUnder(one)));
  }
  return found;
}

function Drop({ setNotice }) {
  const [sending, setSending] = useState(null);
  const [taken, setTaken] = useState([]);
  async function send(files, replace = false) {
    const [kept, failures] = [[], []];
    const visible = files.filter(([name]) => !/(^|\/)\./.test(name));
    for (const [done, [name, file]] of visible.entries()) {
      setSending({ done: done + 1, total: visible.length });
      await ask(`api/files?${new URLSearchParams({ name, replace })}`, file, "PUT").catch((error) =>
        error.key === "app_taken" ? kept.push([name, file]) : failures.push(error));
    }
    setSending(null);
    setTaken(kept);
    const joined = (language) => failures.slice(0, 5).map((one) => one[language]).join(" ") + (failures.length > 5 ? ` (+${failures.length - 5})` : "");
    if (failures.length) setNotice({ en: joined("en"), fa: joined("fa") });
  }
  const chosen = ({ target }) => send([...target.files].map((file) => [file.webkitRelativePath || file.name, file])).then(() => (target.value = ""));
  async function dropped(event) {
    event.preventDefault();
    const entries = [...event.dataTransfer.items].map((item) => item.webkitGetAsEntry()).filter(Boolean);
    send((await Promise.all(entries.map(filesUnder))).flat());
  }
  return html`<div class="drop" onDragOver=${(event) => event.preventDefault()} onDrop=${dropped}>
    <p>${sending ? say("app_sending", sending) : say("app_drop", { gb: RULES.most_gb })}</p>
    <p class="row">
      <label class="button">${say("app_choose_files")}<input id="files" type="file" multiple onChange=${chosen} /></label>
      <label class="button">${say("app_choose_folder")}<input type="file" webkitdirectory=${true} onChange=${chosen} /></label>
    </p>
    ${taken.length > 0 && html`<p id="taken">${say("app_replace_them", { names: taken.slice(0, 5).map(([name]) => name).join(", "), n: taken.length })}
      <button onClick=${() => send(taken, true)}>${say("app_replace")}</button><button onClick=${() => setTaken([])}>${say("app_keep")}</button></p>`}
  </div>`;
}

/** An answer that the user types, where the files suggest none. */
function ownAnswer(question, text, files) {
  if (question.kind === "crs") return { label: text, settings: { crs: text }, files: {} };
  const position = text.trim().split(/[\s,،;]+/).map(typed);
  const choiceOf = (name) => ({ ...files.find((one) => one.name === name).choice, position });
  const settled = (choice) => (RULES.roles.includes(choice.role) ? choice : { ...choice, role: "" });
  return { label: text, settings: {}, files: Object.fromEntries(question.files.map((name) => [name, settled(choiceOf(name))])) };
}

function Question({ question, files, state, decide }) {
  const [answer, setAnswer] = useState(question.kind === "crs" && question.answers.length === 1 ? question.answers[0] : null); // shown, and not yet given
  const preview = useAsked(answer && "api/preview", state.stock, answer);
  const give = () => decide(...["settings", "files"].flatMap((table) => Object.entries(answer[table]).map(([name, value]) => [table, name, () => value])));
  const own = (event) => (event.preventDefault(), setAnswer(ownAnswer(question, event.target.own.value, files)));
  return html`<div class="question">
    <h3>${say(hasPhrase(`app_ask_${question.kind}`) ? `app_ask_${question.kind}` : "app_ask_role")}</h3>
    <p><${Verbatim}>${question.files[0]}<//>${question.files.slice(1, 4).map((name) => html`<br /><${Verbatim}>${name}<//>`)}</p>
    <details open=${question.kind !== "crs"}><summary>${say("app_details")}</summary><p dir="auto">${question.text}</p></details>
    <p class="row">${question.answers.map((one) => html`<button aria-pressed=${one.label === answer?.label} onClick=${() => setAnswer(one)}><${Verbatim}>${one.label}<//></button>`)}</p>
    ${["crs", "position"].includes(question.kind) && html`<form class="row" onSubmit=${own}>
      <label>${say(`app_own_${question.kind}`)} <input name="own" onInput=${() => setAnswer(null)} dir="ltr" required placeholder=${question.kind === "crs" ? "EPSG:32639" : "36.47 52.35"} /></label>
      <button>${say("app_show")}</button></form>`}
    ${answer && !preview.data && html`<${Pending} asked=${preview} />`}
    ${preview.data && html`
      ${Object.entries(preview.data.values).map(([header, values]) => html`<p class="values" dir="auto"><b>${header}</b>: ${values.join(", ")}</p>`)}
      <p><button class="main use" onClick=${give}>${say("app_use")}</button></p>
      <${Plan} map=${preview.data.map} />`}
  </div>`;
}

/** A field that keeps what is being typed until it is saved. `save` also gets the value that typing began on. */
export function Field({ value, save, ...attributes }) {
  const [draft, setDraft] = useState(null);
  const type = (event) => setDraft({ text: event.target.value, seen: draft && !draft.refused ? draft.seen : value });
  async function done(event) {
    const text = event.target.value;
    const isSaved = await save(text.trim(), draft ? draft.seen : value);
    setDraft((now) => (now && now.text !== text ? now : isSaved ? null : { ...now, text, refused: true }));
  }
  return html`<input dir="auto" ...${attributes} data-unsaved=${draft && "yes"} title=${value} value=${draft?.text ?? value ?? ""} onInput=${type} onChange=${done} />`;
}

function Settings({ state, decide }) {
  const settings = state.decisions.settings;
  const set = (name, value, seen) => decide(["settings", name, (now) => unlessChanged(name, seen, now, value || null)]);
  const field = (name, read = String) => html`<label>${say(`app_set_${name}`)}
    <${Field} name=${name} value=${settings[name]} save=${(text, seen) => set(name, text && (read(text) || text), seen)} /></label>`;
  const hazards = [...new Set([...HAZARDS, settings.hazard ?? HAZARDS[0]])];
  return html`<div class="settings">
      <label>${say("app_set_hazard")}
        <select name="hazard" value=${settings.hazard ?? ""} onChange=${(event) => set("hazard", event.target.value, settings.hazard)}>
          <option value="">${say("app_not_set")}</option>
          ${hazards.map((zone) => html`<option value=${zone}>${HAZARDS.includes(zone) ? say(`app_hazard_${zone}`) : zone}</option>`)}
        </select></label>
      ${field("magnitude", typed)}
    </div>
    ${!(settings.hazard && settings.magnitude) && html`<p class="muted">${say("app_without_shaking")}</p>`}
    <details><summary>${say("app_more_settings")}</summary>
      <div class="settings">${["title", "title_fa", "client", "author", "revision", "crs"].map((name) => field(name))}</div></details>`;
}

function Files({ files, decide }) {
  const byRole = new Map(["open", "unused", "named", ...RULES.roles, "other"].map((role) => [role, files.filter((one) => one.role === role)]));
  const give = (file, role) => decide(["files", file.name, (was) => (role ? { ...was, role } : null)]);
  const named = (role) => (hasPhrase(`app_role_${role}`) ? say(`app_role_${role}`) : role);
  return [...byRole].filter(([, own]) => own.length).map(([role, own]) => html`<details key=${role} class="files" open=${!FOLDED.includes(role) && own.length < 12}>
    <summary>${named(role)} (${number(own.length, 6)})</summary>
    ${own.slice(0, 500).map((file) => html`<div class="file" key=${file.name}>
      <span><${Verbatim}>${file.name}<//><small dir="auto">${role === "open" ? "" : file.holds}</small></span>
      <select aria-label=${say("app_change_role")} value="-" onChange=${(event) => give(file, event.target.value)}>
        <option value="-" disabled>${say("app_change_role")}</option><option value="">${say("app_by_content")}</option>
        ${RULES.roles.map((one) => html`<option value=${one}>${named(one)}</option>`)}
      </select></div>`)}
  </details>`);
}

export function Start({ state, decide, run, setNotice }) {
  const asked = useAsked("api/found", state.stock);
  const found = asked.data ?? asked.earlier;
  const questions = found?.questions ?? [];
  const isReady = asked.data?.files.length > 0 && !questions.length && state.job?.state !== "running";
  return html`<div class="columns">
    <section>
      <h2>${say("app_files")}</h2>
      <${Drop} setNotice=${setNotice} />
      ${!asked.data && html`<${Pending} asked=${asked} />`}
      ${found && html`<${Files} files=${found.files} decide=${decide} />`}
    </section>
    <section>
      ${questions.map((question) => html`<${Question} key=${question.text} files=${found.files} ...${{ question, state, decide }} />`)}
      <h2>${say("app_earthquake")}</h2>
      <${Settings} state=${state} decide=${decide} />
      <p class="row"><button id="run" class="main" disabled=${!isReady} onClick=${run}>${say("app_run")}</button>
        ${questions.length > 0 && html`<span class="muted">${say("app_answer_first")}</span>`}</p>
      ${found && !questions.length && html`<h2>${say("app_where")}</h2><${Plan} map=${found.map} />`}
    </section>
  </div>`;
}
