// Three vertices a triangle. A vertex is in 64ths of a voxel, with a byte for each part of its normal.
uniform isampler2D vertices;
uniform isampler2D corners;
out vec3 place;
out vec3 normal;

void main() {
  ivec4 item = ITEM(vertices, ITEM(corners, gl_VertexID / 4)[gl_VertexID % 4]);
  place = vec3(item.xyz) / 64.;
  normal = vec3((ivec3(item.w) << ivec3(24, 16, 8)) >> 24);
  gl_Position = clipFromWorld * vec4(place, 1);
}
