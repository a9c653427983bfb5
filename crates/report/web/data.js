// Unpacks the data that a page carries, or is sent.
import { byId } from "./dom.js";

/** The arrays that are not of 32-bit floats. Indices are stored as their differences. */
const BYTES = ["fixed", "holds", "freedom", "depths"];
const INDICES = ["triangles", "borders"];

/** An object with its arrays, as src/page/arrays.rs packs them. @param {ArrayBuffer} buffer */
export function unpacked(buffer) {
  const start = 4 + new DataView(buffer).getUint32(0, true);
  const data = JSON.parse(new TextDecoder().decode(buffer.slice(4, start)));
  for (const [name, [from, to]] of Object.entries(data.spans)) {
    const type = BYTES.includes(name) ? Uint8Array : INDICES.includes(name) ? Uint32Array : Float32Array;
    const numbers = (data[name] = new type(buffer.slice(start + from, start + to)));
    if (type === Uint32Array) for (let k = 1; k < numbers.length; k++) numbers[k] += numbers[k - 1];
  }
  let [firstNode, firstVertex] = [0, 0];
  for (const face of data.faces ?? []) {
    Object.assign(face, { firstNode, firstVertex });
    firstNode += face.counts[0] * face.counts[1];
    firstVertex += face.vertices ?? 0;
  }
  return data;
}

/** @returns {Promise<Data>} */
export async function unpack() {
  const text = atob(byId("data").textContent);
  const packed = new Uint8Array(text.length).map((_, k) => text.charCodeAt(k));
  const stream = new Blob([packed]).stream().pipeThrough(new DecompressionStream("deflate"));
  return unpacked(await new Response(stream).arrayBuffer());
}
