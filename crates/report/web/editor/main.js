// Connects the view, the menu, the list and the diagnosis to the one thing that they all show: the server's problem.
import { byId, control } from "../dom.js";
import { peakOf } from "../shading.js";
import { cross, deviations, jetAt, triple } from "../shape.js";
import { CROWD } from "../strokes.js";
import { Diagnosis } from "./diagnosis.js";
import { Files } from "./files.js";
import { Handles } from "./handles.js";
import { coordinatesOf } from "./hover.js";
import { listenToKeys } from "./keys.js";
import { Link } from "./link.js";
import { List } from "./list.js";
import { Menu } from "./menu.js";
import { attempt, say } from "./notices.js";
import { UNIT_AXES, nearestAxis } from "./numbers.js";
import { Selection } from "./selection.js";
import { Tools } from "./tools.js";
import { LiveView } from "./view.js";

/** The lines to comb: the selected curve, or two sections through the selected place, or through that which moves most.
 * @param {Selection} selection @returns {Promise<Site[][]>} */
async function linesToComb({ chosen, view, link }) {
  const [{ model, initial }, moves] = [view, view.moves()];
  if (chosen?.type === "curve") return chosen.lines;
  if (model.faces.length === 0) return [];
  const vertex = peakOf(deviations(initial.initial, moves));
  const peak = [
    model.faces.findLastIndex((own) => own.firstVertex <= vertex),
    ...model.uv.slice(2 * vertex, 2 * vertex + 2),
  ];
  const selected = chosen?.type === "points" ? chosen.points[0].place : chosen?.at;
  const site = selected ?? (moves ? peak : (await link.ask("describe", { region: {} })).today.middle);
  const [jet, origin] = [jetAt(initial.initial, site), coordinatesOf(view, site)];
  const normals = UNIT_AXES.filter((_, axis) => axis !== nearestAxis(cross(triple(jet, 3), triple(jet, 6))));
  const cuts = await Promise.allSettled(
    normals.map((normal) => link.ask("describe", { curve: { section: { origin, normal } } })),
  );
  return cuts.flatMap((cut) => (cut.status === "fulfilled" ? cut.value.lines : []));
}

/** Starts the editor, and gives what keeps it up to date. @param {Link} link @param {LiveView} view */
function startEditor(link, view) {
  const selection = new Selection(link, view);
  const [list, diagnosis, tools] = [new List(selection), new Diagnosis(link, view), new Tools(selection)];
  const open = (/** @type {string} */ name) => list.open(name);
  const [menu, handles] = [new Menu(selection, open), new Handles(selection, open)];
  listenToKeys(tools, list);

  const comb = () =>
    attempt(async () => {
      const lines = control("combs").checked ? await linesToComb(selection) : [];
      view.comb(control("combs").checked ? lines : []);
    });
  control("combs").onchange = comb;
  selection.onChange = (isNew) => {
    const { chosen } = selection;
    menu.show();
    if (chosen && control("combs").checked) comb();
    if (!isNew) return;
    list.open(selection.entries().at(-1)?.name ?? null);
    handles.way = "normal";
  };

  // The selection is measured again once the work on a change has ended.
  let isStale = false;
  const refresh = () => {
    if (!isStale || handles.pull) return;
    isStale = false;
    selection.refresh().catch(() => selection.clear());
  };
  link.onIdle = refresh;
  /** @param {Set<string>} changed */
  return (changed) => {
    const { model, marks } = link.parts;
    if (changed.has("model") && model && marks) {
      if (model.faces.length !== view.model.faces.length) selection.clear();
      view.setModel(model, marks);
    }
    if (changed.has("marks") && marks) {
      view.setMarks(marks);
      view.request("build");
      selection.paint();
    }
    if (changed.has("diagnosis") || changed.has("ways")) diagnosis.show();
    diagnosis.display();
    list.show();
    if (changed.has("document")) handles.place();
    isStale ||= changed.has("shape") || changed.has("document");
    if (selection.hasLostName()) refresh();
  };
}

function start() {
  const [link, canvas] = [new Link(), /** @type {HTMLCanvasElement} */ (byId("canvas"))];
  const [files, gl] = [new Files(link), canvas.getContext("webgl2", { alpha: false, preserveDrawingBuffer: true })];
  if (!gl)
    return files.warn("The editor needs WebGL 2, which this browser does not give it. unknot report needs none.");
  canvas.addEventListener("webglcontextlost", () =>
    files.warn("The browser has dropped the view. Reload the page: no edit is lost."),
  );
  /** @type {((changed: Set<string>) => void) | null} */
  let update = null;
  link.onChange = (changed) => {
    const { model, marks, document: problem } = link.parts;
    files.show();
    if (update) update(changed);
    else if (model && marks && problem) {
      document.documentElement.classList.add("has-script", "has-view");
      document.documentElement.classList.toggle("joints-only", model.faces.length === 0);
      control("all-labels").checked = problem.entries.length <= CROWD;
      update = startEditor(link, new LiveView(model, marks, gl));
      if (problem.resumed && problem.unsaved) say("Your unsaved edits are back. Undo goes to the file as it was.");
      update(new Set(["marks", "diagnosis"]));
    }
  };
  link.follow();
}

start();
