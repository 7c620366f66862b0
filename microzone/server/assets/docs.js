"use strict";
const MOST_SHOWN_BYTES = 200000;
const PATIENCE_MS = 120000;

const make = (tag, properties) => Object.assign(document.createElement(tag), properties);

/** Relative to this page, so that it holds under any path prefix. */
function addressOf(form) {
  let path = form.dataset.path.slice(1);
  const query = new URLSearchParams();
  for (const { name, value, dataset } of form.querySelectorAll("[data-in]")) {
    if (dataset.in === "path") path = path.replace(`{${name}}`, encodeURIComponent(value));
    else if (value) query.append(name, value);
  }
  return Object.assign(new URL(`./${path}`, location.href), { search: query }).href;
}

function bodyOf(form) {
  const [json, file] = [form.querySelector(".body"), form.querySelector(".table")?.files[0]];
  if (!file) return json && new Blob([json.value], { type: "application/json" });
  const body = new FormData();
  body.append("file", file);
  return body;
}

async function shown(content, address) {
  if (content.type === "image/png") return make("img", { src: URL.createObjectURL(content), alt: "The reply" });
  if (!/json|^text|\/xml/.test(content.type) || content.size > MOST_SHOWN_BYTES) {
    const download = decodeURIComponent(new URL(address).pathname.split("/").at(-1));
    return make("a", { href: URL.createObjectURL(content), download, textContent: `Save the reply (${content.size} bytes)` });
  }
  const text = await content.text();
  return make("pre", { textContent: content.type.includes("json") ? JSON.stringify(JSON.parse(text), null, 2) : text });
}

for (const form of document.forms) {
  form.onsubmit = async (event) => {
    event.preventDefault();
    const [output, button, address] = [form.querySelector("output"), form.querySelector("button"), addressOf(form)];
    const { method } = form.dataset;
    const tell = (status, ...content) => output.replaceChildren(make("p", { textContent: `${method} ${address}: ${status}` }), ...content);
    tell("waiting");
    button.disabled = true;
    try {
      const response = await fetch(address, { method, body: bodyOf(form), signal: AbortSignal.timeout(PATIENCE_MS) });
      tell(response.status, await shown(await response.blob(), address));
    } catch (error) {
      tell(error.message);
    }
    button.disabled = false;
  };
}

// Not every browser opens the fold that a link leads into.
addEventListener("hashchange", () => {
  const fold = document.getElementById(location.hash.slice(1))?.closest("details");
  if (fold) Object.assign(fold, { open: true }).scrollIntoView();
});
