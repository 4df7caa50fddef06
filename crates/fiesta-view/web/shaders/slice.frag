uniform sampler2D cells;
uniform int axis;
uniform int level;
uniform float opacity;
uniform vec2 scale;
uniform float contour;
uniform vec3 hovered;
flat in int tile;
flat in vec4 extent;
in vec2 inTile;
out vec4 result;

float cell(ivec2 at) {
  return ITEM(cells, 100 * tile + 10 * at.y + at.x + 11).r;
}

bool outside(float metres) {
  return metres > 0. && metres < 1e29;
}

void main() {
  vec2 point = clamp(inTile, 0., 7.999);
  float own = cell(ivec2(point));

  // Bilinear between the free voxels round the point, with its slope for the contours' width.
  ivec2 first = ivec2(floor(point - .5));
  vec2 share = fract(point - .5);
  vec4 corners = vec4(cell(first), cell(first + ivec2(1, 0)), cell(first + ivec2(0, 1)), cell(first + 1));
  bool borders = any(lessThan(corners, vec4(1e29)));
  for (int i = 0; i < 4; i++) corners[i] = outside(corners[i]) ? corners[i] : own;
  vec2 rows = mix(corners.xz, corners.yw, share.x);
  float metres = mix(rows.x, rows.y, share.y);
  vec2 slope = vec2(mix(corners.y - corners.x, corners.w - corners.z, share.y), rows.y - rows.x);
  float perPixel = length(vec2(dot(slope, dFdx(inTile)), dot(slope, dFdy(inTile))));

  vec4 colour;
  if (own > 1e29) {
    // Unknown space is hatched where it borders what has been seen.
    float stripe = step(mod(gl_FragCoord.x - gl_FragCoord.y, 9.), 1.5);
    colour = vec4(.5, .56, .66, borders ? .1 + .2 * stripe : 0.);
  } else if (outside(own)) {
    float fromLine = abs(fract(metres / contour + .5) - .5) * contour / max(perPixel, 1e-9);
    float roomy = smoothstep(3., 8., contour / max(perPixel, 1e-9));
    float line = (1. - smoothstep(.2, 1.1, fromLine)) * roomy * step(metres, scale.y - .3 * contour);
    // As the slice fades, its contours stay, so that it shows its shape and hides little.
    line *= step(1e-6, perPixel);
    colour = vec4(mix(RAMP(0., metres / scale.y), vec3(1), .25 * line), mix(opacity * opacity, min(2.2 * opacity, 1.), line));
  } else {
    colour = vec4(RAMP(1., own / scale.x), opacity);
  }
  vec3 voxel = vec3(level, extent.xy + floor(inTile));
  if (voxel == (axis == 0 ? hovered : axis == 1 ? hovered.yzx : hovered.zxy)) colour = vec4(1);
  result = vec4(colour.rgb * colour.a, colour.a);
}
