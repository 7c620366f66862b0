// The served page's line to the server. Every address is relative, so that it works under any path prefix.

// `file_ms` is for the stations and outlines, which may be large.
const TIMING = { poll_ms: 4000, answer_ms: 15000, file_ms: 120000 };

/** A request that gave nothing. `reason` is the server's own, or else `key` names our phrase for it. */
class Failure extends Error {
  constructor(key, reason) {
    super(reason ?? key);
    Object.assign(this, { key, reason });
  }
}

/** Fetch, and `read` the reply. The page is of one build, so when the server has another it starts again. */
async function request(address, read = (response) => response.json(), patienceMs = TIMING.answer_ms) {
  const signal = AbortSignal.timeout(patienceMs);
  let response, content;
  try {
    response = await fetch(address, { signal, headers: { "Accept-Language": document.documentElement.lang } });
    content = await (response.ok ? read(response) : response.json());
  } catch {
    // That includes a proxy's own page of error, which is no JSON.
    throw new Failure(signal.aborted ? "timed_out" : "no_server");
  }
  if (response.status === 409) return startAgain();
  if (!response.ok) throw new Failure("no_server", content?.detail);
  return content;
}

/** The address restores the view and the pin. The promise never ends, so nothing more is drawn. */
function startAgain() {
  startAgain.begun ??= new Promise(() => location.reload());
  return startAgain.begun;
}

const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

/** Keeps asking the server how it is, says what is wrong, and draws again what failed once it is mended. */
class Watch {
  constructor(app) {
    Object.assign(this, { app, source: app.source, failure: null, troubles: [], looking: null });
    app.source.onTileError = () => this.failure || this.look();
    document.addEventListener("visibilitychange", () => document.hidden || this.look());
    new MutationObserver(() => this.tell()).observe(document.documentElement, { attributeFilter: ["lang"] });
  }

  async run() {
    for (;;) {
      if (!document.hidden && (await this.look())) await this.recover();
      await pause(TIMING.poll_ms);
    }
  }

  /** Whether the server answers. Callers share a look that is under way. */
  look() {
    this.looking ??= this.ask().finally(() => (this.looking = null));
    return this.looking;
  }

  async ask() {
    const { source } = this;
    let answered = false;
    try {
      const { build, troubles } = await request("page/state");
      const mended = source.missing.length > 0 && troubles.length < this.troubles.length;
      if (build !== source.build || mended) await startAgain();
      [answered, this.troubles] = [true, troubles];
      // A picture tells nothing of why it failed, so it is asked for again.
      if (source.failedTile) await request(source.failedTile, (response) => response.blob());
      this.failure = null;
    } catch (error) {
      this.failure = error;
    }
    this.tell();
    return answered;
  }

  async recover() {
    const { app, source } = this;
    if (source.failedTile && !this.failure) {
      source.failedTile = null;
      app.redraw();
    }
    if (app.asked?.failure) await app.answer(app.asked);
  }

  tell() {
    const { words } = this.app;
    const { failure } = this;
    const texts = this.troubles.map((trouble) => trouble[words.language]);
    if (failure && !failure.reason) texts.unshift(words.say("server_lost"));
    else if (failure && !texts.length) texts.push(failure.reason);
    // A screen reader would read each repetition aloud.
    if (texts.join(" ") !== byId("trouble").textContent) byId("trouble").textContent = texts.join(" ");
  }
}
