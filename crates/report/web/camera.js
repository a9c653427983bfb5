// An orthographic camera on a turntable, with z up.
import { cross, dot, plus } from "./shape.js";

/** The share of the window that a fitted model fills, across and down. */
const FILL = [0.7, 0.8];

/** How far a drag of one pixel turns the model, in degrees. */
const TURN = 0.4;

/** The least and the most that the model's radius may measure on the screen, in pixels. */
const ZOOM_LIMITS = [10, 3e6];

export class Camera {
  /** @param {Data} data */
  constructor(data) {
    this.radius = data.radius;
    this.azimuth = 0;
    this.elevation = 0;
    /** The directions to the right, up, and towards the eye. @type {Vec[]} */
    this.frame = [];
    /** The place that is in the middle of the window. */
    this.target = [0, 0, 0];
    /** The place to orbit about, if it is not that. @type {Vec | null} */
    this.pivot = null;
    /** CSS pixels for each unit of length. */
    this.scale = 1;
    this.aim(data.camera.azimuth, data.camera.elevation);
  }

  /** @param {number} azimuth @param {number} elevation In degrees. */
  aim(azimuth, elevation) {
    [this.azimuth, this.elevation] = [azimuth, Math.min(Math.max(elevation, -90), 90)];
    const [round, up] = [this.azimuth, this.elevation].map((degrees) => (degrees * Math.PI) / 180);
    const right = [Math.cos(round), Math.sin(round), 0];
    const eye = [Math.sin(round) * Math.cos(up), -Math.cos(round) * Math.cos(up), Math.sin(up)];
    this.frame = [right, cross(eye, right), eye];
  }

  /** @param {number} right @param {number} down In pixels. */
  orbit(right, down) {
    const [pivot, box] = [this.pivot ?? this.target, { x: 0, y: 0, width: 0, height: 0 }];
    const was = this.project(pivot, box);
    this.aim(this.azimuth - TURN * right, this.elevation + TURN * down);
    const [x, y] = plus(was, this.project(pivot, box), -1);
    this.pan(x, y);
  }

  /** @param {number} right @param {number} down In pixels. */
  pan(right, down) {
    this.target = plus(plus(this.target, this.frame[0], -right / this.scale), this.frame[1], down / this.scale);
  }

  /** Zooms about the spot that is so many pixels from the middle. @param {number} factor */
  zoom(factor, right = 0, down = 0) {
    this.pan(-right, -down);
    this.scale = Math.min(Math.max(this.scale * factor, ZOOM_LIMITS[0] / this.radius), ZOOM_LIMITS[1] / this.radius);
    this.pan(right, down);
  }

  /** The least and the most that `places` reach along each direction of the frame. @param {Vec[]} places */
  spans(places) {
    return this.frame.map((way) => {
      let [low, high] = [Infinity, -Infinity];
      for (const place of places) [low, high] = [Math.min(low, dot(place, way)), Math.max(high, dot(place, way))];
      return [low, high];
    });
  }

  /** Fills `box` with `places`, taking them to be at least `least` across.
   * @param {Vec[]} places @param {Box} box @param {number} least */
  fit(places, box, least) {
    this.target = [0, 0, 0];
    const extents = this.spans(places).map(([low, high], axis) => {
      if (places.length > 0) this.target = plus(this.target, this.frame[axis], (low + high) / 2);
      return Math.max(high - low, least);
    });
    this.scale = Math.min((FILL[0] * box.width) / extents[0], (FILL[1] * box.height) / extents[1]);
  }

  /** Where a place is seen in `box`: right, down and towards the eye, in pixels. @param {Vec} place @param {Box} box */
  project(place, box) {
    const from = plus(place, this.target, -1);
    const [right, up, near] = this.frame.map((way) => this.scale * dot(from, way));
    return [box.x + box.width / 2 + right, box.y + box.height / 2 - up, near];
  }

  /** The same for many places, three numbers each. @param {Float32Array} places @param {Box} box */
  projectAll(places, box) {
    const [seen, origin] = [new Float64Array(places.length), this.project([0, 0, 0], box)];
    this.frame.forEach((way, axis) => {
      const [x, y, z] = plus([0, 0, 0], way, axis === 1 ? -this.scale : this.scale);
      const from = origin[axis];
      for (let k = 0; k < places.length; k += 3) {
        seen[k + axis] = from + x * places[k] + y * places[k + 1] + z * places[k + 2];
      }
    });
    return seen;
  }
}
