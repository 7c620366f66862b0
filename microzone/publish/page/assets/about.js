// What the panel says of a map as a whole.

function regionName({ region, region_fa: persian }, words) {
  if (words.has(`region_${region}`)) return words.say(`region_${region}`);
  return (words.language === "fa" && persian) || region;
}

/** A stored line, with the English that we ourselves put in it turned to the page's language. */
function requoted(text, words) {
  const quoted = Object.entries(words.table).filter(([key]) => key.startsWith("quoted_"));
  return quoted.reduce((sofar, [, phrase]) => sofar.replaceAll(phrase.en, phrase[words.language]), text);
}

/** What a credit is for is translated, and whom it names stays as published. */
function creditLine(line, words) {
  const [, subject, names] = /^(.+?): (.*)$/s.exec(line) ?? [];
  if (words.language === "en" || !subject) return verbatim(line);
  return [termText("credit", subject.replace("'", ""), words), ": ", el("bdi", {}, verbatim(requoted(names, words)))];
}

function mapNotes(info, missing, words) {
  const texts = [
    ...info.notes.map((note) => requoted(note[words.language], words)),
    ...(info.coarsened ? [words.say("coarsened", info.coarsened)] : []),
    ...(info.stations_trimmed ? [words.say("stations_trimmed")] : []),
    ...missing.map((file) => words.say("not_shown", { file: isolated(file) })),
    ...Object.entries(info.left_out).map(([quantity, reason]) =>
      words.say("left_out", { name: quantityName(quantity, info, words), reason: isolated(reason[words.language]) })),
  ];
  if (!texts.length) return [];
  const heading = el("h2", { class: "heading" }, `${words.say("about")}: `, el("bdi", {}, regionName(info, words)));
  return [heading, ...texts.map((text) => el("p", { class: "caution" }, text))];
}

function mapCredits(info, words) {
  const made = words.say("made", { version: isolated(ownDigits(info.version)), date: isolated(ownDigits(info.created.slice(0, 10))), cell: info.cell_m });
  const lines = [...info.credits.map((line) => creditLine(line, words)), words.say("page_credits"), made];
  return [el("h2", { class: "heading" }, words.say("sources")), el("ul", {}, lines.map((line) => el("li", { dir: "auto" }, line)))];
}

/** Links to a map's files. `info` is one of `source.regions`. */
function downloadLinks(info, source, words) {
  const title = (file) => {
    if (!file.endsWith(".tif")) return words.say(`download_${file.split(".").at(-1)}`);
    const name = file.slice(0, -".tif".length);
    if (name.endsWith("_probability_mapped")) return words.say("download_mapped_chance");
    return layerOf(info, name) ? layerName(layerOf(info, name), info, words) : words.say(`name_${name}`);
  };
  const links = info.downloads.map((file) =>
    el("li", {}, el("a", { href: source.fileAddress(info, file), download: file }, title(file)), el("bdi", { class: "muted" }, verbatim(file))));
  return [
    el("p", { class: "muted" }, info.synthetic && `${words.say("synthetic_stamp")}: `, words.say("download_of", { region: isolated(regionName(info, words)) }),
      source.grids && ` ${words.say("download_beside")}`),
    el("ul", {}, links),
  ];
}
