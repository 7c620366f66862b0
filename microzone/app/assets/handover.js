// The last screen: the map, the zones, the reports, and all the results in one file.
import { html } from "./vendor/preact.js";
import { Verbatim, number, say, useAsked } from "./shared.js";

function Zones({ build, language }) {
  const zones = useAsked("api/zones", build).data ?? [];
  const figure = (cell) => (cell ? number(Number(cell), 3) : "–");
  return zones.length > 0 && html`<h2>${say("app_zones")}</h2>
    <table id="zones"><tr>${["app_zone", "app_area", "app_class", "app_vs30"].map((key) => html`<th>${say(key)}</th>`)}</tr>
      ${zones.map((one) => html`<tr><td><${Verbatim}>${(language === "fa" && one.name_fa) || one.zone}<//></td>
        <td>${figure(one.area_km2)}</td><td>${one.class2800 || "–"}</td><td>${figure(one.vs30)}</td></tr>`)}</table>
    <p class="muted">${say("app_zones_hint")}</p>`;
}

export function HandOver({ state, language }) {
  const { results } = state;
  if (!results) return html`<p>${say("app_no_results")}</p>`;
  const open = (href, key) => html`<a class="button" href=${href} target="_blank" rel="noopener">${say(key)}</a>`;
  const download = (href, key, look = "") => html`<a class="button ${look}" href=${href} download>${say(key)}</a>`;
  return html`<div class="columns">
    <section class="links">
      <h2>${say("app_results")}</h2>
      ${open(`results/map/index.html#lang=${language}`, "app_link_map")}
      ${open("results/index.html", "app_link_front")}
      ${Object.entries(results.reports).map(([own, name]) => download(`results/${name}`, `app_link_report_${own}`))}
      ${download("results/tables.xlsx", "app_link_tables")}
      ${download("results.zip", "app_link_all", "main")}
      <p class="muted">${say("app_on_disk", { folder: `${state.folder}/results` })}</p>
    </section>
    <section>
      <${Zones} build=${results.build} language=${language} />
      ${results.findings.map((line) => html`<p dir="auto">${line}</p>`)}
    </section>
  </div>`;
}
