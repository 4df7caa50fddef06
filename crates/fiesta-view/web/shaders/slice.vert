// Six vertices a tile.
uniform sampler2D tiles;
uniform int axis;
uniform int level;
flat out int tile;
flat out vec4 extent;
out vec2 inTile;

void main() {
  tile = gl_VertexID / 6;
  extent = ITEM(tiles, tile);
  inTile = SQUARE[gl_VertexID % 6] * extent.zw;
  vec3 point = vec3(float(level) + .5, extent.xy + inTile);
  gl_Position = clipFromWorld * vec4(axis == 0 ? point : axis == 1 ? point.zxy : point.yzx, 1);
}
