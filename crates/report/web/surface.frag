#version 300 es
precision highp float;

// How to shade; painter.js has the same numbers.
const float PLAIN = 0., MAPPED = 1., SIDED = 2., ZEBRA = 3., GHOST = 4., TINT = 5.;
uniform float mode;
uniform vec3 ink, surface, held;
uniform vec3 ramp[8];
uniform vec4 range; // the values at the ramp's ends, its number of colours, and of bands (0 for a smooth one)
uniform float knee; // the size from which the outer halves of the ramp are logarithmic; 0 if they are not
uniform vec2 stripes; // how many to a radian, and 1 if they stand upright
uniform float eye; // how far off the zebra's viewer stands, in CSS pixels
uniform float density; // device pixels to a CSS pixel
uniform vec2 wires; // the ghost's lines across a face, and the pixels that a unit of move is drawn as
uniform float opacity; // of the ghost

in vec3 place, normal;
centroid in float value, hold;
in vec2 uv;
out vec4 colour;

const vec3 LIGHT = vec3(-0.26, 0.34, 0.904);
const float HATCH = 9.; // from one line of hatching to the next, in CSS pixels
const float HELD = 250.1; // just over Hold::Place, in scene/mesh.rs
const float NO_VALUE = -1e20; // between that of shading.js and any value
const float OUTLINE = 127.5; // OUTLINE_DEPTH, in scene/extent.rs

vec3 rampAt(float share) {
  float along = clamp(share, 0., 1.) * (range.z - 1.);
  int below = int(min(along, range.z - 2.));
  return mix(ramp[below], ramp[below + 1], along - float(below));
}

vec3 mapped(float measured) {
  if (knee > 0.) {
    float size = abs(measured) / knee;
    measured = sign(measured) * range.y * (size < 1. ? size : 1. + log(size) / log(range.y / knee)) / 2.;
  }
  float share = (measured - range.x) / (range.y - range.x), band = share * range.w;
  float edge = round(band), past = clamp((band - edge) / max(fwidth(band), 1e-6) + 0.5, 0., 1.);
  return range.w == 0. ? rampAt(share) : rampAt((edge - 1. + past) / (range.w - 1.));
}

// The reflection of a cylinder of light and dark strips.
vec3 zebra(vec3 facing) {
  vec3 ray = reflect(normalize(place - vec3(0, 0, eye)), facing);
  float wave = stripes.x * asin(clamp(mix(ray.y, ray.x, stripes.y), -1., 1.));
  return mix(ink, surface, clamp(sin(wave) / max(fwidth(wave), 1e-6) + 0.5, 0., 1.));
}

// A faint skin with lines of constant u and v, which fades where it has moved less than a pixel or two.
vec4 ghost() {
  vec2 cell = uv * wires.x, off = abs(cell - round(cell)) / max(fwidth(cell), 1e-6) / density;
  float line = clamp(1. - min(off.x, off.y), 0., 1.);
  return vec4(ink, 1) * opacity * mix(0.07, 0.6, line) * smoothstep(0.2, 2., value * wires.y);
}

// A region's colour, which is given as the ink, with lines that cross those of what is fixed.
vec4 tint() {
  float hatch = mod((gl_FragCoord.x + gl_FragCoord.y) / density, HATCH);
  return vec4(ink, 1) * mix(0.16, 0.5, clamp(1.5 - hatch, 0., 1.)) * step(OUTLINE, value);
}

void main() {
  float side = normal.z < 0. ? -1. : 1.;
  vec3 facing = side * normalize(normal + vec3(0, 0, 1e-12));
  // What rises or bulges towards the viewer counts as positive, whichever way the patch's normal points.
  vec3 base = mode == PLAIN ? surface : mapped(mode == SIDED ? side * value : value);
  if (value < NO_VALUE) base = held;
  float hatch = mod((gl_FragCoord.x - gl_FragCoord.y) / density, HATCH);
  if (hold > HELD) base = mix(held, ink, 0.2 * clamp(1.5 - hatch, 0., 1.));
  float shadow = (mode == PLAIN ? 0.62 : 0.34) * (1. - max(dot(facing, LIGHT), 0.));
  if (mode == ZEBRA) base = zebra(facing);
  colour = mode == GHOST ? ghost() : mode == TINT ? tint() : vec4(mix(base, ink, shadow), 1);
}
