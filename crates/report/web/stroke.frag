#version 300 es
precision highp float;

uniform float density;

flat in vec4 paint;
flat in vec3 style;
flat in float span;
in vec2 local;
out vec4 colour;

void main() {
  float along = clamp(local.x, 0., span), left = span - along;
  bool inHead = style.z > 0. && left < 4.5 * style.x;
  float radius = inHead ? 0.3 * left : style.x / 2.;
  float cover = clamp((radius - distance(local, vec2(along, 0))) * density + 0.5, 0., 1.);
  if (style.z < 0.) cover *= clamp((length(local) - 0.8 * radius) * density + 0.5, 0., 1.);
  if (style.y > 0. && !inHead && fract(along / (4. * style.x)) > 0.6) cover = 0.;
  colour = vec4(paint.rgb, 1) * paint.a * cover;
}
