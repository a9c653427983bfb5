// The verdict, a card for each conflict, and the ways out: pointing at one shows its shape, and a click takes it.
import { byId, listed, make } from "../dom.js";
import { button } from "./notices.js";

/** So many fixes of a card are in sight; the rest are folded away. */
const IN_SIGHT = 4;

/** The class and the word of each verdict. */
const VERDICTS = {
  consistent: ["good", "No conflict"],
  redundant: ["good", "No conflict"],
  conflicting: ["bad", "Conflicting"],
  undecided: ["unsure", "Undecided"],
};

/** @param {HTMLElement[]} items @param {number} seen How many stay in sight. */
function folded(items, seen) {
  if (items.length <= seen + 1) return items;
  const rest = items.slice(seen);
  return [...items.slice(0, seen), make("details", "more", make("summary", "", `${rest.length} more`), ...rest)];
}

export class Diagnosis {
  /** @param {import("./link.js").Link} link @param {import("./view.js").LiveView} view */
  constructor(link, view) {
    this.link = link;
    this.view = view;
    /** The moves of each way out that has been shown. @type {WeakMap<Way, Float32Array>} */
    this.moves = new WeakMap();
    /** The way out that is pointed at. @type {Way | null} */
    this.previewed = null;
  }

  /** Shows the way out that is pointed at, or else the last shape that met every constraint. */
  display() {
    const [{ shape, ways, status, diagnosis }, way] = [this.link.parts, this.previewed];
    if (way?.span && ways?.ways.includes(way)) {
      const nodes = this.moves.get(way) ?? ways.basis.subarray(way.span[0], way.span[1]);
      this.moves.set(way, nodes);
      const caption = `Way out ${ways.ways.indexOf(way) + 1}\nWithout ${listed(way.remove)}`;
      return this.view.display({ net: ways, nodes, touches: way.touches, removed: way.remove, caption });
    }
    const isOld = diagnosis?.verdict === "conflicting" || (!status?.shaped && !status?.work);
    const caption = isOld ? "Last good shape" : "Deformed shape";
    const { showing } = this.view;
    if (showing?.nodes === shape?.nodes && showing?.caption === caption) return;
    this.view.display(shape ? { net: shape, nodes: shape.nodes, touches: shape.touches, removed: [], caption } : null);
  }

  show() {
    const { diagnosis, ways, document: problem } = this.link.parts;
    if (!diagnosis) return;
    const [mood, word] = VERDICTS[diagnosis.verdict];
    Object.assign(byId("status"), { className: `status ${mood}`, textContent: word });
    byId("sentence").textContent = problem?.entries.length === 0 ? "Nothing is asked yet." : diagnosis.sentence;
    byId("flaws").replaceChildren(...diagnosis.flaws.map((flaw) => make("p", "caution", flaw)));
    const hadFocus = byId("conflicts").contains(document.activeElement);
    const cards = diagnosis.conflicts.map((conflict, k) => this.card(conflict, k, diagnosis.conflicts.length === 1));
    const isSeveral = diagnosis.conflicts.length > 1 && ways && ways.ways.length > 0;
    byId("conflicts").replaceChildren(...(isSeveral ? [this.together(ways, diagnosis.conflicts)] : []), ...cards);
    if (hadFocus) byId("verdict").focus();
    const notes = [...diagnosis.notes, ...(problem?.notes ?? [])];
    byId("notes").hidden = notes.length === 0;
    byId("notes-title").textContent = notes.length > 1 ? `${notes.length} notes` : "1 note";
    byId("notes-list").replaceChildren(...notes.map((note) => make("p", "", note)));
    if (diagnosis.verdict === "undecided") byId("notes").setAttribute("open", "");
    this.previewed = null;
  }

  /** @param {ConflictCard} conflict @param {number} index @param {boolean} isOnly */
  card({ summary, notes, proved, evidence, fixes }, index, isOnly) {
    const [ways, colour] = [this.link.parts.ways?.ways ?? [], this.view.model.colours.numbered[index]];
    const ranked = fixes.map((fix, k) => ({ fix, rank: ways.findIndex((way) => way.fixes[index] === k) }));
    ranked.sort((a, b) => (a.rank < 0 ? ways.length : a.rank) - (b.rank < 0 ? ways.length : b.rank));
    const items = ranked.map(({ fix, rank }) => this.way([fix], ways[rank], isOnly ? rank : -1));
    const badge = make("span", "badge", String(index + 1));
    const proof = make("summary", "", proved ? "Proved: no shape exists" : "Not proved: no shape was found");
    const zoom = button("Zoom to it", () => this.view.zoomTo(index), "link");
    const card = make(
      "section",
      "card",
      make("header", "", badge, make("p", "", summary)),
      ...folded(items, IN_SIGHT),
      ...notes.map((note) => make("p", "quiet", note)),
      make("div", "foot", make("details", "more", proof, make("p", "", evidence)), zoom),
    );
    card.dataset.conflict = String(index);
    card.style.setProperty("--own", colour);
    return card;
  }

  /** The ways out of all the conflicts at once. @param {WaysPart} ways @param {ConflictCard[]} conflicts */
  together({ ways, count }, conflicts) {
    const items = ways.map((way, rank) => {
      const fixes = way.fixes.map((fix, k) => conflicts[k]?.fixes[fix]);
      return this.way(
        fixes.includes(/** @type {any} */ (undefined))
          ? [{ remove: way.remove, nearest: null, amendable: false }]
          : fixes,
        way,
        rank,
      );
    });
    const title = make("h2", "", `Out of every conflict: ${count}`);
    return make("section", "card together", title, ...folded(items, 1));
  }

  /** @param {Fix[]} fixes @param {Way | undefined} way Its scores and shape, if they are known.
   * @param {number} rank Or −1 not to show it. */
  way(fixes, way, rank) {
    const { link } = this;
    const names = fixes.flatMap((fix) => fix.remove);
    const tag = way?.sound && way === link.parts.ways?.ways[0] ? [" ", make("span", "tag", "recommended")] : [];
    const facts = rank < 0 || !way ? [] : [way.miss && `misses by ${way.miss}`, ...way.notes].filter(Boolean);
    const words = make("span", "", "Switch off ", make("strong", "", listed(names)), ...tag);
    if (facts.length > 0) words.append(make("small", "", facts.join(" · ")));
    const off = () => link.edit([{ op: "disable", constraints: names }]);
    const take = button([make("span", "rank", rank < 0 ? "" : String(rank + 1)), words], off, "take");
    if (way && rank >= 0) take.title = ["df", "dg", "cond"].map((name, k) => `${name} ${way.scores[k]}`).join(" · ");
    const item = make("div", "way", take);
    if (fixes.every((fix) => fix.amendable)) {
      const known = fixes.length === 1 && fixes[0].nearest;
      const text = known
        ? `change ${known}`
        : `take the nearest ${names.length > 1 ? "values that work" : "value that works"}`;
      item.append(button(`or ${text}`, () => link.edit([{ op: "amend", constraints: names }]), "nearest"));
    }
    /** @param {Way | null} previewed */
    const preview = (previewed) => {
      this.previewed = previewed;
      this.display();
    };
    for (const type of ["pointerenter", "focusin"]) item.addEventListener(type, () => preview(way ?? null));
    for (const type of ["pointerleave", "focusout"]) item.addEventListener(type, () => preview(null));
    return item;
  }
}
