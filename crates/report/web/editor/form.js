// The form of one constraint, made from what its kind takes.
import { make } from "../dom.js";
import { Fields } from "./fields.js";
import { button, reason } from "./notices.js";
import { removalOf } from "./selection.js";

/** @type {import("./fields.js").Slot[]} */
const COMMON_SLOTS = [
  { name: "priority", shape: "number", label: "priority", blank: "1", help: "What it costs to give up." },
  { name: "tolerance", shape: "number", label: "tolerance", blank: "the problem's", help: "How far it may be missed." },
];

/** The boxes to tick: the key, its label, and what it means. */
const FLAGS = [
  ["required", "Required", "No way out gives it up."],
  ["soft", "Measurement", "It is fitted, and need not be met."],
];

export class Form {
  /** @param {import("./link.js").Link} link @param {(name: string) => void} onRename */
  constructor(link, onRename) {
    this.link = link;
    this.onRename = onRename;
    /** @type {Entry | null} */
    this.entry = null;
    /** Changes are made in turn, each to what the last one left. @type {Promise<void>} */
    this.last = Promise.resolve();
    this.fields = new Fields((values) => this.change(values));
    this.flags = FLAGS.map(([key]) => {
      const box = Object.assign(document.createElement("input"), { type: "checkbox" });
      box.onchange = () => this.change({ [key]: box.checked || null });
      return box;
    });
    this.fault = Object.assign(make("p", "fault"), { role: "alert" });
    const flags = FLAGS.map(([, label, title], k) => Object.assign(make("label", "", this.flags[k], label), { title }));
    this.actions = make(
      "div",
      "actions",
      ...flags,
      button("Delete", () => this.remove(), "link"),
    );
    this.note = make("p", "quiet");
    this.element = make("div", "form", this.note, this.fields.element, this.fault, this.actions);
  }

  /** @param {Entry} entry @param {Kind[]} kinds */
  show(entry, kinds) {
    if (entry.name !== this.entry?.name) this.fault.textContent = "";
    this.entry = entry;
    const { stated, sheet } = entry;
    const keys = kinds.find((kind) => kind.name === stated.type)?.keys ?? [];
    const slots = keys
      .filter((key) => key.need !== "one" || stated[key.name] !== undefined)
      .map(({ name, shape, help, words }) => {
        const choices = shape === "region" ? Object.keys(this.link.document.regions) : words;
        return { name, shape, help, label: name, words: choices.length > 0 ? choices : undefined };
      });
    const name = stated.import === undefined ? [{ name: "name", shape: "text", label: "name" }] : [];
    this.note.textContent = sheet ? `A row of ${sheet}. If you change it, it moves into the problem file.` : "";
    this.fields.show([...name, ...slots, ...COMMON_SLOTS], stated);
    FLAGS.forEach(([key], k) => (this.flags[k].checked = stated[key] === true));
  }

  /** @param {Stated} values */
  change(values) {
    const { link, entry } = this;
    link.count(1);
    this.last = this.last.then(async () => {
      const now = link.document.entries.find((own) => own.name === entry?.name) ?? this.entry;
      try {
        if (!now) return;
        await link.edit([{ op: "set", section: "constraints", item: now.item, values: restated(values) }]);
        this.fault.textContent = "";
        if (values.name !== undefined) this.onRename(values.name);
      } catch (error) {
        this.fault.textContent = reason(error);
        FLAGS.forEach(([key], k) => (this.flags[k].checked = now?.stated[key] === true));
      } finally {
        link.count(-1);
      }
    });
  }

  async remove() {
    if (this.entry) await this.link.edit(removalOf(this.link.document, this.entry));
  }
}

/** An amount is a value or limits, so one takes the place of the other. @param {Stated} values */
function restated(values) {
  const isSet = (/** @type {string} */ key) => (values[key] ?? null) !== null;
  const gone = isSet("min") || isSet("max") ? { value: null } : isSet("value") ? { min: null, max: null } : {};
  return { ...gone, ...values };
}
