// The queries of explorers, and of planners that work on voxels, for C++17. fiesta.h describes each.
#ifndef FIESTA_EXPLORING_HPP
#define FIESTA_EXPLORING_HPP

#include "fiesta.hpp"

namespace fiesta {

namespace detail {

template <class Query, class... Arguments>
std::vector<Point> points(Query query, Arguments... arguments) {
  std::size_t count;
  check(query(arguments..., nullptr, 0, &count));
  std::vector<Point> found(count);
  check(query(arguments..., reinterpret_cast<double*>(found.data()), count, &count));
  return found;
}

}  // namespace detail

struct Census {
  std::uint64_t unknown, free, occupied;
  State state;  // Occupied if any voxel is; else unknown if any is; else free.
};

// A sensor that looks along its x, with z up. The angles are in degrees.
struct Sight {
  double width, lowest, highest, range;
};

// Cell [x][y] is at x * shape[1] + y.
struct Band {
  Point origin;  // The box's lowest corner.
  std::array<std::size_t, 2> shape;
  std::vector<float> distance;
  std::vector<State> state;
};

using Frontier = fiesta_frontier;

inline bool is_inflated(const Field& field, const Point& point, double radius) noexcept {
  return fiesta_field_is_inflated(field.get(), point.data(), radius);
}

inline std::vector<Point> inflated_points(const Field& field, const Point& corner, const Point& opposite, double radius) {
  return detail::points(fiesta_field_inflated_points, field.get(), corner.data(), opposite.data(), radius);
}

inline std::vector<Point> changed_points(const Field& field, const Field& earlier) {
  return detail::points(fiesta_field_changed_points, field.get(), earlier.get());
}

inline Census box_state(const Field& field, const Point& corner, const Point& opposite) {
  fiesta_census found;
  detail::check(fiesta_field_box_state(field.get(), corner.data(), opposite.data(), &found));
  return {found.unknown, found.free, found.occupied, static_cast<State>(found.state)};
}

inline Census seen_from(const Field& field, const Pose& world_from_sensor, const Sight& sight) {
  fiesta_census found;
  detail::check(fiesta_field_seen_from(field.get(), &world_from_sensor, sight.width, sight.lowest, sight.highest, sight.range, &found));
  return {found.unknown, found.free, found.occupied, static_cast<State>(found.state)};
}

inline std::optional<Point> nearest_free(const Field& field, const Point& point, double radius, double within = detail::no_limit) {
  fiesta_contact found;
  detail::check(fiesta_field_nearest_free(field.get(), point.data(), radius, within, &found));
  return found.found ? std::optional<Point>(found.point) : std::nullopt;
}

inline Band band_distance(const Field& field, const Point& corner, const Point& opposite) {
  Band band{};
  detail::check(fiesta_field_band_distance(field.get(), corner.data(), opposite.data(), nullptr, nullptr, 0, band.shape.data()));
  band.distance.resize(band.shape[0] * band.shape[1]);
  band.state.resize(band.distance.size());
  detail::check(fiesta_field_band_distance(field.get(), corner.data(), opposite.data(), band.distance.data(),
                                           reinterpret_cast<fiesta_state*>(band.state.data()), band.state.size(), band.shape.data()));
  const double size = field.voxel_size();
  for (std::size_t axis = 0; axis < 3; ++axis) band.origin[axis] = detail::index(std::fmin(corner[axis], opposite[axis]), size) * size;
  return band;
}

// The frontiers of a growing map. Keep one, and give it each new snapshot.
class Frontiers {
 public:
  Frontiers() : handle_(nullptr, fiesta_frontiers_free) {
    fiesta_frontiers* handle;
    detail::check(fiesta_frontiers_new(&handle));
    handle_.reset(handle);
  }

  void update(const Field& field) { detail::check(fiesta_frontiers_update(handle_.get(), field.get())); }

  // The largest first.
  std::vector<Frontier> clusters() const {
    std::size_t count;
    detail::check(fiesta_frontiers_clusters(handle_.get(), nullptr, 0, &count));
    std::vector<Frontier> found(count);
    detail::check(fiesta_frontiers_clusters(handle_.get(), found.data(), count, &count));
    return found;
  }

  std::vector<Point> points(const Frontier& cluster) const { return detail::points(fiesta_frontiers_points, handle_.get(), cluster.goal); }

 private:
  std::unique_ptr<fiesta_frontiers, void (*)(fiesta_frontiers*)> handle_;
};

}  // namespace fiesta

#endif  // FIESTA_EXPLORING_HPP
