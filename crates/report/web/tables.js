// Sorting the configurations, and the table of what each constraint asks and achieves.
import { all, byId, control, listed, make } from "./dom.js";

/** How many constraints are listed at first, and how many more at each press, or on paper. */
const FIRST_ROWS = 30;
const MORE_ROWS = 500;

/** Makes the buttons in a table's head sort it by the cells' `data-value`. Rows without one go last.
 * @param {HTMLElement} table */
export function makeSortable(table) {
  const [heads, body] = [all("th", table), all("tbody", table)[0]];
  const rows = all("tr", body);
  heads.forEach((head, column) => {
    head.querySelector("button")?.addEventListener("click", () => {
      const sign = head.ariaSort === "ascending" ? -1 : 1;
      for (const other of heads) other.ariaSort = other !== head ? null : sign > 0 ? "ascending" : "descending";
      const keyed = rows.map((row) => ({ row, key: sign * Number(all("td", row)[column]?.dataset.value) }));
      const valued = keyed.filter(({ key }) => !isNaN(key)).sort((a, b) => a.key - b.key);
      body.append(...[...valued, ...keyed.filter(({ key }) => isNaN(key))].map(({ row }) => row));
    });
  });
}

export class ConstraintTable {
  /** @param {Data} data @param {Choice} choice */
  constructor(data, choice) {
    this.data = data;
    this.choice = choice;
    this.limit = FIRST_ROWS;
    control("filter").oninput = () => this.show();
    byId("more-constraints").onclick = () => this.show(this.choice, this.limit + MORE_ROWS);
    addEventListener("beforeprint", () => this.show(this.choice, Math.max(this.limit, MORE_ROWS)));
  }

  /** Lists the constraints that match the filter: the removed ones first, then the others in conflict, then the
   * limits that are reached. */
  show(choice = this.choice, limit = this.limit) {
    [this.choice, this.limit] = [choice, limit];
    const { constraints, fixes } = this.data;
    const solved = choice.scored?.failure ? undefined : choice.scored;
    const [removed, fates] = [new Set(solved ? choice.removed : []), new Map(solved?.fates)];
    const binding = new Set(solved?.binding);
    const sought = control("filter").value.trim().toLowerCase();
    /** @param {number} k */
    const words = (k) => [constraints[k].name, constraints[k].kind, ...constraints[k].on];
    /** @param {number} k */
    const rank = (k) => (removed.has(k) ? 0 : 1 + (constraints[k].conflict ?? fixes.length + Number(!binding.has(k))));
    const found = [...constraints.keys()].filter((k) => words(k).some((word) => word.toLowerCase().includes(sought)));
    const rows = found
      .sort((a, b) => rank(a) - rank(b))
      .slice(0, limit)
      .map((k) => {
        const { asked, amendable, initial } = constraints[k];
        /** @type {Fate} */
        const kept = solved?.exact ? [amendable ? asked : null, "", true] : ["within tolerance", "", true];
        return this.row(constraints[k], solved ? (fates.get(k) ?? kept) : initial, removed.has(k), binding.has(k));
      });
    all("#constraints tbody")[0].replaceChildren(...rows);
    const shape = !solved
      ? "the initial shape"
      : fixes.length > 0
        ? `way out ${choice.index + 1}`
        : "the deformed shape";
    byId("fates-about").textContent = `Every constraint, on ${shape}.`;
    byId("more-constraints").hidden = found.length <= limit;
    byId("more-constraints").textContent = `Show more (${(found.length - limit).toLocaleString("en")} are not listed)`;
  }

  /** @param {Constraint} constraint @param {Fate} fate @param {boolean} removed @param {boolean} binding */
  row({ name, conflict, kind, required, on, asked }, [achieved, miss, met], removed, binding) {
    const badge = make("span", "badge", conflict === null ? "" : String(conflict + 1));
    if (conflict !== null) badge.style.background = this.data.colours.numbered[conflict];
    return make(
      "tr",
      "",
      make("td", "names", badge, " ", name),
      make("td", "", required ? `${kind}, required` : kind),
      make("td", "names", listed(on)),
      make("td", "", asked),
      make("td", "", achieved ?? (met ? "as asked" : "–")),
      make("td", "number", miss || "–"),
      make(
        "td",
        met && !removed ? "met" : "missed",
        removed ? "Removed" : binding ? "At its limit" : met ? "Met" : "Not met",
      ),
    );
  }
}
