// Numbers as a designer writes them, and the names of new things.
import { norm } from "../shape.js";

/** The directions of x, y and z. */
export const UNIT_AXES = [0, 1, 2].map((axis) => [0, 1, 2].map((k) => Number(k === axis)));
export const AXIS_NAMES = ["x", "y", "z"];

/** A number to the decimal place of `step`, or the next finer. @param {number} number @param {number} step */
export function roundTo(number, step) {
  return Number(number.toFixed(Math.min(Math.max(Math.ceil(-Math.log10(step) - 1e-9), 0), 15))) + 0;
}

/** @param {Vec} vector @param {number} step */
export const roundAll = (vector, step) => vector.map((x) => roundTo(x, step));

/** The number of two significant digits that `towards` rounds it to.
 * @param {number} number @param {(x: number) => number} towards */
export function roundedOff(number, towards) {
  const step = 10 ** (Math.floor(Math.log10(Math.abs(number) || 1)) - 1);
  return roundTo(towards(number / step) * step, step);
}

/** A unit vector, with enough decimals for any tolerance on an angle. @param {Vec} vector */
export const direction = (vector) => vector.map((x) => roundTo(x / (norm(vector) || 1), 1e-6));

/** The axis that a vector is nearest to. @param {Vec} vector */
export function nearestAxis(vector) {
  const sizes = vector.map(Math.abs);
  return sizes.indexOf(Math.max(...sizes));
}

/** A number for reading: at most six digits, and a true minus sign. @param {number | string} number */
export function shown(number) {
  return String(typeof number === "number" ? Number(number.toPrecision(6)) : number).replace("-", "−");
}

/** The number that was typed, with a point or a comma; NaN if it is none. @param {string} text */
export function typed(text) {
  const plain = text.trim().replace("−", "-").replace(",", ".");
  return /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i.test(plain) && isFinite(Number(plain)) ? Number(plain) : NaN;
}

/** The first of "stem-1", "stem-2" and so on that is not taken. @param {string} stem @param {string[]} taken */
export function freshName(stem, taken) {
  const names = new Set(taken);
  let count = 1;
  while (names.has(`${stem}-${count}`)) count++;
  return `${stem}-${count}`;
}
