// The line to the server, which holds the problem. The page keeps nothing of its own, so a reload loses nothing.
import { unpacked } from "../data.js";

/** How long to wait before asking a server that did not answer, in milliseconds. */
const RETRY = 1500;

/** A request that the server refused. */
export class Refusal extends Error {
  /** @param {string} message @param {boolean} overridable Whether it would be done if the designer insisted. */
  constructor(message, overridable) {
    super(message);
    this.overridable = overridable;
  }
}

export class Link {
  constructor() {
    /** The newest of each part. @type {Partial<Parts>} */
    this.parts = {};
    /** The version of those. */
    this.version = 0;
    /** How many requests are not yet answered and shown. */
    this.pending = 0;
    this.lost = false;
    /** Called with the names of the parts that have changed. @type {(changed: Set<string>) => void} */
    this.onChange = () => {};
    /** Called when neither the server nor the page has anything left to do. */
    this.onIdle = () => {};
    /** Those who wait for a version. @type {{version: number, resume: (value?: unknown) => void}[]} */
    this.waiting = [];
  }

  /** The problem as it stands. */
  get document() {
    return /** @type {DocumentPart} */ (this.parts.document);
  }

  /** @param {string} path @param {unknown} body */
  async post(path, body) {
    const response = await fetch(`/${path}${location.search}`, { method: "POST", body: JSON.stringify(body) });
    if (response.ok) return response;
    const { error } = await response.json();
    throw new Refusal(error, response.status === 409);
  }

  /** The answer to a request, once the page shows what it changed. @param {string} path @param {unknown} body */
  async ask(path, body) {
    this.count(1);
    document.body.toggleAttribute("data-selecting", path === "describe");
    try {
      const answer = await (await this.post(path, body)).json();
      const { version = 0 } = answer;
      if (version > this.version) await new Promise((resume) => this.waiting.push({ version, resume }));
      return answer;
    } finally {
      document.body.removeAttribute("data-selecting");
      this.count(-1);
    }
  }

  /** @param {string} name @param {object} [details] */
  command(name, details) {
    return this.ask("command", { command: name, ...details });
  }

  /** @param {Edit[]} edits */
  edit(edits) {
    return this.command("edit", { edits });
  }

  /** Tells assistive tools, and tests, whether the page is still to change. */
  count(change = 0) {
    this.pending += change;
    const isBusy = () => this.pending > 0 || this.parts.status?.work !== null;
    if (!isBusy()) this.onIdle();
    document.body.ariaBusy = String(isBusy());
  }

  /** Follows the server for ever. It answers when something has changed, with just the parts that have. */
  async follow() {
    for (;;) {
      const next = this.post("next", { after: this.version });
      const buffer = await next.then((response) => response.arrayBuffer()).catch(() => null);
      const [changed, lost] = [buffer ? this.take(buffer) : new Set(), !buffer];
      if (lost !== this.lost) changed.add("status");
      this.lost = lost;
      this.onChange(changed);
      this.count();
      const [ready, still] = [true, false].map((is) =>
        this.waiting.filter(({ version }) => (lost || version <= this.version) === is),
      );
      this.waiting = still;
      for (const { resume } of ready) resume();
      // Whatever changes while a frame is drawn comes as one answer, so a slow screen skips shapes and never lags.
      await new Promise((resume) => (lost ? setTimeout(resume, RETRY) : requestAnimationFrame(resume)));
    }
  }

  /** The length of a list of the parts, that list, and the parts. An empty one is gone. @param {ArrayBuffer} buffer */
  take(buffer) {
    let at = 4 + new DataView(buffer).getUint32(0, true);
    /** @type {{version: number, parts: [keyof Parts, number][]}} */
    const { version, parts } = JSON.parse(new TextDecoder().decode(buffer.slice(4, at)));
    for (const [name, size] of parts) this.parts[name] = size ? unpacked(buffer.slice(at, (at += size))) : undefined;
    this.version = version;
    return new Set(parts.map(([name]) => /** @type {string} */ (name)));
  }
}
