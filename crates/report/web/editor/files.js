// Saving, exporting and importing, and the bar that says how the file and the work stand.
import { byId, checked, control, radios } from "../dom.js";
import { Fields } from "./fields.js";
import { Refusal } from "./link.js";
import { agrees, attempt, button, dialog, say } from "./notices.js";

/** The largest spreadsheet that fits in a request, as base 64: MOST_BYTES, in the server's guard.rs. */
const MOST_SHEET_BYTES = 11 * 2 ** 20;

/** @type {import("./fields.js").Slot[]} */
const SETTINGS = [
  { name: "objective", shape: "keyword", label: "objective", words: ["fair", "shape", "area", "displacement"] },
  { name: "seams", shape: "keyword", label: "seams", words: ["keep", "curvature", "free"] },
  { name: "tolerance", shape: "tolerance", label: "tolerance" },
];

/** What the stages of the work are called. @type {Record<string, string>} */
const STAGES = { iterating: "solving" };

export class Files {
  /** @param {import("./link.js").Link} link */
  constructor(link) {
    this.link = link;
    for (const name of ["undo", "redo", "cancel"]) byId(name).onclick = () => attempt(() => link.command(name));
    byId("save").onclick = () => attempt(() => this.save());
    byId("export").onclick = () => attempt(() => this.export());
    byId("import").onclick = () => control("sheet").click();
    control("sheet").onchange = () => attempt(() => this.import());
    for (const radio of radios("format")) radio.onchange = () => this.nameExport();
    this.settings = new Fields((values) => {
      attempt(() => link.edit([{ op: "settings", values }]));
    });
    byId("settings").append(this.settings.element);
    /** The banner's text, which is kept so that its buttons are. */
    this.warning = "";
  }

  show() {
    const [{ link }, { document: problem, status }] = [this, this.link.parts];
    if (!problem || !status) return;
    document.title = `${problem.unsaved ? "• " : ""}${problem.file} · unknot`;
    byId("file").textContent = problem.file;
    byId("unsaved").textContent = problem.unsaved ? "not saved" : "saved";
    control("undo").disabled = !problem.canUndo;
    control("redo").disabled = !problem.canRedo;
    byId("save").classList.toggle("primary", problem.unsaved);
    this.settings.show(SETTINGS, problem.settings);

    const { work, stopped, trouble, changedOnDisk } = status;
    byId("work").hidden = !work || link.lost;
    byId("verdict").classList.toggle("stale", !status.diagnosed);
    byId("conflicts").classList.toggle("stale", !status.diagnosed);
    if (work) {
      byId("stage").textContent = STAGES[work.stage] ?? work.stage;
      if (work.total > 0) byId("progress").setAttribute("value", String(work.done / work.total));
      else byId("progress").removeAttribute("value");
    }
    if (link.lost) {
      const again = `Run unknot edit on ${problem.source}, and go on in the page that it opens.`;
      this.warn(`unknot has stopped. ${trouble ? "" : "Your edits are kept. "}${again}`);
    } else if (changedOnDisk) {
      const reload = button("Load it", () => this.reload());
      this.warn(
        `${problem.file} has changed on disk.`,
        reload,
        button("Save over it", () => this.save()),
      );
    } else if (stopped && !work)
      this.warn(
        stopped,
        button("Solve again", () => link.command("solve")),
      );
    else this.warn(trouble ?? "");
  }

  /** @param {string} text @param {HTMLElement[]} buttons */
  warn(text, ...buttons) {
    if (text !== this.warning) byId("banner").replaceChildren(text, ...buttons);
    byId("banner").hidden = text === "";
    this.warning = text;
  }

  /** Gives a command, and again with `force` if it would replace something and the designer agrees.
   * @param {string} command @param {object} details */
  async writing(command, details = {}) {
    try {
      return await this.link.command(command, details);
    } catch (error) {
      if (!(error instanceof Refusal && error.overridable)) throw error;
      const isAgreed = await agrees(error.message, "Replace it");
      return isAgreed ? this.link.command(command, { ...details, force: true }) : null;
    }
  }

  async save() {
    const answer = await this.writing("save");
    if (answer) say(`Saved ${this.link.document.file}.`);
  }

  async reload() {
    const { unsaved, file } = this.link.document;
    if (!unsaved || (await agrees(`Your edits to ${file} are not saved. Load it in their place?`, "Load it")))
      await this.link.command("reload");
  }

  nameExport() {
    const [stem, format] = [this.link.document.file.replace(/\.[^.]*$/, ""), checked("format")];
    control("export-name").value = format === "report" ? `${stem}-report` : `${stem}-deformed.${format}`;
  }

  async export() {
    this.nameExport();
    if ((await dialog("exporting")) !== "yes") return;
    const [name, isReport] = [control("export-name").value.trim(), checked("format") === "report"];
    const answer = await this.writing(isReport ? "report" : "export", { name });
    if (answer) say([`Wrote ${answer.path}.`, ...answer.notes].join(" "));
  }

  async import() {
    const file = control("sheet").files?.[0];
    if (!file) return;
    if (file.size > MOST_SHEET_BYTES)
      return say(`${file.name} is too large to send. Import it in the problem file.`, true);
    const bytes = new Uint8Array(await file.arrayBuffer());
    control("sheet").value = "";
    const content = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
    const { path } = await this.link.command("import", { name: file.name, content });
    say(`The problem now imports ${path}, from its own folder.`);
  }
}
