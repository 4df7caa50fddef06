// Eighteen vertices a voxel: the three faces that the eye can see.
uniform isampler2D voxels;
uniform sampler2D spanTimes;
uniform bool replay;
uniform bool sighted;
uniform vec3 sightingColour;
uniform float time;
uniform int upAxis;
uniform int upSign;
uniform int cut;
uniform vec2 coloured;
uniform vec3 eye;
uniform vec3 light;
uniform vec3 hovered;
out vec3 colour;
out vec2 onFace;

int heightOf(ivec3 voxel) {
  return upSign > 0 ? voxel[upAxis] : -voxel[upAxis] - 1;
}

float solid(ivec4 item, ivec3 step) {
  bool occupied = (item.w >> (13 + step.x + 3 * step.y + 9 * step.z) & 1) == 1;
  return float(occupied && heightOf(item.xyz + step) < cut);
}

void main() {
  int number = gl_VertexID / 18;
  int axis = gl_VertexID / 6 % 3;
  ivec4 item = ITEM(voxels, number);
  vec3 centre = vec3(item.xyz) + .5;
  ivec3 along = ivec3(equal(ivec3(0, 1, 2), ivec3(axis)));
  ivec3 normal = along * (eye[axis] > centre[axis] ? 1 : -1);
  onFace = SQUARE[gl_VertexID % 6];
  ivec3 u = along.zxy * int(2. * onFace.x - 1.);
  ivec3 v = along.yzx * int(2. * onFace.y - 1.);

  // The neighbours are those at the flight's end, so in a replay they hide no face.
  vec2 span = replay ? ITEM(spanTimes, number).xy : vec2(0);
  bool hidden = heightOf(item.xyz) >= cut || (replay ? time >= span.y : solid(item, normal) > 0.);
  gl_Position = hidden ? vec4(2, 2, 2, 1) : clipFromWorld * vec4(centre + .5 * vec3(normal + u + v), 1);

  float crowding = solid(item, normal + u) + solid(item, normal + v) + solid(item, normal + u + v);
  float lit = .7 + .32 * dot(vec3(normal), light);
  float share = (float(heightOf(item.xyz)) + .5 - coloured.x) / (coloured.y - coloured.x);
  // Shade takes away red first, so it looks cool and not muddy.
  colour = RAMP(2., share) * pow(vec3(lit * (1. - .15 * crowding)), vec3(1.45, 1.05, .6));
  if (replay) colour = mix(colour, vec3(1, .72, .45) * lit, .85 * exp(-3. * (time - span.x)));
  if (sighted) colour = sightingColour * lit * (1. - .12 * crowding);
  if (vec3(item.xyz) == hovered) colour = vec3(lit);
}
