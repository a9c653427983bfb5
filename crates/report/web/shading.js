// The colour maps, and their legend.
import { brief, byId, control, make } from "./dom.js";
import { MODES, channels } from "./painter.js";
import { curvatures, deviations, norm } from "./shape.js";

/** The most bands of a deviation map. */
const MOST_BANDS = 12;

/** The curvature scale covers this share of the vertices; the tightest fillets would leave the rest one colour. */
const COVERED = 0.85;

/** The curvature of a radius this many times the model's counts as flat. */
const FLAT_RADII = 1e3;

/** The least of 1, 2 or 5 times a power of ten that is at least `least`. @param {number} least */
function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return power * ([1, 2, 5].find((factor) => factor * power >= least) ?? 10);
}

/** The value to colour at each vertex. @param {Data} data @param {string} shading @param {Field} initial
 * @param {Field | null} moves */
export function valuesOf(data, shading, initial, moves) {
  if (shading === "mean" || shading === "gaussian") return curvatures(initial, moves, shading === "gaussian");
  const distances = deviations(initial, moves);
  return shading === "freedom" ? distances.map((_, k) => (data.freedom[k] ?? 0) / 255) : distances;
}

/** One scale for all the shapes that are compared, or null if this shading has none.
 * @param {Data} data @param {string} shading @param {Field} initial @param {(Field | null)[]} compared
 * @returns {Scale | null} */
export function scaleOf(data, shading, initial, compared) {
  if (shading === "deviation") {
    const distances = compared.flatMap((moves) => [...deviations(initial, moves), ...(moves?.points.map(norm) ?? [])]);
    const largest = distances.reduce((a, b) => Math.max(a, b), data.tolerance);
    const step = roundStep(largest / MOST_BANDS);
    const bands = Math.ceil(largest / step);
    /** @type {[number, string][]} */
    const ticks = Array.from({ length: bands + 1 }, (_, k) => [k / bands, brief(k * step)]);
    const stride = Math.ceil((bands * Math.max(...ticks.map((tick) => tick[1].length + 1))) / 30);
    const [title, ramp] = [`Distance moved (${data.unit})`, data.ramps.deviation];
    return { title, ramp, low: 0, high: bands * step, bands, ticks: ticks.filter((_, k) => k % stride === 0) };
  }
  if (shading === "mean" || shading === "gaussian") {
    const typical = compared.map((moves) => {
      const sizes = valuesOf(data, shading, initial, moves).map(Math.abs).sort();
      return sizes[Math.floor(COVERED * sizes.length)] ?? 0;
    });
    const high = roundStep(Math.max(...typical, (FLAT_RADII * data.radius) ** (shading === "mean" ? -1 : -2)));
    const [title, below, above] =
      shading === "mean" ? [`1/${data.unit}`, "hollow", "bulging"] : [`1/${data.unit}²`, "saddle", "dome"];
    /** @type {[number, string][]} */
    const ticks = [
      [0, `${brief(-high)} ${below}`],
      [0.5, "0"],
      [1, `${above} ${brief(high)}`],
    ];
    return { title, ramp: data.ramps.curvature, low: -high, high, bands: 0, ticks };
  }
  if (shading !== "freedom" || data.freedom.length === 0) return null;
  /** @type {[number, string][]} */
  const ticks = [
    [0, "pinned"],
    [1, "wholly free"],
  ];
  return { title: "Freedom left", ramp: data.ramps.freedom, low: 0, high: 1, bands: 0, ticks };
}

/** The colour that a banded scale gives a value. @param {Scale} scale @param {number} value */
export function bandColour({ ramp, high, bands }, value) {
  const place = Math.min(Math.floor((value / high) * bands) / (bands - 1), 1) * (ramp.length - 1);
  const below = Math.min(Math.floor(place), ramp.length - 2);
  const [from, to] = [ramp[below], ramp[below + 1]].map(channels);
  return from.map((own, k) => own + (place - below) * (to[k] - own));
}

/** What surface.frag needs to know. @param {string} shading @param {Scale | null} scale
 * @returns {import("./painter.js").Uniforms} */
export function uniformsOf(shading, scale) {
  const stripes = [2 ** control("stripes").valueAsNumber, Number(control("upright").checked)];
  if (!scale) return { mode: shading === "zebra" ? MODES.zebra : MODES.plain, stripes };
  const range = [scale.low, scale.high, scale.ramp.length, scale.bands];
  return { mode: shading === "mean" ? MODES.sided : MODES.mapped, ramp: scale.ramp.flatMap(channels), range };
}

/** @param {Scale | null} scale */
export function showLegend(scale) {
  byId("scale").hidden = !scale;
  if (!scale) return;
  const bands = Array.from({ length: scale.bands }, (_, k) => {
    const colour = bandColour(scale, ((k + 0.5) / scale.bands) * scale.high).map((share) => Math.round(255 * share));
    return `rgb(${colour.join(" ")}) ${(100 * k) / scale.bands}% ${(100 * (k + 1)) / scale.bands}%`;
  });
  byId("scale-title").textContent = scale.title;
  byId("scale-bar").style.background = `linear-gradient(90deg, ${(scale.bands ? bands : scale.ramp).join(", ")})`;
  const ticks = scale.ticks.map(([share, text]) => {
    const tick = make("span", "", text);
    Object.assign(tick.style, { left: `${100 * share}%`, translate: `${scale.bands ? -50 : -100 * share}%` });
    return tick;
  });
  byId("scale-ticks").replaceChildren(...ticks);
}
