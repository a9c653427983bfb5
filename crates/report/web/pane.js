// One shape in the view: its surfaces, and the lines and labels on them.
import { brief } from "./dom.js";
import { labelsOf, outlierLabels } from "./labels.js";
import { MODES, channels } from "./painter.js";
import { placeAndMove } from "./pick.js";
import { peakOf, uniformsOf, valuesOf, wallValues } from "./shading.js";
import { deviations, drawnAt, goalsOf, plus, poseOf, triple } from "./shape.js";
import { Strokes } from "./strokes.js";

/** About how many lines of constant u or v cross the overlaid initial shape, however many faces it has. */
const GHOST_LINES = 14;

/** The shadings that show what is fixed; the others need the whole surface. */
const HATCHED = ["plain", "signed", "distance", "freedom"];

/** The shadings of the wall. */
export const WALLED = ["thickness", "thinning"];

export class Pane {
  /** @param {import("./painter.js").Painter} painter @param {Pose} initial @param {Choice} choice
   * @param {Field | null} moves @param {Settings} settings @param {Scale | null} scale */
  constructor(painter, initial, choice, moves, settings, scale) {
    const { shading, magnification, overlay } = settings;
    this.painter = painter;
    this.initial = initial;
    this.choice = choice;
    this.settings = settings;
    this.scale = scale;
    this.pose = moves ? poseOf(initial.initial, moves, magnification) : { ...initial, magnification };
    const values = WALLED.includes(shading)
      ? wallValues(painter.data, shading, moves ? choice.index : null)
      : valuesOf(painter.data, shading, initial.initial, moves);
    this.surfaces = painter.surfaces(this.pose, values, HATCHED.includes(shading));
    this.ghost = overlay && moves ? painter.surfaces(initial, deviations(initial.initial, moves), false) : null;
    const { tints, depths, colours, judged, measured, unit } = painter.data;
    const isFitted = shading === "scan" && moves && judged === choice.index;
    /** Where the measurements are, if their residuals are this shape's. */
    this.measured = Array.from({ length: isFitted ? measured.length / 3 : 0 }, (_, k) =>
      drawnAt(this.pose, triple(measured, 3 * k)),
    );
    const peak = shading === "change" ? peakOf(values) : -1;
    /** Where the curvature changes most. */
    this.peak = values[peak]
      ? { place: triple(this.pose.places, 3 * peak), text: `peak ${brief(Math.abs(values[peak]))} /${unit}` }
      : null;
    this.tints = (shading === "plain" ? tints : []).map(([, conflict], k) => ({
      colour: channels(conflict === null ? colours.muted : colours.numbered[conflict]),
      batch: painter.surfaces(
        this.pose,
        Float32Array.from(depths.subarray(k * values.length, (k + 1) * values.length)),
        false,
      ),
    }));
    this.strokes = painter.strokes([]);
    /** @type {import("./labels.js").Label[]} */
    this.labels = [];
  }

  /** Makes the lines and labels again. @param {number} focus The conflict to stress, or -1.
   * @param {import("./pick.js").Picked | null} picked */
  annotate(focus, picked) {
    const { painter, pose, choice, settings, scale } = this;
    const strokes = new Strokes(painter.data, pose);
    strokes.outline();
    if (this.ghost) strokes.ghost(this.initial);
    if (settings.net) strokes.net();
    if (settings.shading === "freedom") strokes.parts();
    else strokes.constraints(new Set(pose.moves ? choice.removed : []), focus, scale);
    strokes.joints(scale);
    const { scan } = painter.data;
    if (scan && scale) strokes.measurements(scan, this.measured, scale);
    if (settings.shading !== "freedom") strokes.sites();
    if (settings.shading !== "freedom" && pose.moves) strokes.touches(choice.scored?.touches ?? []);
    if (this.peak) strokes.dot(this.peak.place, { colour: strokes.ink, width: 7, hidden: 0.3 });
    if (picked) {
      const [place, move] = placeAndMove(picked, pose);
      strokes.dot(plus(place, move, pose.magnification), { colour: strokes.ink, width: 9, hidden: 0.3 });
    }
    painter.discard(this.strokes);
    this.strokes = painter.strokes(strokes.numbers);
    this.labels = labelsOf(painter.data, pose, choice, settings, focus);
    if (scan && this.measured.length > 0) this.labels.push(...outlierLabels(scan, this.measured));
    if (this.peak) this.labels.unshift(this.peak);
  }

  /** Every vertex, named point and goal. */
  places() {
    const [{ pose }, { data }] = [this, this.painter];
    const vertices = Array.from({ length: pose.places.length / 3 }, (_, k) => triple(pose.places, 3 * k));
    const goals = data.constraints.flatMap((constraint) => goalsOf(data, constraint, pose));
    return [...vertices, ...pose.points, ...goals];
  }

  /** @param {number} scale The camera's. */
  draw(scale) {
    const { painter, ghost } = this;
    painter.drawSurfaces(this.surfaces, uniformsOf(this.settings.shading, this.scale));
    for (const { batch, colour } of this.tints) painter.drawSurfaces(batch, { mode: MODES.tint, ink: colour });
    if (ghost) {
      const lines = Math.ceil(GHOST_LINES / Math.sqrt(painter.data.faces.length));
      const uniforms = { mode: MODES.ghost, wires: [lines, scale * this.pose.magnification] };
      painter.drawSurfaces(ghost, { ...uniforms, opacity: 0.25 }, true);
      painter.drawSurfaces(ghost, { ...uniforms, opacity: 1 });
    }
    painter.drawStrokes(this.strokes);
  }

  discard() {
    const tints = this.tints.map((tint) => tint.batch);
    for (const batch of [this.surfaces, this.strokes, this.ghost, ...tints]) if (batch) this.painter.discard(batch);
  }
}
