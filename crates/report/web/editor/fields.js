// Boxes to type the values of a problem file in. Each shape of value is laid out as rows of them.
import { make } from "../dom.js";
import { AXIS_NAMES, typed } from "./numbers.js";

/** @typedef {{name: string, shape: string, label: string, help?: string, blank?: string, words?: string[]}} Slot A key to fill. */
/** @typedef {[label: string, cells: Stated[]]} Row */
/** @typedef {object} Layout
 * @property {(value: Stated) => Row[]} rows
 * @property {(cells: Stated[][], was: Stated) => Stated} value From cells of which a blank one is undefined. */

const BLANKS = [undefined, undefined, undefined];

/** A table of numbers and vectors. @param {Record<string, number>} parts The size of each. @returns {Layout} */
function tableOf(parts) {
  const names = Object.keys(parts);
  return {
    rows: (value) => names.map((name) => [name, parts[name] > 1 ? (value?.[name] ?? BLANKS) : [value?.[name]]]),
    value: (cells) => Object.fromEntries(names.map((name, k) => [name, parts[name] > 1 ? cells[k] : cells[k][0]])),
  };
}

/** @type {Layout} */
const SINGLE = { rows: (value) => [["", [value]]], value: ([[cell]]) => cell };

/** Three numbers, or some of them. @type {Layout} */
const SOME_AXES = {
  rows: (value) => [["", AXIS_NAMES.map((name, axis) => value?.[axis] ?? value?.[name])]],
  value: ([cells]) =>
    cells.includes(undefined) ? Object.fromEntries(AXIS_NAMES.map((name, axis) => [name, cells[axis]])) : cells,
};

/** @type {Record<string, Layout>} */
const LAYOUTS = {
  direction: { rows: (value) => [["", value ?? BLANKS]], value: ([cells]) => cells },
  axes: SOME_AXES,
  move: {
    rows: (value) => (value.normal === undefined ? SOME_AXES.rows(value) : [["normal", [value.normal]]]),
    value: (cells, was) => (was.normal === undefined ? SOME_AXES.value(cells, was) : { normal: cells[0][0] }),
  },
  plane: tableOf({ origin: 3, normal: 3 }),
  rotation: tableOf({ angle: 1, origin: 3, axis: 3 }),
  ball: tableOf({ radius: 1, center: 3 }),
  box: tableOf({ min: 3, max: 3 }),
  tolerance: tableOf({ length: 1, angle: 1 }),
  scaling: {
    rows: ({ origin, by }) => [
      ["by", Array.isArray(by) ? by : [by, by, by]],
      ["origin", origin],
    ],
    value: ([by, origin]) => ({ origin, by: by.every((own) => own === by[0]) ? by[0] : by }),
  },
  // The last row is blank, for one more.
  places: {
    rows: (value) => [...value, BLANKS].map((place, k) => [String(k + 1), place]),
    value: (cells) => cells.filter((place) => place.some((own) => own !== undefined)),
  },
};

/** A number if the text is one. Anything else goes to the server as it is, which knows what is wrong with it.
 * @param {string} text */
function cellOf(text) {
  return text.trim() === "" ? undefined : isNaN(typed(text)) ? text.trim() : typed(text);
}

export class Fields {
  /** @param {(values: Stated) => void} onEnter Given the key that was changed, with its value; null if blank. */
  constructor(onEnter) {
    this.onEnter = onEnter;
    this.element = make("div", "fields");
    /** The labels of the rows, which stay in the page for as long as they are the same. */
    this.outline = "";
    /** The boxes of each slot, by row. @type {(HTMLInputElement | HTMLSelectElement)[][][]} */
    this.boxes = [];
    /** @type {Stated} */
    this.values = {};
  }

  /** Fills the boxes, but for one that is being typed in. @param {Slot[]} slots @param {Stated} values */
  show(slots, values) {
    const rows = slots.map((slot) => (LAYOUTS[slot.shape] ?? SINGLE).rows(values[slot.name]));
    const outline = JSON.stringify([slots, rows.map((own) => own.map(([label, cells]) => [label, cells.length]))]);
    const isSame = outline === this.outline;
    if (isSame && JSON.stringify(values) === JSON.stringify(this.values)) return;
    if (!isSame) this.element.replaceChildren();
    if (!isSame) this.boxes = slots.map((slot, k) => rows[k].map((row) => this.row(slot, k, row)));
    [this.outline, this.values] = [outline, values];
    rows.forEach((own, k) =>
      own.forEach(([, cells], row) =>
        this.boxes[k][row].forEach((box, cell) => {
          if (!box.dataset.typing) box.value = String(cells[cell] ?? slots[k].words?.[0] ?? "");
        }),
      ),
    );
  }

  /** @param {Slot} slot @param {number} index @param {Row} row */
  row(slot, index, [part, cells]) {
    const label = [slot.label, part].filter(Boolean).join(" ");
    const boxes = cells.map((_, axis) => {
      const options = slot.words?.map((word) => new Option(word, word));
      const box = /** @type {HTMLInputElement} */ (options ? make("select", "", ...options) : make("input", ""));
      box.ariaLabel = cells.length > 1 ? `${label} ${AXIS_NAMES[axis]}` : label;
      box.placeholder = cells.length > 1 ? AXIS_NAMES[axis] : (slot.blank ?? "");
      box.oninput = () => (box.dataset.typing = "yes");
      box.onblur = () => delete box.dataset.typing;
      box.onchange = () => {
        delete box.dataset.typing;
        this.enter(slot, index);
      };
      return box;
    });
    const caption = Object.assign(make("span", "", label), { title: slot.help ?? "" });
    this.element.append(caption, make("div", "cells", ...boxes));
    return boxes;
  }

  /** A slot is entered when it is whole, or wholly blank. @param {Slot} slot @param {number} index */
  enter({ name, shape, words }, index) {
    const isText = words || shape === "text";
    const cells = this.boxes[index].map((row) => row.map((box) => (isText ? box.value : cellOf(box.value))));
    const isBlank = (/** @type {Stated[]} */ row) => row.every((cell) => cell === undefined);
    const lacks = (/** @type {Stated[]} */ row) => row.includes(undefined) && !(shape === "places" && isBlank(row));
    if (cells.every(isBlank)) this.onEnter({ [name]: null });
    else if (shape === "axes" || shape === "move" || !cells.some(lacks))
      this.onEnter({ [name]: (LAYOUTS[shape] ?? SINGLE).value(cells, this.values[name]) });
  }
}
