// An H/V curve with its spread and its peak. A click names a frequency.
import { html } from "./vendor/preact.js";
import { number, say } from "./shared.js";

const TICKS_HZ = [0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 50];
const SNAP = 0.1; // a click takes the top of a peak that is this near, in ln

const pointsOf = (curve) => curve.hz.map((hz, at) => ({ hz, ratio: curve.ratio[at], sigma: curve.ln_sigma[at] ?? 0 })).filter((one) => one.ratio !== null);

/** The curve's local maxima, from low frequency to high. */
export const maxima = (curve) => pointsOf(curve).filter((one, at, all) => one.ratio > all[at - 1]?.ratio && one.ratio >= all[at + 1]?.ratio);

function pointNear(curve, hz) {
  const apart = (one) => Math.abs(Math.log(one.hz / hz));
  const nearest = (points) => points.reduce((best, one) => (apart(one) < apart(best) ? one : best));
  const peaks = maxima(curve).filter((one) => apart(one) < SNAP);
  return nearest(peaks.length ? peaks : pointsOf(curve));
}

/** `band` is the range of frequency, which neighbours share with their station. */
export function Curve({ curve, peakHz, lowestHz, band, small, pick }) {
  const [width, height, left, foot] = small ? [250, 130, 22, 18] : [720, 330, 40, 36];
  const points = pointsOf(curve).filter((one) => one.hz >= band[0] && one.hz <= band[1]);
  const top = Math.max(3, Math.ceil(1.25 * Math.max(...points.map((one) => one.ratio))));
  const x = (hz) => left + ((width - left - 8) * Math.log(hz / band[0])) / Math.log(band[1] / band[0]);
  const y = (ratio) => height - foot - ((height - foot - 8) * Math.min(ratio, top)) / top;
  const line = (sign) => points.map((one) => `${x(one.hz)} ${y(one.ratio * Math.exp(sign * one.sigma))}`);
  const step = Math.ceil(top / (small ? 3 : 7));
  const ratios = Array.from({ length: Math.floor(top / step) + 1 }, (_, at) => at * step);
  function clicked(event) {
    const at = new DOMPoint(event.clientX, event.clientY).matrixTransform(event.currentTarget.getScreenCTM().inverse());
    pick?.(pointNear(curve, band[0] * (band[1] / band[0]) ** ((at.x - left) / (width - left - 8))), event.shiftKey);
  }
  return html`<svg class="curve ${small ? "small" : "large"}" viewBox="0 0 ${width} ${height}" onClick=${clicked} role="img" aria-label="H/V">
    ${TICKS_HZ.filter((hz) => hz >= band[0] && hz <= band[1]).map((hz) => html`<g data-hz=${hz}><path class="grid" d="M${x(hz)} 8V${height - foot}" /><text x=${x(hz)} y=${height - foot + 13}>${number(hz)}</text></g>`)}
    ${ratios.map((ratio) => html`<path class="grid" d="M${left} ${y(ratio)}H${width - 8}" /><text x=${left - 10} y=${y(ratio) + 4}>${number(ratio)}</text>`)}
    <path class="limit" d="M${left} ${y(2)}H${width - 8}" />
    ${points.length > 0 && html`<path class="spread" d="M${[...line(1), ...line(-1).reverse()].join("L")}Z" /><path class="ratio" d="M${line(0).join("L")}" />`}
    ${lowestHz && html`<path class="peak lowest" d="M${x(lowestHz)} 8V${height - foot}" />`}
    ${peakHz && html`<path class="peak" d="M${x(peakHz)} 8V${height - foot}" />`}
    ${!small && html`<text x=${width / 2} y=${height - 4}>${say("app_frequency")}</text><text transform="translate(11 ${height / 2}) rotate(-90)">H/V</text>`}
  </svg>`;
}
