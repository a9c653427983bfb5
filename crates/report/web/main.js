// Connects the cards, the table, the plot and the view to the one thing that they all show: the choice.
import { captionOf, choiceOf, markChoice, showChoice } from "./choice.js";
import { unpack } from "./data.js";
import { all, byId, control, copy, radios } from "./dom.js";
import { ConstraintTable, makeSortable } from "./tables.js";
import { Viewer } from "./viewer.js";

/** The 3D view; none without WebGL 2, and then the figures stay in its place. @param {Data} data */
function startViewer(data) {
  const canvas = /** @type {HTMLCanvasElement} */ (byId("canvas"));
  // The picture is kept after it is shown, so that it prints.
  const gl = canvas.getContext("webgl2", { alpha: false, preserveDrawingBuffer: true });
  const viewer = gl && new Viewer(data, gl);
  document.documentElement.classList.toggle("has-view", viewer !== null);
  return viewer;
}

/** @param {Data} data */
function start(data) {
  /** @param {number} index */
  const scored = (index) => choiceOf(data, data.configurations[index]?.fixes ?? data.fixes.map(() => 0));
  let [choice, beside] = [scored(0), -1];
  const [viewer, table] = [startViewer(data), new ConstraintTable(data, choice)];

  const update = (next = choice, nextBeside = beside) => {
    [choice, beside] = [next, nextBeside];
    markChoice(choice, beside);
    showChoice(data, choice);
    table.show(choice);
    const choices = beside < 0 ? [choice] : [choice, scored(beside)];
    viewer?.show(choices.map((own) => ({ choice: own, caption: captionOf(data, own, beside >= 0) })));
  };
  data.fixes.forEach((_, conflict) => {
    for (const radio of radios(`fix-${conflict}`)) {
      radio.onchange = () => update(choiceOf(data, choice.fixes.with(conflict, Number(radio.value))));
    }
  });
  // A row's radio button, which arrow keys also click, is handled with its row.
  for (const element of all("[data-index]")) {
    element.addEventListener("click", (event) => {
      const index = Number(element.dataset.index);
      if (/** @type {Element} */ (event.target).closest(".beside")) update(choice, index === beside ? -1 : index);
      else update(scored(index));
    });
  }
  control("compare").onchange = () => update(choice, beside >= 0 ? -1 : Number(choice.index === 0));
  for (const id of ["remedy", "format"]) control(id).onchange = () => update();
  for (const button of all("[data-copy]")) button.onclick = () => copy(button);
  all("#configurations").forEach(makeSortable);
  update();
  document.documentElement.classList.add("has-script");
}

start(await unpack());
