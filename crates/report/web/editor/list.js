// The list of constraints, each with its state. The one that is open has its form under it.
import { byId, control, make } from "../dom.js";
import { Form } from "./form.js";
import { courseLines } from "./hover.js";
import { attempt, button } from "./notices.js";
import { AXIS_NAMES, shown } from "./numbers.js";
import { subjectsOf } from "./selection.js";

/** A longer list shows those in conflict, and the first of the rest that match the filter. */
const MOST_ROWS = 150;

/** A list of more than this many has a filter. */
const FEW_ROWS = 12;

/** Each state in words. Its mark differs in form as well as in colour. @type {Record<string, string>} */
const STATES = {
  met: "met",
  "at-limit": "at its limit",
  redundant: "redundant",
  "in-conflict": "in conflict",
  fitted: "fitted",
  outlier: "outlier",
  unknown: "undecided",
  off: "off",
};

/** What a constraint asks, in a few words. @param {Stated} stated @param {string} unit */
function summaryOf(stated, unit) {
  const { type, move, target, rotate, scale, continuity, value, min, max } = stated;
  if (stated.import !== undefined) return stated.soft ? "measurements" : "targets";
  const suffix = { angle: "°", draft: "°", area: ` ${unit}²`, volume: ` ${unit}³` }[String(type)] ?? ` ${unit}`;
  /** @param {string} sign @param {number | string | undefined} amount */
  const sized = (sign, amount) =>
    amount !== undefined && sign + shown(amount) + (typeof amount === "number" ? suffix : "");
  /** @param {Stated} axes */
  const place = (axes) =>
    Array.isArray(axes)
      ? `(${axes.map(shown).join(", ")})`
      : AXIS_NAMES.flatMap((name) => (axes[name] === undefined ? [] : [`${name} ${shown(axes[name])}`])).join(", ");
  const on = subjectsOf(stated).map((own) => own[1]);
  const words = [
    type === "position" ? `${on[0]}` : `${String(type).replace("_", " ")} ${on.join(", ")}`,
    move && (move.normal === undefined ? `by ${place(move)}` : `${sized("by ", move.normal)} along its normal`),
    target && `to ${place(target)}`,
    rotate && `turned ${shown(rotate.angle)}°`,
    scale && `scaled by ${[scale.by].flat().map(shown).join(", ")}`,
    continuity && `to ${continuity}`,
    ...[sized("= ", value), sized("≥ ", min), sized("≤ ", max)],
  ];
  return words.filter(Boolean).join(" ");
}

export class List {
  /** @param {import("./selection.js").Selection} selection */
  constructor(selection) {
    this.selection = selection;
    this.link = selection.link;
    /** The name of the one that is open. @type {string | null} */
    this.opened = null;
    this.form = new Form(this.link, (name) => {
      this.open(name);
      // The form has moved to a new row, which takes the focus from it.
      if (document.activeElement === document.body) this.form.fields.element.querySelector("input")?.focus();
    });
    /** The rows stay in the page, so that none loses the focus. @type {Map<string, HTMLElement>} */
    this.rows = new Map();
    control("filter").oninput = () => this.show();
  }

  /** @param {string | null} name */
  open(name) {
    this.opened = name;
    this.show();
    if (name !== null) this.rows.get(name)?.scrollIntoView({ block: "nearest" });
  }

  /** @param {string} name */
  entry(name) {
    return this.link.document.entries.find((own) => own.name === name);
  }

  show() {
    const [{ entries }, { diagnosis, status }] = [this.link.document, this.link.parts];
    const states = new Map(Object.entries(diagnosis?.states ?? {}));
    const filter = control("filter").value.toLowerCase();
    const matching = entries.filter((own) => `${own.name} ${own.stated.type}`.toLowerCase().includes(filter));
    const isUrgent = (/** @type {Entry} */ own) => own.name === this.opened || states.get(own.name) === "in-conflict";
    const first = new Set([...matching.filter(isUrgent), ...matching.filter((own) => !own.sheet), ...matching]);
    const kept = new Set([...first].slice(0, MOST_ROWS));
    const listed = matching.filter((own) => kept.has(own));
    this.rows = new Map(listed.map(({ name }) => [name, this.rows.get(name) ?? this.row(name)]));
    const [list, rows] = [byId("list"), [...this.rows.values()]];
    for (const row of [...list.children]) if (!rows.includes(/** @type {HTMLElement} */ (row))) row.remove();
    rows.forEach((row, k) => list.children[k] === row || list.insertBefore(row, list.children[k]));
    listed.forEach((entry, k) => this.fill(rows[k], entry, entry.on ? (states.get(entry.name) ?? "") : "off"));
    if (!listed.some((own) => own.name === this.opened)) this.form.element.remove();
    list.classList.toggle("stale", !status?.diagnosed);
    byId("count").textContent = entries.length > 0 ? String(entries.length) : "";
    byId("empty").hidden = entries.length > 0;
    control("filter").hidden = entries.length <= FEW_ROWS && filter === "";
    byId("unlisted").textContent = matching.length > listed.length ? `${matching.length - listed.length} more` : "";
  }

  /** @param {string} name */
  row(name) {
    const on = Object.assign(document.createElement("input"), { type: "checkbox", ariaLabel: `${name} is on` });
    on.title = "Switch it on or off";
    on.onchange = () => {
      const [item, values] = [this.entry(name)?.item ?? name, { enabled: on.checked && null }];
      attempt(() => this.link.edit([{ op: "set", section: "constraints", item, values }]).finally(() => this.show()));
    };
    const head = button([make("strong", "", name), make("span", "state"), make("small", "")], async () => {
      this.open(this.opened === name ? null : name);
      if (this.opened === name) await this.selection.subjectOf(this.entry(name)?.stated ?? {}, null, false);
      else this.selection.clear();
    });
    const row = make("li", "", on, head);
    row.dataset.name = name;
    head.onpointerenter = head.onfocus = () => this.pointAt(name);
    head.onpointerleave = head.onblur = () => this.pointAt(null);
    return row;
  }

  /** @param {HTMLElement} row @param {Entry} entry @param {string} state */
  fill(row, entry, state) {
    const [{ model }, [on, head]] = [this.selection.view, row.children];
    const [, mark, summary] = head.children;
    const conflict = this.link.parts.diagnosis?.conflicts.findIndex((own) => own.members.includes(entry.name)) ?? -1;
    const isNumbered = state === "in-conflict" && conflict >= 0;
    if (this.link.pending === 0 || document.activeElement !== on) Object.assign(on, { checked: entry.on });
    Object.assign(row.dataset, { state, required: entry.stated.required === true, row: Boolean(entry.sheet) });
    row.style.setProperty("--own", isNumbered ? model.colours.numbered[conflict] : "");
    mark.textContent = (STATES[state] ?? state) + (isNumbered ? ` ${conflict + 1}` : "");
    summary.textContent = summaryOf(entry.stated, model.unit);
    head.ariaExpanded = String(entry.name === this.opened);
    if (entry.name !== this.opened) return;
    this.form.show(entry, model.kinds);
    if (this.form.element.parentNode !== row) row.append(this.form.element);
  }

  /** Lights a constraint on the model. @param {string | null} name */
  pointAt(name) {
    const { view } = this.selection;
    const own = view.model.constraints.find((constraint) => constraint.name === name);
    const lines = own?.extents.flatMap((course) => courseLines(view.model, course));
    view.highlight("pointed", { dots: own?.points, lines });
  }
}
