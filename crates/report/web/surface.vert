#version 300 es
uniform mat3 frame; // turns the model to right, up, and towards the eye
uniform vec3 target;
uniform float scale; // CSS pixels for each unit of length
uniform vec3 extent; // from the middle of the view to its side, its top and its front, in CSS pixels

layout(location = 0) in vec3 aPlace;
layout(location = 1) in vec3 aNormal;
layout(location = 2) in float aValue;
layout(location = 3) in float aHold;
layout(location = 4) in vec2 aUv;
out vec3 place, normal;
centroid out float value, hold;
out vec2 uv;

void main() {
  place = scale * (frame * (aPlace - target));
  normal = frame * aNormal;
  value = aValue;
  hold = aHold;
  uv = aUv;
  gl_Position = vec4(place / extent * vec3(1, 1, -1), 1);
}
