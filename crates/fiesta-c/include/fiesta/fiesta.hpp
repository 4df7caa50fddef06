// FIESTA for C++17: owning handles over fiesta.h, which describes each call. A failure throws
// fiesta::Error. Eigen's vectors, matrices, isometries and quaternions are taken by their form, so
// Eigen is not needed.
#ifndef FIESTA_HPP
#define FIESTA_HPP

#include <array>
#include <cmath>
#include <cstdint>
#include <iomanip>
#include <iterator>
#include <limits>
#include <locale>
#include <memory>
#include <optional>
#include <sstream>
#include <stdexcept>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

#include "fiesta.h"

namespace fiesta {

class Error : public std::runtime_error {
 public:
  Error(fiesta_status status, const char* message) : std::runtime_error(message), status_(status) {}
  fiesta_status status() const noexcept { return status_; }

 private:
  fiesta_status status_;
};

namespace detail {

inline constexpr double no_limit = std::numeric_limits<double>::infinity();
inline constexpr double no_time = std::numeric_limits<double>::quiet_NaN();

// Apart from its callers, so that they are small enough to be inlined.
[[noreturn]] inline void fail(fiesta_status status, const char* message) { throw Error(status, message); }

inline void check(fiesta_status status) {
  if (status != FIESTA_OK) fail(status, fiesta_last_error());
}

// The voxel that holds a position, along one axis. On many processors std::floor would be a call.
inline std::int32_t index(double metres, double voxel_size) {
  const double at = metres / voxel_size;
  if (!(std::abs(at) <= 1e9)) fail(FIESTA_INVALID, "a point must be finite, and within 1e9 voxels of the origin");
  const auto towards_zero = static_cast<std::int32_t>(at);
  return towards_zero - (at < towards_zero);
}

template <class V>
using if_vector = std::enable_if_t<std::is_arithmetic_v<std::decay_t<decltype(std::declval<const V&>()[0])>>>;

}  // namespace detail

enum class State : fiesta_state { unknown = FIESTA_UNKNOWN, free = FIESTA_FREE, occupied = FIESTA_OCCUPIED };

// A position or a direction. Anything with [0], [1] and [2] converts to it; as<V>() goes back.
struct Point : std::array<double, 3> {
  Point() : array{} {}
  Point(double x, double y, double z) : array{x, y, z} {}
  template <class V, class = detail::if_vector<V>>
  Point(const V& vector) : Point(vector[0], vector[1], vector[2]) {}

  template <class V>
  V as() const {
    V vector;
    for (int axis = 0; axis < 3; ++axis) vector[axis] = static_cast<std::decay_t<decltype(vector[0])>>(data()[axis]);
    return vector;
  }
};
static_assert(sizeof(Point) == 3 * sizeof(double));

// A rigid transform. The default is the identity.
struct Pose : fiesta_pose {
  Pose() : fiesta_pose{{{1, 0, 0, 0}, {0, 1, 0, 0}, {0, 0, 1, 0}}} {}

  // From a 4x4 or 3x4 matrix, or an isometry: anything with (row, column).
  template <class M, class = decltype(std::declval<const M&>()(0, 3))>
  Pose(const M& matrix) : Pose() {
    if (matrix.rows() < 3 || matrix.cols() != 4) throw Error(FIESTA_INVALID, "a pose must be a 4x4 or 3x4 matrix");
    for (int row = 0; row < 3; ++row)
      for (int column = 0; column < 4; ++column) rows[row][column] = matrix(row, column);
  }

  Pose(const Point& position, double qx, double qy, double qz, double qw) : Pose() {
    const double xyzw[] = {qx, qy, qz, qw};
    detail::check(fiesta_pose_from_quaternion(position.data(), xyzw, this));
  }

  template <class Q, class = decltype(std::declval<const Q&>().w())>
  Pose(const Point& position, const Q& rotation)
      : Pose(position, rotation.x(), rotation.y(), rotation.z(), rotation.w()) {}
};

// When each point of a cloud was measured, and two or more of the sensor's poses that cover those
// times. All are seconds on one clock.
class Sweep {
 public:
  // From any range of numbers, with one for each point.
  template <class Times>
  explicit Sweep(const Times& point_times) : point_times_(std::begin(point_times), std::end(point_times)) {}

  // In the order of their times.
  Sweep& add_pose(double time, const Pose& world_from_sensor) {
    pose_times_.push_back(time);
    poses_.push_back(world_from_sensor);
    return *this;
  }

 private:
  friend class Mapper;
  std::vector<double> point_times_, pose_times_;
  std::vector<fiesta_pose> poses_;
};

using Camera = fiesta_camera;

struct Sample {
  double distance;
  Point gradient;
  State state;
};

struct Contact {
  double distance;
  Point point;
};

// See fiesta_sensor_age.
struct SensorAge {
  std::string sender;
  std::uint64_t sensor;
  double seconds;
};

// A moving object; see fiesta_track.
struct Track {
  std::uint64_t id;
  Point position;
  Point size;
  Point velocity;
  double velocity_sigma;
  double unseen_for;

  // The box's centre so many seconds after the snapshot, if it keeps its velocity.
  Point position_in(double seconds) const {
    Point later;
    for (std::size_t axis = 0; axis < 3; ++axis) later[axis] = position[axis] + velocity[axis] * seconds;
    return later;
  }
};

// Where a flight comes nearest to a track; see fiesta_encounter.
struct Encounter {
  std::uint64_t id;
  double distance;
  double seconds;
};

struct Voxel {
  std::optional<float> distance;  // At its centre.
  State state;
};

// A box of voxels. Element [x][y][z] is at (x * shape[1] + y) * shape[2] + z.
struct Dense {
  Point origin;  // The lowest corner.
  std::array<std::size_t, 3> shape;
  std::vector<float> distance;  // NaN where the engine has no answer.
  std::vector<State> state;
};

// The map as it was at one update. Copies are cheap, and any thread may query one.
class Field {
 public:
  // Takes over a handle. Without one, queries throw, and nothing is free.
  explicit Field(fiesta_field* handle = nullptr) : handle_(handle, fiesta_field_free) {}
  const fiesta_field* get() const noexcept { return handle_.get(); }

  double voxel_size() const noexcept { return fiesta_field_voxel_size(get()); }
  double max_distance() const noexcept { return fiesta_field_max_distance(get()); }

  // The exact engine has an answer at every finite point.
  std::optional<Sample> sample(const Point& point) const {
    fiesta_sample found;
    detail::check(fiesta_field_sample(get(), point.data(), 1, &found));
    return convert(found);
  }

  // To the true surface. It throws unless the map was made with "subvoxel".
  std::optional<Sample> sample_surface(const Point& point) const {
    fiesta_sample found;
    detail::check(fiesta_field_sample_surface(get(), point.data(), 1, &found));
    return convert(found);
  }

  // For any range of vectors, such as std::vector<Eigen::Vector3d>.
  template <class Points>
  std::vector<std::optional<Sample>> sample_batch(const Points& points) const {
    const std::vector<Point> packed(std::begin(points), std::end(points));
    std::vector<fiesta_sample> found(packed.size());
    detail::check(fiesta_field_sample(get(), reinterpret_cast<const double*>(packed.data()), packed.size(), found.data()));
    std::vector<std::optional<Sample>> samples;
    samples.reserve(found.size());
    for (const fiesta_sample& one : found) samples.push_back(convert(one));
    return samples;
  }

  // The voxel that holds a point, with no interpolation.
  Voxel voxel(const Point& point) const {
    static constexpr std::size_t shape[] = {1, 1, 1};
    float distance;
    fiesta_state state;
    detail::check(fiesta_field_dense_box(get(), index(point).data(), shape, &distance, &state));
    return {std::isnan(distance) ? std::nullopt : std::optional<float>(distance), static_cast<State>(state)};
  }

  // The voxels from the one at `corner` to the one at `opposite`. A slice is a box one voxel thick.
  Dense dense_box(const Point& corner, const Point& opposite) const {
    auto lowest = index(corner), highest = index(opposite);
    Dense dense{};
    double count = 1;
    for (std::size_t axis = 0; axis < 3; ++axis) {
      if (lowest[axis] > highest[axis]) std::swap(lowest[axis], highest[axis]);
      dense.origin[axis] = lowest[axis] * voxel_size();
      dense.shape[axis] = static_cast<std::size_t>(highest[axis] - lowest[axis]) + 1;
      count *= static_cast<double>(dense.shape[axis]);
    }
    if (count > 1 << 29) throw Error(FIESTA_MEMORY, "the box is too large for memory: ask for a smaller one");
    dense.distance.resize(static_cast<std::size_t>(count));
    dense.state.resize(dense.distance.size());
    detail::check(fiesta_field_dense_box(get(), lowest.data(), dense.shape.data(), dense.distance.data(),
                                         reinterpret_cast<fiesta_state*>(dense.state.data())));
    return dense;
  }

  std::vector<Point> occupied_points() const { return centres(fiesta_field_occupied_points); }

  // Those of the occupied points that are there now, but not part of the lasting map.
  std::vector<Point> sighted_points() const { return centres(fiesta_field_sighted_points); }

  std::vector<SensorAge> sensor_ages() const {
    std::size_t count;
    detail::check(fiesta_field_sensor_ages(get(), nullptr, 0, &count));
    std::vector<fiesta_sensor_age> found(count);
    detail::check(fiesta_field_sensor_ages(get(), found.data(), count, &count));
    std::vector<SensorAge> all;
    for (const fiesta_sensor_age& one : found) all.push_back({one.sender, one.sensor, one.seconds});
    return all;
  }

  std::vector<Track> tracks() const {
    std::size_t count;
    detail::check(fiesta_field_tracks(get(), nullptr, 0, &count));
    std::vector<fiesta_track> found(count);
    detail::check(fiesta_field_tracks(get(), found.data(), count, &count));
    std::vector<Track> all;
    all.reserve(count);
    for (const fiesta_track& one : found)
      all.push_back({one.id, one.position, one.size, one.velocity, one.velocity_sigma, one.unseen_for});
    return all;
  }

  std::optional<Contact> closest_obstacle(const Point& point) const {
    return contact(fiesta_field_closest_obstacle, point.data());
  }

  bool sphere_is_free(const Point& centre, double radius) const noexcept {
    return segment_is_free(centre, centre, radius);
  }

  bool segment_is_free(const Point& start, const Point& end, double radius) const noexcept {
    return fiesta_field_segment_is_free(get(), start.data(), end.data(), radius);
  }

  // Whether a sphere can hover between two times, in seconds after the snapshot, and meet no track either.
  bool sphere_is_free_ahead(const Point& centre, double radius, double from, double until) const noexcept {
    return segment_is_free_ahead(centre, centre, radius, from, until);
  }

  bool segment_is_free_ahead(const Point& start, const Point& end, double radius, double from, double until) const noexcept {
    return fiesta_field_segment_is_free_ahead(get(), start.data(), end.data(), radius, from, until);
  }

  std::optional<Encounter> nearest_track(const Point& start, const Point& end, double from, double until) const {
    fiesta_encounter found;
    detail::check(fiesta_field_nearest_track(get(), start.data(), end.data(), from, until, &found));
    if (!found.found) return std::nullopt;
    return Encounter{found.id, found.distance, found.seconds};
  }

  std::optional<Contact> segment_clearance(const Point& start, const Point& end, double limit = detail::no_limit) const {
    return contact(fiesta_field_segment_clearance, start.data(), end.data(), limit);
  }

  std::optional<Contact> cast_ray(const Point& origin, const Point& direction, double max_range = detail::no_limit) const {
    return contact(fiesta_field_cast_ray, origin.data(), direction.data(), max_range);
  }

 private:
  static std::optional<Sample> convert(const fiesta_sample& found) {
    if (!found.answered) return std::nullopt;
    return Sample{found.distance, found.gradient, static_cast<State>(found.state)};
  }

  template <class Query>
  std::vector<Point> centres(Query query) const {
    std::size_t count;
    detail::check(query(get(), nullptr, 0, &count));
    std::vector<Point> points(count);
    detail::check(query(get(), reinterpret_cast<double*>(points.data()), count, &count));
    return points;
  }

  template <class Query, class... Arguments>
  std::optional<Contact> contact(Query query, Arguments... arguments) const {
    fiesta_contact found;
    detail::check(query(get(), arguments..., &found));
    if (!found.found) return std::nullopt;
    return Contact{found.distance, found.point};
  }

  std::array<std::int32_t, 3> index(const Point& point) const {
    const double size = voxel_size();
    return {detail::index(point[0], size), detail::index(point[1], size), detail::index(point[2], size)};
  }

  std::shared_ptr<fiesta_field> handle_;
};

// The keys are the flags of `fiesta map`: Settings().set("voxel", 0.05).set("unknown", "obstacle").
class Settings {
 public:
  Settings() : handle_(nullptr, fiesta_settings_free) {
    fiesta_settings* handle;
    detail::check(fiesta_settings_new(&handle));
    handle_.reset(handle);
  }
  const fiesta_settings* get() const noexcept { return handle_.get(); }

  // Several values make a list: set("height-band", 0, 2).
  template <class First, class... Rest>
  Settings& set(const std::string& key, const First& first, const Rest&... rest) {
    std::ostringstream text;
    text.imbue(std::locale::classic());
    text << std::boolalpha << std::setprecision(17) << first;
    ((text << ',' << rest), ...);
    detail::check(fiesta_settings_set(handle_.get(), key.c_str(), text.str().c_str()));
    return *this;
  }

  // Takes those that are not set yet from a settings file of `fiesta map`.
  Settings& read(const std::string& path) {
    detail::check(fiesta_settings_read(handle_.get(), path.c_str()));
    return *this;
  }

 private:
  std::unique_ptr<fiesta_settings, void (*)(fiesta_settings*)> handle_;
};

// Builds an occupancy map from frames, and keeps its distance field.
class Mapper {
 public:
  explicit Mapper(const Settings& settings = Settings()) : Mapper(fiesta_mapper_new, settings.get()) {}

  static Mapper load(const std::string& path, const Settings& settings = Settings()) {
    return Mapper(fiesta_mapper_load, path.c_str(), settings.get());
  }

  static Mapper resume(const std::string& path, const Settings& settings = Settings()) {
    return Mapper(fiesta_mapper_resume, path.c_str(), settings.get());
  }

  fiesta_mapper* get() const noexcept { return handle_.get(); }

  // Millimetres, unless `units_per_metre` says otherwise.
  void integrate_depth(const std::uint16_t* pixels, const Camera& camera, const Pose& world_from_sensor,
                       double time = detail::no_time, std::size_t sensor = 0, std::size_t row_bytes = 0,
                       double units_per_metre = 1000) {
    detail::check(fiesta_mapper_integrate_depth_u16(get(), pixels, row_bytes, units_per_metre, &camera,
                                                    &world_from_sensor, time, sensor));
  }

  // Metres, unless `units_per_metre` says otherwise.
  void integrate_depth(const float* pixels, const Camera& camera, const Pose& world_from_sensor,
                       double time = detail::no_time, std::size_t sensor = 0, std::size_t row_bytes = 0,
                       double units_per_metre = 1) {
    detail::check(fiesta_mapper_integrate_depth_f32(get(), pixels, row_bytes, units_per_metre, &camera,
                                                    &world_from_sensor, time, sensor));
  }

  // An array of Eigen vectors, std::arrays or structs with x, y and z in a row, as PCL has them.
  // It is read in place.
  template <class Points>
  void integrate_cloud(const Points& points, const Pose& world_from_sensor, double time = detail::no_time,
                       std::size_t sensor = 0) {
    const auto* first = std::data(points);
    const std::size_t count = std::size(points);
    const auto* xyz = count == 0 ? nullptr : coordinates(*first, 0);
    if constexpr (std::is_same_v<decltype(xyz), const float*>) {
      detail::check(fiesta_mapper_integrate_cloud_f32(get(), xyz, count, sizeof *first, &world_from_sensor, time, sensor));
    } else {
      detail::check(fiesta_mapper_integrate_cloud_f64(get(), xyz, count, sizeof *first, &world_from_sensor, time, sensor));
    }
  }

  // The same for a lidar's scan, which is de-skewed unless it is so already.
  template <class Points>
  void integrate_sweep(const Points& points, const Sweep& sweep, const Pose& world_from_sensor,
                       double time = detail::no_time, std::size_t sensor = 0) {
    const auto* first = std::data(points);
    const std::size_t count = std::size(points);
    if (sweep.point_times_.size() != count) throw Error(FIESTA_INVALID, "a sweep must have one time for each point");
    const auto* xyz = count == 0 ? nullptr : coordinates(*first, 0);
    const fiesta_sweep view{sweep.point_times_.data(), sweep.pose_times_.data(), sweep.poses_.data(), sweep.poses_.size()};
    if constexpr (std::is_same_v<decltype(xyz), const float*>) {
      detail::check(fiesta_mapper_integrate_sweep_f32(get(), xyz, count, sizeof *first, &view, &world_from_sensor, time, sensor));
    } else {
      detail::check(fiesta_mapper_integrate_sweep_f64(get(), xyz, count, sizeof *first, &view, &world_from_sensor, time, sensor));
    }
  }

  // For any range of vectors, in the world's frame.
  template <class Points>
  void set_points(const Points& points, State state = State::occupied) {
    const std::vector<Point> packed(std::begin(points), std::end(points));
    detail::check(fiesta_mapper_set_points(get(), reinterpret_cast<const double*>(packed.data()), packed.size(),
                                           static_cast<fiesta_state>(state)));
  }

  void set_box(const Point& corner, const Point& opposite, State state = State::occupied) {
    detail::check(fiesta_mapper_set_box(get(), corner.data(), opposite.data(), static_cast<fiesta_state>(state)));
  }

  void set_sphere(const Point& centre, double radius, State state = State::occupied) {
    detail::check(fiesta_mapper_set_sphere(get(), centre.data(), radius, static_cast<fiesta_state>(state)));
  }

  // Leaves only the lasting map at the next update. A map to fly by needs its sightings.
  void drop_sightings() { detail::check(fiesta_mapper_drop_sightings(get())); }

  Field update() {
    fiesta_field* field;
    detail::check(fiesta_mapper_update(get(), &field));
    return Field(field);
  }

  void save(const std::string& path) const { detail::check(fiesta_mapper_save(get(), path.c_str())); }

 private:
  template <class... Arguments, class... Given>
  explicit Mapper(fiesta_status (*open)(Arguments...), Given... given) : handle_(nullptr, fiesta_mapper_free) {
    fiesta_mapper* handle;
    detail::check(open(given..., &handle));
    handle_.reset(handle);
  }

  template <class P>
  static auto coordinates(const P& point, int) -> decltype(point.data() + 0 * point.size()) {
    const auto* xyz = point.data();
    const auto at = reinterpret_cast<std::uintptr_t>(xyz) - reinterpret_cast<std::uintptr_t>(&point);
    if (point.size() < 3 || at >= sizeof point) throw Error(FIESTA_INVALID, "a point must hold x, y and z in itself");
    return xyz;
  }

  template <class P>
  static auto coordinates(const P& point, long) -> decltype(&point.x + 0) {
    if (&point.y != &point.x + 1 || &point.z != &point.y + 1)
      throw Error(FIESTA_INVALID, "a point's x, y and z must follow each other");
    return &point.x;
  }

  std::unique_ptr<fiesta_mapper, void (*)(fiesta_mapper*)> handle_;
};

}  // namespace fiesta

#endif  // FIESTA_HPP
