// Where the stations fall: among themselves and the boundary, and in the country.
import { html } from "./vendor/preact.js";
import { page, say } from "./shared.js";

const MOST_NAMES = 40;

/** A function from [lon, lat] to a box of this size that holds all the `places`. */
function fitted(places, width, height, margin) {
  const ends = (values) => values.reduce(([low, high], x) => [Math.min(low, x), Math.max(high, x)], [Infinity, -Infinity]);
  const [[west, east], [south, north]] = [0, 1].map((axis) => ends(places.map((place) => place[axis])));
  const shrink = Math.cos(((south + north) * Math.PI) / 360);
  const scale = Math.min((width - 2 * margin) / Math.max((east - west) * shrink, 1e-3), (height - 2 * margin) / Math.max(north - south, 1e-3));
  return ([lon, lat]) => [width / 2 + (lon - (west + east) / 2) * shrink * scale, height / 2 - (lat - (south + north) / 2) * scale];
}

const outline = (rings, place) => rings.map((ring) => `M${ring.map(place).join("L")}Z`).join("");

function Country({ map }) {
  const place = fitted([...map.country.flat(), [map.lon, map.lat]], 110, 100, 5);
  const [x, y] = place([map.lon, map.lat]);
  return html`<g><path class="country" d=${outline(map.country, place)} /><circle class="here" cx=${x} cy=${y} r="4" /></g>`;
}

export function Plan({ map }) {
  const places = [...map.points.map((one) => [one.lon, one.lat]), ...map.boundary.flat()];
  if (!places.length) return html`<p class="muted">${say("app_nothing_placed")}</p>`;
  const fit = fitted(places, 420, 380, 24);
  const place = (position) => fit(position).map((at, axis) => at + (axis ? 0 : 110));
  const where = { lat: map.lat, lon: map.lon, town: map.town?.[page.language], km: map.town?.km };
  return html`<figure>
    <svg class="plan" viewBox="0 0 540 380" role="img" aria-label=${say("app_where")}>
      ${map.country && html`<${Country} map=${map} />`}
      <path class="boundary" d=${outline(map.boundary, place)} />
      ${map.points.map((one) => {
        const [x, y] = place([one.lon, one.lat]);
        return html`<g class=${one.kind} transform="translate(${x} ${y})"><title>${one.station}</title>
          ${one.kind === "hole" ? html`<path d="M0-5 5 4H-5Z" />` : html`<circle r="4" />`}
          ${map.points.length <= MOST_NAMES && html`<text x="6" y="-3">${one.station}</text>`}</g>`;
      })}
    </svg>
    <figcaption>
      ${map.points.length > 0 && say(!map.town ? "app_far" : map.town.km < 2 ? "app_at" : "app_near", where)}
      <span class="recording"> ● </span>${say("app_key_recording")}<span class="hole"> ▲ </span>${say("app_key_hole")}
    </figcaption>
  </figure>`;
}
