// Unpacks the data that the page carries.
import { byId } from "./dom.js";

/** @returns {Promise<Data>} */
export async function unpack() {
  const text = atob(byId("data").textContent);
  const packed = new Uint8Array(text.length).map((_, k) => text.charCodeAt(k));
  const stream = new Blob([packed]).stream().pipeThrough(new DecompressionStream("deflate"));
  const buffer = await new Response(stream).arrayBuffer();
  const start = 4 + new DataView(buffer).getUint32(0, true);
  const data = JSON.parse(new TextDecoder().decode(buffer.slice(4, start)));

  /** @param {string} name */
  const bytes = (name) => buffer.slice(start + data.spans[name][0], start + data.spans[name][1]);
  for (const name of ["nodes", "weights", "uv", "basis", "stations", "measured", "residuals", "thicknesses"])
    data[name] = new Float32Array(bytes(name));
  for (const name of ["fixed", "holds", "freedom", "depths"]) data[name] = new Uint8Array(bytes(name));
  for (const name of ["triangles", "borders"]) {
    const indices = (data[name] = new Uint32Array(bytes(name)));
    for (let k = 1; k < indices.length; k++) indices[k] += indices[k - 1];
  }

  let [firstNode, firstVertex] = [0, 0];
  for (const face of data.faces) {
    Object.assign(face, { firstNode, firstVertex });
    firstNode += face.counts[0] * face.counts[1];
    firstVertex += face.vertices;
  }
  return data;
}
