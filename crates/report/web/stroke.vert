#version 300 es
// Each instance is one line, drawn as a rectangle round it.
uniform mat3 frame;
uniform vec3 target, extent;
uniform float scale;
uniform float behind; // 1 while drawing what the surfaces hide

layout(location = 0) in vec3 aFrom;
layout(location = 1) in vec3 aTo;
layout(location = 2) in vec4 aColour; // and its opacity when hidden
layout(location = 3) in vec3 aStyle; // width in CSS pixels; 1 if dashed; 1 if an arrow, -1 if a ring
flat out vec4 paint;
flat out vec3 style;
flat out float span;
out vec2 local; // along the line and across it, in CSS pixels

void main() {
  vec3 from = scale * (frame * (aFrom - target)), to = scale * (frame * (aTo - target));
  span = distance(from.xy, to.xy);
  vec2 along = span > 1e-3 ? (to.xy - from.xy) / span : vec2(1, 0);
  float reach = aStyle.x * (0.5 + max(aStyle.z, 0.)) + 1.;
  bool last = gl_VertexID > 1;
  local = vec2(last ? span + reach : -reach, gl_VertexID % 2 == 0 ? -reach : reach);
  vec2 corner = from.xy + local.x * along + local.y * vec2(-along.y, along.x);
  // A wide line or a dot is a tube or a ball, whose front is nearer than its middle.
  float depth = (last ? to.z : from.z) + aStyle.x + 1.5;
  gl_Position = vec4(vec3(corner, -depth) / extent, 1);
  paint = vec4(aColour.rgb, mix(1., aColour.a, behind));
  style = aStyle;
}
