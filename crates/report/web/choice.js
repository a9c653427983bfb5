// One fix for each conflict: what it removes, its command, and the panel that shows both.
import { all, byId, check, control, listed, make } from "./dom.js";

const AMENDING = "This keeps them, with the nearest values that work. Its shape can differ from the one shown.";

/** @param {Data} data @param {number[]} fixes @returns {Choice} */
export function choiceOf(data, fixes) {
  const removed = data.fixes.flatMap((own, conflict) => own[fixes[conflict]] ?? []).sort((a, b) => a - b);
  const index = data.configurations.findIndex((own) => own.fixes.every((fix, conflict) => fix === fixes[conflict]));
  return { fixes, removed, index, scored: data.configurations[index] };
}

/** @param {Data} data @param {Choice} choice */
function removal(data, choice) {
  return listed(choice.removed.map((k) => data.constraints[k].name));
}

/** The words of the command that writes this choice's shape; src/command.rs has quoted every word of it.
 * @param {Data} data @param {Choice} choice */
function commandOf(data, choice) {
  const given = choice.removed.map((k) => data.constraints[k]);
  const amended = control("remedy").value === "amend" ? given.filter((own) => own.amendable) : [];
  /** @param {string} flag @param {Constraint[]} named */
  const words = (flag, named) =>
    named.length === 0 || named.some((own) => own.alone)
      ? named.map((own) => `${flag}=${own.word}`)
      : [flag, named.map((own) => own.word).join(",")];
  const flags = [
    ...words(
      "--remove",
      given.filter((own) => !amended.includes(own)),
    ),
    ...words("--amend", amended),
  ];
  return ["unknot solve", data.problem, ...flags, "-o", `${data.output}.${control("format").value}`];
}

/** What the view says over this choice's shape. @param {Data} data @param {Choice} choice @param {boolean} compared */
export function captionOf(data, choice, compared) {
  if (data.fixes.length === 0) return "Deformed shape";
  const [df, dg, cond] = choice.scored?.scores ?? [];
  const details = compared ? `\nRemove ${removal(data, choice)}\ndf ${df} · dg ${dg} · cond ${cond}` : "";
  return `Way out ${choice.index + 1}${details}`;
}

/** Why a choice shows less than its shape and scores, if it does. @param {Data} data @param {Choice} choice */
function shortfall(data, { scored }) {
  if (data.fixes.some((own) => own.length === 0))
    return "A conflict has no fix, so there is no shape to show or write.";
  if (!scored) return "This choice was not scored, so the view shows the initial shape. The command solves it.";
  if (scored.failure) return `It could not be solved: ${scored.failure}`;
  return scored.shape
    ? null
    : "The report had no room for this shape, and shows the initial one. The command writes it.";
}

/** What changing the values does. @param {Data} data @param {Choice} choice */
function amendingNote(data, choice) {
  const lost = choice.removed.map((k) => data.constraints[k]).filter((own) => !own.amendable);
  return lost.length > 0
    ? `${AMENDING} No value can stand for ${listed(lost.map((own) => own.name))}, which still goes.`
    : AMENDING;
}

/** Scrolls a table, and not the page, so that a row is in sight under its head. @param {HTMLElement} row */
function reveal(row) {
  const scroller = /** @type {HTMLElement} */ (row.closest(".scroller"));
  const [least, most] = [row.offsetTop + row.offsetHeight - scroller.clientHeight, row.offsetTop - row.offsetHeight];
  scroller.scrollTop = Math.min(Math.max(scroller.scrollTop, least), most);
}

/** Marks a choice on the cards, in the table and in the plot.
 * @param {Choice} choice @param {number} beside The configuration that it is compared with, or -1. */
export function markChoice({ fixes, index }, beside) {
  fixes.forEach((fix, conflict) => check(`fix-${conflict}`, fix));
  check("shown", index);
  check("beside", beside);
  control("compare").checked = beside >= 0;
  for (const element of all("[data-index]")) {
    element.classList.toggle("current", Number(element.dataset.index) === index);
    element.classList.toggle("compared", Number(element.dataset.index) === beside);
  }
  for (const radio of all(".card .more :checked")) radio.closest("details")?.setAttribute("open", "");
  for (const row of all("tr.current")) reveal(row);
}

/** Fills the panel under the view. @param {Data} data @param {Choice} choice */
export function showChoice(data, choice) {
  const { scored, index } = choice;
  control("remedy").hidden = !choice.removed.some((k) => data.constraints[k].amendable);
  if (control("remedy").hidden) control("remedy").value = "remove";
  const solved = scored && !scored.failure;
  const title = data.fixes.length === 0 ? "The deformed shape" : scored ? `Way out ${index + 1}` : "Not scored";
  const isBest = index === 0 && scored?.sound;
  const tag = data.fixes.length === 0 || !solved ? "" : isBest ? "recommended" : scored.unbeaten ? "unbeaten" : "";
  byId("choice-title").replaceChildren(title, " ", ...(tag ? [make("span", "tag", tag)] : []));
  byId("choice-about").textContent =
    choice.removed.length > 0 ? `Remove ${removal(data, choice)}` : "Nothing is removed";
  byId("scores").hidden = !solved;
  all("#scores dt + dd").forEach((cell, k) => (cell.textContent = scored?.scores[k] ?? ""));
  const amending = control("remedy").value === "amend" ? amendingNote(data, choice) : null;
  const notes = [shortfall(data, choice), amending, ...(scored?.warnings ?? [])].filter((note) => note !== null);
  byId("choice-notes").replaceChildren(
    ...notes.map((note) => make("p", "caution", note)),
    ...(scored?.notes ?? []).map((note) => make("p", "", note)),
  );
  byId("seam-quality").textContent =
    scored?.seams ?? "The seams of this shape were not measured; its command does that.";
  const words = commandOf(data, choice).flatMap((word) => [" ", make("span", "", word)]);
  byId("command").replaceChildren(...words.slice(1));
}
