// The true surface, meshes and a saved map, through the C++17 headers.
#include <fiesta/mesh.hpp>
#include <fiesta/saved_map.hpp>

#include "expect.h"

int main() {
  std::vector<fiesta::Point> wall;
  for (int y = -50; y <= 50; ++y)
    for (int z = -50; z <= 50; ++z) wall.push_back({2.02, y * 0.02, z * 0.02});
  fiesta::Mapper mapper(fiesta::Settings().set("subvoxel", "true"));
  mapper.integrate_cloud(wall, fiesta::Pose());
  const fiesta::Field field = mapper.update();
  const fiesta::Sample sample = field.sample_surface({1.5, 0.1, 0.1}).value();
  EXPECT(std::abs(sample.distance - 0.52) < 1e-3 && sample.gradient[0] < -0.999);

  const fiesta::Mesh mesh(field);
  EXPECT(mesh.triangle_count() >= 800);
  for (std::size_t at = 0; at < 3 * mesh.triangle_count(); ++at) {
    const std::size_t vertex = mesh.triangles()[at];
    EXPECT(vertex < mesh.vertex_count() && std::abs(mesh.vertices()[3 * vertex] - 2.02) < 1e-3);
    EXPECT(mesh.normals()[3 * vertex] < -0.99);
  }
  mesh.save("wall.glb");
  fiesta::Mesher mesher;
  std::size_t triangles = 0;
  for (const auto& block : mesher.update(field)) triangles += mesher.piece(block).triangle_count();
  EXPECT(triangles == mesh.triangle_count() && mesher.mesh().vertex_count() == mesh.vertex_count());
  EXPECT(mesher.update(field).empty() && mesher.piece({99, 0, 0}).triangle_count() == 0);

  mapper.save("wall.fiesta");
  const fiesta::SavedMap saved("wall.fiesta");
  EXPECT(saved.field().sample_surface({1.5, 0.1, 0.1})->distance == sample.distance);
  saved.check();
  try {
    fiesta::Mapper().update().sample_surface({0, 0, 0});
    EXPECT(false);
  } catch (const fiesta::Error& error) {
    EXPECT(error.status() == FIESTA_INVALID && std::string(error.what()).find("subvoxel") != std::string::npos);
  }
}
