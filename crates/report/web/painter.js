// All that touches WebGL.
import { byId } from "./dom.js";
import { norm } from "./shape.js";

/** The ways to shade that surface.frag knows. */
export const MODES = { plain: 0, mapped: 1, sided: 2, zebra: 3, ghost: 4, tint: 5 };

/** The sizes of a stroke's attributes: from, to, colour with its opacity when hidden, and style. */
const STROKE_LAYOUT = [3, 3, 4, 3];
const STROKE_SIZE = 13;

/** The zebra's viewer stands this many radii off, so that a flat panel has stripes too. */
const EYE_RADII = 4;

/** @typedef {import("./camera.js").Camera} Camera */
/** @typedef {{array: WebGLVertexArrayObject, buffers: WebGLBuffer[], count: number}} Batch */
/** @typedef {Record<string, number | number[]>} Uniforms */

/** Red, green and blue from 0 to 1. @param {string} hex */
export function channels(hex) {
  return [1, 3, 5].map((start) => parseInt(hex.slice(start, start + 2), 16) / 255);
}

export class Painter {
  /** @param {WebGL2RenderingContext} gl @param {Data} data */
  constructor(gl, data) {
    this.gl = gl;
    this.data = data;
    this.programs = { surface: this.link("surface"), stroke: this.link("stroke") };
    /** What every program must know of the current view. @type {Uniforms} */
    this.view = {};
    gl.enable(gl.DEPTH_TEST);
    gl.enable(gl.BLEND);
    gl.blendFunc(gl.ONE, gl.ONE_MINUS_SRC_ALPHA);
    gl.enable(gl.POLYGON_OFFSET_FILL);
  }

  /** @param {string} name */
  link(name) {
    const { gl } = this;
    const program = gl.createProgram();
    for (const [ending, type] of Object.entries({ vert: gl.VERTEX_SHADER, frag: gl.FRAGMENT_SHADER })) {
      const shader = /** @type {WebGLShader} */ (gl.createShader(type));
      gl.shaderSource(shader, byId(`${name}.${ending}`).textContent);
      gl.compileShader(shader);
      if (!gl.getShaderParameter(shader, gl.COMPILE_STATUS)) throw new Error(`${name}: ${gl.getShaderInfoLog(shader)}`);
      gl.attachShader(program, shader);
    }
    gl.linkProgram(program);
    return program;
  }

  /** @param {number} count @returns {Batch} */
  batch(count) {
    const array = this.gl.createVertexArray();
    this.gl.bindVertexArray(array);
    return { array, buffers: [], count };
  }

  /** @param {Batch} batch @param {number} target @param {Float32Array | Uint32Array} numbers */
  upload(batch, target, numbers) {
    const buffer = this.gl.createBuffer();
    this.gl.bindBuffer(target, buffer);
    this.gl.bufferData(target, numbers, this.gl.STATIC_DRAW);
    batch.buffers.push(buffer);
  }

  /** The surfaces of a pose, with a value at each vertex. @param {Pose} pose @param {Float32Array} values
   * @param {boolean} hatched Whether to hatch what is fixed. */
  surfaces(pose, values, hatched) {
    const { gl, data } = this;
    const batch = this.batch(data.triangles.length);
    const holds = hatched ? Float32Array.from(data.holds) : new Float32Array(values.length);
    [pose.places, pose.normals, values, holds, data.uv].forEach((numbers, location) => {
      this.upload(batch, gl.ARRAY_BUFFER, numbers);
      gl.enableVertexAttribArray(location);
      gl.vertexAttribPointer(location, [3, 3, 1, 1, 2][location], gl.FLOAT, false, 0, 0);
    });
    this.upload(batch, gl.ELEMENT_ARRAY_BUFFER, data.triangles);
    return batch;
  }

  /** @param {number[]} numbers */
  strokes(numbers) {
    const { gl } = this;
    const batch = this.batch(numbers.length / STROKE_SIZE);
    this.upload(batch, gl.ARRAY_BUFFER, new Float32Array(numbers));
    let offset = 0;
    STROKE_LAYOUT.forEach((size, location) => {
      gl.enableVertexAttribArray(location);
      gl.vertexAttribPointer(location, size, gl.FLOAT, false, 4 * STROKE_SIZE, 4 * offset);
      gl.vertexAttribDivisor(location, 1);
      offset += size;
    });
    return batch;
  }

  /** @param {Batch} batch */
  discard(batch) {
    this.gl.deleteVertexArray(batch.array);
    for (const buffer of batch.buffers) this.gl.deleteBuffer(buffer);
  }

  /** Empties the canvas, at the size that it has on the screen. @param {Box} whole */
  clear(whole) {
    const { gl } = this;
    const [width, height] = [whole.width, whole.height].map((side) => Math.max(1, Math.round(side * devicePixelRatio)));
    if (gl.canvas.width !== width || gl.canvas.height !== height) Object.assign(gl.canvas, { width, height });
    gl.depthMask(true);
    gl.clearColor(1, 1, 1, 1);
    gl.clear(gl.COLOR_BUFFER_BIT | gl.DEPTH_BUFFER_BIT);
  }

  /** Looks through `camera` from now on, in `box`. Nothing is further than `reach` from the model's centre.
   * @param {Camera} camera @param {Box} box @param {number} reach */
  look({ frame, target, scale }, box, reach) {
    const [x, y, width, height] = [box.x, box.y, box.width, box.height].map((n) => Math.round(n * devicePixelRatio));
    this.gl.viewport(x, this.gl.canvas.height - y - height, width, height);
    this.view = {
      frame: [0, 1, 2].flatMap((axis) => frame.map((way) => way[axis])),
      target,
      scale,
      extent: [box.width / 2, box.height / 2, 2 * scale * (reach + norm(target)) + 100],
      density: devicePixelRatio,
      eye: EYE_RADII * this.data.radius * scale,
    };
  }

  /** @param {WebGLProgram} program @param {Batch} batch @param {Uniforms} uniforms @param {boolean} behind */
  prepare(program, batch, uniforms, behind) {
    const { gl } = this;
    gl.useProgram(program);
    gl.bindVertexArray(batch.array);
    gl.depthFunc(behind ? gl.GREATER : gl.LEQUAL);
    for (const [name, value] of Object.entries({ ...this.view, ...uniforms })) {
      const location = gl.getUniformLocation(program, name);
      if (typeof value === "number") gl.uniform1f(location, value);
      else if (name === "frame") gl.uniformMatrix3fv(location, false, value);
      else if (value.length === 2) gl.uniform2fv(location, value);
      else if (value.length === 4) gl.uniform4fv(location, value);
      else gl.uniform3fv(location, value);
    }
  }

  /** Solid surfaces hide what comes after them; a ghost or a tint does not.
   * @param {Batch} batch @param {Uniforms} uniforms */
  drawSurfaces(batch, uniforms, behind = false) {
    const { gl } = this;
    const { ink, surface, fixed } = this.data.colours;
    const colours = { ink: channels(ink), surface: channels(surface), held: channels(fixed) };
    const solid = uniforms.mode !== MODES.ghost && uniforms.mode !== MODES.tint;
    this.prepare(this.programs.surface, batch, { ...colours, ...uniforms }, behind);
    gl.depthMask(solid);
    gl.polygonOffset(solid ? 2 : 0, 0);
    if (batch.count > 0) gl.drawElements(gl.TRIANGLES, batch.count, gl.UNSIGNED_INT, 0);
  }

  /** @param {Batch} batch */
  drawStrokes(batch) {
    const { gl } = this;
    gl.depthMask(false);
    gl.polygonOffset(0, 0);
    for (const behind of this.data.faces.length > 0 ? [true, false] : [false]) {
      this.prepare(this.programs.stroke, batch, { behind: Number(behind) }, behind);
      if (batch.count > 0) gl.drawArraysInstanced(gl.TRIANGLE_STRIP, 0, 4, batch.count);
    }
  }
}
