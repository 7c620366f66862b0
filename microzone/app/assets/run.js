// The second screen: a run's progress, its end, and the problems of the last results.
import { html } from "./vendor/preact.js";
import { Verbatim, hasPhrase, number, say, useAsked } from "./shared.js";

/** A step goes by its first word, since the rest may be a name. */
function stepName(name) {
  const keys = [name, name.split(" ")[0]].map((words) => `app_step_${words.toLowerCase().replaceAll(" ", "_")}`);
  return say(keys.find(hasPhrase) ?? "app_step_other");
}

function Steps({ job }) {
  const steps = new Map();
  // A step that has no name of its own is shown only while it lasts.
  for (const step of job.steps.filter((one, at) => stepName(one.name) !== say("app_step_other") || at === job.steps.length - 1)) {
    steps.delete(stepName(step.name));
    steps.set(stepName(step.name), step);
  }
  return html`<ol class="steps">${[...steps].map(([name, step], at) => {
    const isPast = at < steps.size - 1 || job.state === "finished";
    const counts = !isPast && step.total > 1;
    return html`<li><span>${name}</span>
      ${isPast ? "✓" : job.state === "running" && (counts ? html`<progress max=${step.total} value=${step.done} />` : html`<progress />`)}
      ${counts && say("app_of", step)}</li>`;
  })}</ol>`;
}

function Problems({ build }) {
  const groups = useAsked("api/problems", build).data ?? [];
  return groups.map(({ name, problems }) => html`<details class="problems" open=${!name && problems.length < 6}>
    <summary class=${problems[0].gravity}>${name ? html`<${Verbatim}>${name}<//>` : say("app_whole_study")} (${number(problems.length)})
      <small dir="auto">${problems[0].text.replace(`${name}: `, "")}</small></summary>
    ${problems.map((one) => html`<p dir="auto" class=${one.gravity}>${one.text}</p>`)}
  </details>`);
}

export function Run({ state, act, run }) {
  const { job, results } = state;
  const running = job?.state === "running";
  const hasFailed = ["failed", "killed"].includes(job?.state);
  return html`<div class="columns">
    <section>
      <h2 id="job" data-state=${job?.state}>${say(job ? `app_state_${job.state}` : "app_not_run")}</h2>
      ${hasFailed && job.reason && html`<p class="fault reason" dir="auto">${job.reason}</p>`}
      ${job && !running && job.state !== "finished" && results && html`<p>${say("app_last_stay")}</p>`}
      ${running && html`<p class="muted">${say("app_may_close")}</p>`}
      <p class="row">
        ${running ? html`<button id="cancel" onClick=${() => act("api/cancel")}>${say("app_cancel")}</button>`
          : html`<button id="run" class=${results ? "" : "main"} onClick=${run}>${say(results ? "app_run_again" : "app_run")}</button>`}
        ${!running && results && html`<a class="button main" href="#review">${say("app_to_review")}</a><a class="button" href="#hand">${say("app_to_results")}</a>`}
      </p>
      ${job && html`<${Steps} job=${job} />`}
    </section>
    ${results && html`<section><h2>${say("app_problems")}</h2><p class="muted">${say("app_problems_hint")}</p><${Problems} build=${results.build} /></section>`}
  </div>`;
}
