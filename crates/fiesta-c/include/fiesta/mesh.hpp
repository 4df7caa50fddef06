// Meshes of a map, for C++17. fiesta.h describes each call.
#ifndef FIESTA_MESH_HPP
#define FIESTA_MESH_HPP

#include "fiesta.hpp"

namespace fiesta {

// It never changes, and copies are cheap.
class Mesh {
 public:
  // Takes over a handle.
  explicit Mesh(fiesta_mesh* handle) : handle_(handle, fiesta_mesh_free) { detail::check(fiesta_mesh_get(handle, &arrays_)); }
  // Of the whole map.
  explicit Mesh(const Field& field) : Mesh(of(field)) {}

  std::size_t vertex_count() const noexcept { return arrays_.vertex_count; }
  std::size_t triangle_count() const noexcept { return arrays_.triangle_count; }
  // Three numbers for each vertex, normal and triangle.
  const double* vertices() const noexcept { return arrays_.vertices; }
  const float* normals() const noexcept { return arrays_.normals; }
  const std::uint32_t* triangles() const noexcept { return arrays_.triangles; }

  // As .ply, .obj or .glb.
  void save(const std::string& path) const { detail::check(fiesta_mesh_save(handle_.get(), path.c_str())); }

 private:
  static fiesta_mesh* of(const Field& field) {
    fiesta_mesh* handle;
    detail::check(fiesta_field_mesh(field.get(), &handle));
    return handle;
  }

  std::shared_ptr<fiesta_mesh> handle_;
  fiesta_mesh_arrays arrays_;
};

class Mesher {
 public:
  using Block = std::array<std::int32_t, 3>;

  Mesher() : handle_(nullptr, fiesta_mesher_free) {
    fiesta_mesher* handle;
    detail::check(fiesta_mesher_new(&handle));
    handle_.reset(handle);
  }

  // The blocks whose pieces now differ.
  std::vector<Block> update(const Field& field) {
    const std::int32_t* lent;
    std::size_t count;
    detail::check(fiesta_mesher_update(handle_.get(), field.get(), &lent, &count));
    std::vector<Block> blocks;
    for (std::size_t at = 0; at < 3 * count; at += 3) blocks.push_back({lent[at], lent[at + 1], lent[at + 2]});
    return blocks;
  }

  // Empty if it has gone.
  Mesh piece(const Block& block) const { return copy(block.data()); }
  // All the pieces as one.
  Mesh mesh() const { return copy(nullptr); }

 private:
  Mesh copy(const std::int32_t* block) const {
    fiesta_mesh* handle;
    detail::check(fiesta_mesher_mesh(handle_.get(), block, &handle));
    return Mesh(handle);
  }

  std::unique_ptr<fiesta_mesher, void (*)(fiesta_mesher*)> handle_;
};

}  // namespace fiesta

#endif  // FIESTA_MESH_HPP
