// The colour maps, and their legend.
import { brief, byId, control, make } from "./dom.js";
import { MODES, channels } from "./painter.js";
import { curvatureChanges, curvatures, deviations, norm, signedDeviations } from "./shape.js";

/** The most bands of a deviation map. */
const MOST_BANDS = 12;

/** The most bands of a signed one, on each side of the band round zero. */
const SIGNED_BANDS = 8;

/** Stands where a vertex has no value; surface.frag leaves its triangles grey. */
const NO_VALUE = -1e30;

/** The shadings whose sign is for the side that is seen. */
const SIDED = ["signed", "change", "mean"];

/** The curvature scale covers this share of the vertices; the tightest fillets would leave the rest one colour. */
const COVERED = 0.85;

/** The curvature of a radius this many times the model's counts as flat. */
const FLAT_RADII = 1e3;

/** The least of 1, 2 or 5 times a power of ten that is at least `least`. @param {number} least */
function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return power * ([1, 2, 5].find((factor) => factor * power >= least) ?? 10);
}

/** The value to colour at each vertex. Where it has a sign, that is for the side of the normal.
 * @param {Data} data @param {string} shading @param {Field} initial @param {Field | null} moves */
export function valuesOf(data, shading, initial, moves) {
  if (shading === "signed") return signedDeviations(initial, moves);
  if (shading === "change") return curvatureChanges(initial, moves);
  if (shading === "mean") return curvatures(initial, moves, false).map((value) => -value);
  if (shading === "gaussian") return curvatures(initial, moves, true);
  const distances = deviations(initial, moves);
  return shading === "freedom" ? distances.map((_, k) => (data.freedom[k] ?? 0) / 255) : distances;
}

/** The wall's thickness, or its gain, at each vertex of the initial shape or of a configuration.
 * @param {Data} data @param {string} shading @param {number | null} configuration */
export function wallValues({ thicknesses, judged }, shading, configuration) {
  const count = thicknesses.length / 2;
  return thicknesses.subarray(0, count).map((was, k) => {
    const is = configuration === null ? was : configuration === judged ? thicknesses[count + k] : NaN;
    return isNaN(is) ? NO_VALUE : shading === "thinning" ? is - was : is;
  });
}

/** The index of the value that is largest in size. @param {Float32Array} values */
export function peakOf(values) {
  return values.reduce((best, value, k) => (Math.abs(value) > Math.abs(values[best]) ? k : best), 0);
}

/** The ticks of a scale from −`high` to `high`, with a word at each end.
 * @param {number} high @param {string} below @param {string} above @returns {Scale["ticks"]} */
function endTicks(high, below, above) {
  return [
    [0, `${brief(-high)} ${below}`],
    [0.5, "0"],
    [1, `${above} ${brief(high)}`],
  ];
}

/** @param {Data} data @param {number} largest @returns {Scale} */
function distanceScale(data, largest) {
  const step = roundStep(largest / MOST_BANDS);
  const bands = Math.ceil(largest / step);
  /** @type {Scale["ticks"]} */
  const ticks = Array.from({ length: bands + 1 }, (_, k) => [k / bands, brief(k * step)]);
  const stride = Math.ceil((bands * Math.max(...ticks.map((tick) => tick[1].length + 1))) / 30);
  const [title, ramp] = [`Distance moved (${data.unit})`, data.ramps.deviation];
  return { title, ramp, low: 0, high: bands * step, bands, ticks: ticks.filter((_, k) => k % stride === 0) };
}

/** Bands round the multiples of a round step, so that what barely moves is one colour.
 * @param {Data} data @param {number} largest @returns {Scale} */
function signedScale(data, largest, below = "sunk", above = "raised") {
  const step = roundStep(largest / (SIGNED_BANDS + 0.5));
  const side = Math.max(Math.round(largest / step), 1);
  const [high, ticks] = [(side + 0.5) * step, endTicks(side * step, below, above)];
  return { title: data.unit, ramp: data.ramps.signed, low: -high, high, bands: 2 * side + 1, ticks };
}

/** One scale for all the shapes that are compared, or null if this shading has none.
 * @param {Data} data @param {string} shading @param {Field} initial @param {(Field | null)[]} compared
 * @returns {Scale | null} */
export function scaleOf(data, shading, initial, compared) {
  /** The size that `share` of the values are under, on the shape where that is most. @param {number} share */
  const covering = (share) =>
    Math.max(
      ...compared.map((moves) => {
        const sizes = valuesOf(data, shading, initial, moves).map(Math.abs).sort();
        return sizes[Math.floor(share * (sizes.length - 1))] ?? 0;
      }),
    );
  /** @param {string} title @param {string[]} ramp @param {number} high @param {string} below @param {string} above */
  const diverging = (title, ramp, high, below, above) => ({
    title,
    ramp,
    low: -high,
    high,
    bands: 0,
    ticks: endTicks(high, below, above),
  });
  const [{ unit, ramps, tolerance, scan, wall }, flat] = [data, 1 / (FLAT_RADII * data.radius)];
  switch (shading) {
    case "distance": {
      const points = compared.flatMap((moves) => moves?.points.map(norm) ?? []);
      return distanceScale(
        data,
        points.reduce((a, b) => Math.max(a, b), Math.max(covering(1), tolerance)),
      );
    }
    case "signed":
      return signedScale(data, Math.max(covering(1), tolerance));
    case "change": {
      const [usual, peak] = [data.usualBend, covering(1)].map((size) => Math.max(size, flat));
      const scale = diverging(`1/${unit}`, ramps.curvature, peak, "hollower", "fuller");
      return usual < peak / 2 ? { ...scale, knee: usual, title: `1/${unit}, logarithmic from ${brief(usual)}` } : scale;
    }
    case "mean":
      return diverging(`1/${unit}`, ramps.curvature, roundStep(Math.max(covering(COVERED), flat)), "hollow", "bulging");
    case "gaussian":
      return diverging(
        `1/${unit}²`,
        ramps.curvature,
        roundStep(Math.max(covering(COVERED), flat ** 2)),
        "saddle",
        "dome",
      );
    case "thickness": {
      const high = wall?.end ?? 0;
      /** @type {Scale["ticks"]} */
      const ticks = [0, 0.5, 1].map((share) => [share, brief(share * high)]);
      return { title: unit, ramp: ramps.deviation, low: 0, high, bands: 0, ticks };
    }
    case "thinning":
      return wall && signedScale(data, Math.max(wall.change, tolerance), "thinner", "thicker");
    case "scan":
      return scan && diverging(`Off the shape (${unit})`, ramps.signed, scan.reach, "under", "over");
    case "freedom": {
      /** @type {Scale["ticks"]} */
      const ticks = [
        [0, "pinned"],
        [1, "wholly free"],
      ];
      return data.freedom.length > 0
        ? { title: "Freedom left", ramp: ramps.freedom, low: 0, high: 1, bands: 0, ticks }
        : null;
    }
    default:
      return null;
  }
}

/** The colour that a scale gives a value. @param {Scale} scale @param {number} value */
export function colourOf({ ramp, low, high, bands }, value) {
  const share = (value - low) / (high - low);
  const place = Math.min(Math.max(bands ? Math.floor(share * bands) / (bands - 1) : share, 0), 1) * (ramp.length - 1);
  const below = Math.min(Math.floor(place), ramp.length - 2);
  const [from, to] = [ramp[below], ramp[below + 1]].map(channels);
  return from.map((own, k) => own + (place - below) * (to[k] - own));
}

/** What surface.frag needs to know. @param {string} shading @param {Scale | null} scale
 * @returns {import("./painter.js").Uniforms} */
export function uniformsOf(shading, scale) {
  const stripes = [2 ** control("stripes").valueAsNumber, Number(control("upright").checked)];
  if (!scale || shading === "scan") return { mode: shading === "zebra" ? MODES.zebra : MODES.plain, stripes };
  const range = [scale.low, scale.high, scale.ramp.length, scale.bands];
  const mode = SIDED.includes(shading) ? MODES.sided : MODES.mapped;
  return { mode, ramp: scale.ramp.flatMap(channels), range, knee: scale.knee ?? 0 };
}

/** @param {Scale | null} scale */
export function showLegend(scale) {
  byId("scale").hidden = !scale;
  if (!scale) return;
  const bands = Array.from({ length: scale.bands }, (_, k) => {
    const colour = colourOf(scale, scale.low + ((k + 0.5) / scale.bands) * (scale.high - scale.low)).map((share) =>
      Math.round(255 * share),
    );
    return `rgb(${colour.join(" ")}) ${(100 * k) / scale.bands}% ${(100 * (k + 1)) / scale.bands}%`;
  });
  byId("scale-title").textContent = scale.title;
  byId("scale-bar").style.background = `linear-gradient(90deg, ${(scale.bands ? bands : scale.ramp).join(", ")})`;
  const ticks = scale.ticks.map(([share, text]) => {
    const tick = make("span", "", text);
    Object.assign(tick.style, {
      left: `${100 * share}%`,
      translate: `${scale.bands && scale.low === 0 ? -50 : -100 * share}%`,
    });
    return tick;
  });
  byId("scale-ticks").replaceChildren(...ticks);
}
