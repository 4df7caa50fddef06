#include <Eigen/Geometry>
#include <fiesta/fiesta.hpp>
#include <random>
#include <thread>

#include "expect.h"

using Eigen::Vector3d;

namespace {

template <class Points>
std::vector<fiesta::Point> hits(const Points& points, const fiesta::Pose& pose) {
  fiesta::Mapper mapper;
  mapper.integrate_cloud(points, pose);
  return mapper.update().occupied_points();
}

template <class Call>
fiesta_status status_of(Call call) {
  try {
    call();
  } catch (const fiesta::Error& error) {
    return error.status();
  }
  return FIESTA_OK;
}

void every_kind_of_point_and_pose_lands_where_eigen_puts_it() {
  const Eigen::Quaterniond turn(Eigen::AngleAxisd(0.7, Vector3d(1, 2, 3).normalized()));
  const Vector3d shift(4, -5, 6), point(2, 1, 0.5);
  const Eigen::Isometry3d pose = Eigen::Translation3d(shift) * turn;
  struct Labelled {
    int label;
    float x, y, z, padding;
  };
  const auto expected = hits(std::vector<Vector3d>{point, point}, pose);
  EXPECT(expected.size() == 1 && (expected[0].as<Vector3d>() - pose * point).lpNorm<Eigen::Infinity>() <= 0.05);
  EXPECT(hits(std::vector<Eigen::Vector3f>(2, point.cast<float>()), pose.matrix()) == expected);
  EXPECT(hits(std::vector<Labelled>(2, {7, 2, 1, 0.5, 9}), {shift, turn}) == expected);
  EXPECT(hits(std::vector<fiesta::Point>(2, point), pose.cast<float>()) == expected);
  EXPECT(hits(std::vector<Vector3d>{}, pose).empty());
  EXPECT(status_of([&] { hits(std::vector<Eigen::VectorXd>{point}, pose); }) == FIESTA_INVALID);
  EXPECT(status_of([&] { fiesta::Pose{turn.toRotationMatrix()}; }) == FIESTA_INVALID);
}

void a_sweep_places_each_point_by_its_own_pose() {
  const auto pose = [](double time) -> Eigen::Isometry3d {
    return Eigen::Translation3d(10 * time, 0, 0) * Eigen::AngleAxisd(3 * time, Vector3d::UnitZ());
  };
  const Vector3d target(5.05, 2.05, 0.55);
  const std::vector<float> times{0, 0.03f, 0.1f};
  std::vector<Vector3d> doubles;
  std::vector<Eigen::Vector3f> floats;
  for (float time : times) doubles.push_back(pose(time).inverse() * target);
  for (const Vector3d& point : doubles) floats.push_back(point.cast<float>());
  const auto sweep = fiesta::Sweep(times).add_pose(0, pose(0)).add_pose(0.1, pose(0.1));
  fiesta::Mapper mapper;
  mapper.integrate_sweep(doubles, sweep, pose(0));
  mapper.integrate_sweep(floats, sweep, pose(0));
  const auto found = mapper.update().occupied_points();
  EXPECT(found.size() == 1 && (found[0].as<Vector3d>() - target).norm() < 1e-5 && hits(doubles, pose(0)).size() == 3);
  EXPECT(status_of([&] { mapper.integrate_sweep(doubles, fiesta::Sweep(times), pose(0)); }) == FIESTA_INVALID);
  doubles.pop_back();
  EXPECT(status_of([&] { mapper.integrate_sweep(doubles, sweep, pose(0)); }) == FIESTA_INVALID);
}

void distances_equal_brute_force() {
  std::mt19937 random(1);
  const auto centres = [&](std::size_t count) {
    const auto along = [&] { return (static_cast<int>(random() % 20) - 9.5) * 0.25; };
    std::vector<Vector3d> points(count);
    for (Vector3d& point : points) point = {along(), along(), along()};
    return points;
  };
  const auto obstacles = centres(20), queries = centres(1500);
  fiesta::Mapper mapper(fiesta::Settings().set("voxel", 0.25).set("max_distance", 10).set("clamp", 0.1, 0.9));
  mapper.set_points(obstacles);
  const fiesta::Field field = mapper.update();
  const auto samples = field.sample_batch(queries);
  const fiesta::Dense dense = field.dense_box({2.4, 2.4, 2.4}, {-2.4, -2.4, -2.4});
  for (std::size_t at = 0; at < queries.size(); ++at) {
    double nearest = 10;
    for (const Vector3d& obstacle : obstacles) nearest = std::min(nearest, (obstacle - queries[at]).norm());
    const double expected = nearest > 0 ? nearest : -0.25;
    const Eigen::Vector3i voxel = ((queries[at] - dense.origin.as<Vector3d>()) / 0.25).cast<int>();
    EXPECT(NEAR(samples[at]->distance, expected) && NEAR(*field.voxel(queries[at]).distance, expected));
    EXPECT(NEAR(dense.distance[(voxel.x() * 20 + voxel.y()) * 20 + voxel.z()], expected));
    EXPECT((samples[at]->state == fiesta::State::occupied) == (nearest == 0));
  }
}

void a_snapshot_stays_while_another_thread_maps() {
  fiesta::Mapper mapper;
  const std::vector<float> wall(48, 2.05f);
  mapper.integrate_depth(wall.data(), {8, 6, 100, 100, 3.5, 2.5}, fiesta::Pose());
  std::thread planner([field = mapper.update()] {
    for (int round = 0; round < 2000; ++round) {
      EXPECT(NEAR(field.sample(Vector3d(0.05, 0.05, 1.05))->gradient.as<Vector3d>().z(), -1));
      EXPECT(NEAR(field.cast_ray({0, 0, 0}, Vector3d::UnitZ())->distance, 2));
    }
    EXPECT(field.sphere_is_free({0, 0, 1}, 0.99) && !field.segment_is_free({0, 0, 0}, {0, 0, 3}, 0));
    EXPECT(NEAR(field.segment_clearance({0, 0, 0}, {0, 0, 1.5})->distance, 0.5));
    EXPECT(!field.closest_obstacle({9, 9, 9}) && !field.sample({NAN, 0, 0}));
  });
  for (int round = 0; round < 200; ++round) {
    mapper.set_sphere({0, 0, 1}, 0.3, round % 2 ? fiesta::State::occupied : fiesta::State::free);
    mapper.update();
  }
  planner.join();
  mapper.save("sphere.fiesta");
  fiesta::Mapper moved = std::move(mapper);
  EXPECT(status_of([&] { mapper.update(); }) == FIESTA_INVALID);
  EXPECT(fiesta::Mapper::resume("sphere.fiesta").update().voxel({0, 0, 1}).state == fiesta::State::occupied);
  EXPECT(status_of([] { fiesta::Mapper::load("absent.fiesta"); }) == FIESTA_FILE);
  EXPECT(status_of([&] { moved.update().dense_box({0, 0, 0}, {1e3, 1e3, 1e3}); }) == FIESTA_MEMORY);
}

// Before a wall at x = 6.05, a board of 0.5 by 1.6 m at x = 3.05 walks along y at 1 m/s, to y = 0.5.
void a_walker_is_tracked_and_its_way_is_not_free_ahead() {
  fiesta::Mapper mapper;
  for (int scan = 0; scan <= 35; ++scan) {
    std::vector<fiesta::Point> points;
    for (int ray = 0; ray < 141 * 61; ++ray) {
      const double u = (ray / 61 - 70) / 100.0, v = (ray % 61 - 30) / 100.0;
      const double x = std::abs(3.05 * u - (scan / 10.0 - 3)) < 0.25 && std::abs(3.05 * v) < 0.8 ? 3.05 : 6.05;
      points.emplace_back(x, x * u, x * v);
    }
    mapper.integrate_cloud(points, fiesta::Pose(), scan / 10.0);
  }
  const fiesta::Field field = mapper.update();
  const auto tracks = field.tracks();
  const Vector3d in_its_way(3.05, 2, 0);
  EXPECT(tracks.size() == 1 && (tracks[0].velocity.as<Vector3d>() - Vector3d::UnitY()).norm() < 0.3);
  EXPECT((tracks[0].position_in(1.5).as<Vector3d>() - in_its_way).norm() < 0.5 && std::abs(tracks[0].size[2] - 1.6) < 0.3);
  EXPECT(field.sphere_is_free_ahead(in_its_way, 0.3, 0, 0.2) && !field.sphere_is_free_ahead(in_its_way, 0.3, 1, 2));
  const fiesta::Encounter met = field.nearest_track({2, 2, 0}, {4, 2, 0}, 1, 2).value();
  EXPECT(met.id == tracks[0].id && met.distance <= 0 && std::abs(met.seconds - 1.5) < 0.2);

  mapper.drop_sightings();
  const fiesta::Field lasting = mapper.update();
  EXPECT(field.sighted_points().size() >= 80 && lasting.sighted_points().empty() && lasting.tracks().empty());
  for (const fiesta::Point& point : field.sighted_points())
    EXPECT(field.voxel(point).state == fiesta::State::occupied && lasting.voxel(point).state != fiesta::State::occupied);
  EXPECT(!lasting.nearest_track(in_its_way, in_its_way, 0, 2));
}

}  // namespace

int main() {
  every_kind_of_point_and_pose_lands_where_eigen_puts_it();
  a_sweep_places_each_point_by_its_own_pose();
  distances_equal_brute_force();
  a_walker_is_tracked_and_its_way_is_not_free_ahead();
  a_snapshot_stays_while_another_thread_maps();
}
