// The card over the view: what is selected, what else could be from there, and the constraints that fit it.
import { byId, listed, make } from "../dom.js";
import { Fields } from "./fields.js";
import { coordinatesOf } from "./hover.js";
import { attempt, button, say } from "./notices.js";
import { AXIS_NAMES, UNIT_AXES } from "./numbers.js";
import { offersFor } from "./offers.js";
import { sortOf } from "./selection.js";

/** @type {Record<string, string>} */
const SORTS = {
  edge: "Edge",
  chain: "Chain of edges",
  outline: "Outline",
  section: "Section",
  line: "Line",
  ball: "Ball",
  box: "Box",
};

/** The offers that start a new part of the menu: after the moves come the forms, the amounts and the limits. */
const PARTS = ["On a plane", "Length", "Area", "Deviation"];

/** @typedef {[label: string, isCurrent: boolean, select: () => unknown]} Variant */

export class Menu {
  /** @param {import("./selection.js").Selection} selection @param {(name: string) => void} onMade */
  constructor(selection, onMade) {
    this.selection = selection;
    this.onMade = onMade;
    this.fields = new Fields((values) => attempt(() => this.restate(values)));
    byId("menu-fields").append(this.fields.element);
    byId("deselect").onclick = () => selection.clear();
  }

  show() {
    const { chosen, view, link } = this.selection;
    byId("menu").hidden = !chosen;
    if (!chosen) return;
    const focused = byId("menu").querySelector("button:focus")?.firstChild?.textContent;
    byId("menu-title").textContent = this.titleOf(chosen);
    const variants = this.variantsOf(chosen).map(([label, isCurrent, select]) => {
      return Object.assign(button(label, select), { ariaPressed: String(isCurrent) });
    });
    byId("variants").replaceChildren(...variants);
    this.showFields(chosen);
    const offers = offersFor(chosen, view.model, link.document).map((offer, k) => {
      const own = button([make("span", "", offer.label), make("small", "", offer.value ?? "")], () => this.make(offer));
      own.title = offer.help ?? view.model.kinds.find((kind) => kind.name === offer.keys.type)?.help ?? "";
      own.dataset.type = offer.keys.type;
      own.classList.toggle("parted", k > 0 && PARTS.includes(offer.label));
      const held = offer.keys.type === "hold" && this.existing("hold")?.stated;
      if (held) own.ariaPressed = String((held.continuity ?? "G0") === offer.keys.continuity);
      return own;
    });
    byId("offers").replaceChildren(...offers);
    byId("menu-hint").textContent =
      chosen.type === "points" ? "Shift-click adds a point, up to four. Alt-drag moves finely." : "";
    if (chosen.type === "region" && chosen.name === null) {
      const keep = button("Name it, to keep something clear of it", () => this.keep(chosen), "link");
      byId("menu-hint").append(keep);
    }
    [...variants, ...offers].find((own) => own.firstChild?.textContent === focused)?.focus();
  }

  /** @param {Chosen} chosen */
  titleOf(chosen) {
    if (chosen.type === "points") {
      const [{ stated }, count] = [chosen.points[0], chosen.points.length];
      return count > 1 ? `${count} points` : typeof stated === "string" ? stated : "Point";
    }
    const names = chosen.faces.map((face) => this.selection.view.model.faces[face].name);
    return chosen.name ?? SORTS[sortOf(chosen.stated)] ?? (names.length > 2 ? `${names.length} faces` : listed(names));
  }

  /** Other things to select from the same click. @param {Chosen} chosen @returns {Variant[]} */
  variantsOf(chosen) {
    const [{ selection }, { view }] = [this, this.selection];
    const at = chosen.type === "points" ? chosen.points[0].place : chosen.at;
    if (!at) return [];
    const surface = view.model.faces[at[0]].name;
    /** @param {string} label @param {"curve" | "region"} type @param {Stated} stated @returns {Variant} */
    const variant = (label, type, stated) => {
      const isCurrent = chosen.type === type && JSON.stringify(chosen.stated) === JSON.stringify(stated);
      // The click need not be on another section, or on the other side of a ball.
      const isElsewhere =
        stated.section ?? stated.inside ?? stated.outside ?? (stated.border && chosen.type !== "curve");
      return [label, isCurrent, () => selection.extent(type, stated, isElsewhere ? null : at)];
    };
    /** @type {Variant} */
    const point = ["Point", chosen.type === "points", () => selection.points([at])];
    if (chosen.type === "points" && chosen.points.length > 1) {
      const ends = chosen.points.map((own) => own.place);
      if (ends.length > 2 || ends[1]?.[0] !== at[0]) return [];
      const [from, to] = ends.map((end) =>
        view.model.domains[at[0]].map(([low, high], axis) => low + (end?.[axis + 1] ?? 0) * (high - low)),
      );
      return [["Line between them", false, () => selection.extent("curve", { surface, from, to })]];
    }
    const stated = chosen.type === "points" ? {} : chosen.stated;
    const { inside, outside, section, ...rest } = stated;
    if (section) {
      const plane = (/** @type {Vec} */ normal) => ({ ...stated, section: { ...section, normal } });
      return UNIT_AXES.map((normal, axis) => variant(`Across ${AXIS_NAMES[axis]}`, "curve", plane(normal)));
    }
    if (chosen.type === "region" && (inside ?? outside)) {
      const zone = inside ?? outside;
      return [
        variant("Inside", "region", { ...rest, inside: zone }),
        variant("Outside", "region", { ...rest, outside: zone }),
      ];
    }
    if (chosen.type === "curve") {
      const edge = stated.edge ?? coordinatesOf(view, at);
      const edges = [variant("Edge", "curve", { edge }), variant("Chain", "curve", { edge, chain: true })];
      return stated.from ? [] : [point, ...edges, variant("Outline", "curve", { border: stated.border ?? "*" })];
    }
    const border = chosen.type === "region" ? (stated.surface ?? "*") : "*";
    const faces = [variant("Face", "region", { surface }), variant("All", "region", {})];
    return [point, ...faces, variant("Outline", "curve", { border })];
  }

  /** The numbers of a ball, a box or a plane. @param {Chosen} chosen */
  showFields(chosen) {
    const stated = chosen.type === "points" ? {} : chosen.stated;
    const zone = ["inside", "outside"].find((key) => stated[key]);
    const [name, shape] = stated.section ? ["section", "plane"] : [zone, zone && stated[zone].center ? "ball" : "box"];
    this.fields.show(name ? [{ name, shape, label: "" }] : [], stated);
  }

  /** @param {Stated} values */
  async restate(values) {
    const { chosen } = this.selection;
    if (chosen && chosen.type !== "points") await this.selection.extent(chosen.type, { ...chosen.stated, ...values });
  }

  /** A second hold or position on the same thing could only repeat the first or contradict it, so the first is changed.
   * @param {string} type */
  existing(type) {
    return this.selection
      .entries()
      .findLast(({ stated }) => stated.type === type && ["hold", "position"].includes(type));
  }

  /** @param {import("./offers.js").Offer} offer */
  async make({ stem, keys }) {
    const [{ selection }, { chosen }] = [this, this.selection];
    if (!chosen) return;
    const old = this.existing(keys.type);
    if (old) {
      await selection.link.edit([{ op: "set", section: "constraints", item: old.item, values: keys }]);
      return this.onMade(old.name);
    }
    const { stated, edits } = selection.constraint(chosen, stem ?? keys.type, keys);
    await selection.link.edit(edits);
    this.onMade(stated.name);
    if (selection.chosen) await selection.subjectOf(stated, chosen.type === "points" ? null : chosen.at, false);
  }

  /** @param {ExtentChosen} chosen */
  async keep(chosen) {
    const { names, edits } = this.selection.named(chosen);
    await this.selection.link.edit(edits);
    say(`This region is now ${names[0]}. Select something else, and choose “Clear of a region”.`);
    this.selection.clear();
  }
}
