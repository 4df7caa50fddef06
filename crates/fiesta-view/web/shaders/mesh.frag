uniform int upAxis;
uniform int upSign;
uniform int cut;
uniform vec2 coloured;
uniform vec3 eye;
uniform vec3 light;
uniform vec3 hovered;
in vec3 place;
in vec3 normal;
out vec4 result;

void main() {
  float height = place[upAxis] * float(upSign);
  if (height >= float(cut)) discard;
  // A surface that was seen from one side is clear from the other, so that walls do not hide a room.
  if (!gl_FrontFacing && dot(normal, eye - place) < 0.) discard;
  vec3 facing = normalize(normal + 1e-6);
  float lit = .44 + .36 * dot(facing, light) + .28 * abs(dot(facing, normalize(eye - place)));
  vec3 colour = RAMP(2., (height - coloured.x) / (coloured.y - coloured.x)) * pow(vec3(lit), vec3(1.45, 1.05, .6));
  result = vec4(floor(place - .01 * facing) == hovered ? vec3(lit) : colour, 1);
}
