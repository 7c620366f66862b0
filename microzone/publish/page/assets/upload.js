// The served page's place to drop a table of points.

/** The server's message without its advice on options, which a reader of the page cannot give. */
function withoutOptions(message) {
  const sentences = message.replace(/,? or (give )?--(?:(?!\. ).)*/g, "").split(/(?<=\.) /);
  return sentences.filter((text) => !/--[a-z]|curl |\/api\//.test(text)).join(" ");
}

function offerUpload(app) {
  const { words, source } = app;
  const [drop, chooser, zones] = ["drop", "table", "table-zone"].map(byId);
  const codes = source.regions.flatMap(({ bounds: [west, south, east, north] }) =>
    Array.from({ length: utmZoneAt(east) - utmZoneAt(west) + 1 }, (_, n) => (south + north < 0 ? 32700 : 32600) + utmZoneAt(west) + n));
  const nameZones = () => {
    const chosen = zones.value;
    const options = [...new Set(codes)].sort().map((code) => el("option", { value: code }, utmName({ zone: code % 100, southern: code > 32700 }, words)));
    zones.replaceChildren(el("option", { value: "" }, words.say("hazard_none")), ...options);
    zones.value = chosen;
  };
  nameZones();
  new MutationObserver(nameZones).observe(document.documentElement, { attributeFilter: ["lang"] });

  const tell = (...content) => byId("uploaded").replaceChildren(...content.filter(Boolean));
  const caution = (text) => text && el("p", { class: "caution", dir: "auto" }, verbatim(text));
  let [latest, answers] = [0, null];
  /** `columns` are the server's own offer of how to read swapped coordinates. */
  async function send(file, columns = []) {
    if (!file) return;
    const turn = ++latest; // the same file may be sent twice
    const name = { file: isolated(file.name) };
    tell(el("p", { class: "muted" }, words.say("upload_busy", name)));
    const zone = zones.value && zones.selectedOptions[0].textContent; // it may be left from the last table
    const body = new FormData();
    body.append("file", file);
    const query = new URLSearchParams({ format: "xlsx", language: words.language, ...(zones.value && { crs: `EPSG:${zones.value}` }), ...(app.only && { region: app.only.name }), ...(app.hazard && { hazard: app.hazard }) });
    for (const column of columns) query.append("column", column);
    try {
      const response = await fetch(`api/points?${query}`, { method: "POST", body });
      const content = await (response.ok ? response.blob() : response.json().catch(() => ({ detail: `${response.status} ${response.statusText}` }))); // a proxy's refusal is no JSON
      if (turn !== latest) return;
      if (!response.ok) {
        const needsZone = !zones.value && content.detail.includes("--crs");
        tell(caution(words.say("upload_failed", name)), caution(withoutOptions(content.detail)), needsZone && caution(words.say("upload_needs_zone")));
        return;
      }
      URL.revokeObjectURL(answers);
      answers = URL.createObjectURL(content);
      const saved = `${file.name.replace(/\.[^.]*$/, "")}_answers.xlsx`;
      const link = el("a", { href: answers, download: saved }, el("bdi", {}, verbatim(saved)));
      const warnings = JSON.parse(response.headers.get("Microzone-Warnings") ?? "[]");
      const { answered, unanswered, swap } = JSON.parse(response.headers.get("Microzone-Rows"));
      const counts = words.say("upload_counted", { answered: String(answered), unanswered: String(unanswered) });
      const swapper = swap && el("button", { type: "button", id: "table-swap" }, words.say("upload_swap"));
      if (swapper) swapper.onclick = () => send(file, swap);
      tell(
        el("p", { class: "words" }, `${words.say("upload_done")} `, link),
        el("p", { class: unanswered ? "caution" : "words" }, unanswered ? `${counts} ${words.say("upload_reasons")}` : counts),
        zone && el("p", { class: "words" }, words.say("upload_read_in", { zone })),
        swap && el("p", { class: "caution" }, words.say("upload_swapped")),
        swapper,
        ...warnings.map(withoutOptions).map(caution),
      );
      if (!swap) link.click();
    } catch {
      if (turn === latest) tell(caution(words.say("upload_failed", name)), caution(words.say("no_server")));
    }
  }

  chooser.onchange = () => {
    send(chooser.files[0]);
    chooser.value = ""; // so that the same file can be chosen again
  };
  // A file dropped a little wide would replace the page, so the whole window takes it.
  const carriesFile = (event) => event.dataTransfer.types.includes("Files");
  addEventListener("dragover", (event) => {
    if (!carriesFile(event)) return;
    event.preventDefault();
    drop.classList.add("over");
  });
  addEventListener("dragleave", () => drop.classList.remove("over"));
  addEventListener("drop", (event) => {
    if (!carriesFile(event)) return;
    event.preventDefault();
    drop.classList.remove("over");
    byId("upload").open = true;
    drop.scrollIntoView({ block: "center" });
    send(event.dataTransfer.files[0]);
  });
  byId("upload").hidden = false;
}
