// The planners' headers, as C++11.
#include <fiesta/planner_maps.hpp>

#include "expect.h"

using Eigen::Vector3d;

// One obstacle, at (1, 0, 1).
void show(fiesta::PlannerMap& map, const char* voxel) {
  fiesta_settings* settings;
  fiesta_mapper* mapper;
  EXPECT(fiesta_settings_new(&settings) == FIESTA_OK && fiesta_settings_set(settings, "voxel", voxel) == FIESTA_OK);
  EXPECT(fiesta_mapper_new(settings, &mapper) == FIESTA_OK);
  EXPECT(fiesta_mapper_set_points(mapper, Vector3d(1.01, 0.01, 1.01).data(), 1, FIESTA_OCCUPIED) == FIESTA_OK);
  map.follow(mapper);
  fiesta_mapper_free(mapper);
  fiesta_settings_free(settings);
}

void indices_from_before_the_first_map_still_hold() {
  for (const char* voxel : {"0.05", "0.1", "0.2"}) {
    fiesta::SDFMap map;
    map.setRegion(Vector3d(-20.03, -10, -0.97), Vector3d(40, 20, 5));
    map.setInflation(0.1);
    const double resolution = map.getResolution();
    const Vector3d offset = Vector3d::Constant(0.5) - map.getOrigin() / resolution, place(1.01, 0.01, 1.01);
    show(map, voxel);
    const Eigen::Vector3i index = ((place / resolution).array().floor().matrix() + offset).cast<int>();
    Vector3d centre;
    map.indexToPos(index, centre);
    EXPECT(map.getResolution() == resolution && (centre - place).norm() < resolution && map.getDistance(index) <= 0);
  }
}

void the_ceiling_and_the_outside_are_obstacles() {
  fiesta::SDFMap map;
  map.setRegion(Vector3d(-5, -5, -1), Vector3d(10, 10, 6));
  map.setCeiling(2.5);
  EXPECT(map.getInflateOccupancy(Vector3d(9, 0, 1)) == 1);
  show(map, "0.1");
  Vector3d gradient;
  EXPECT(map.getInflateOccupancy(Vector3d(-3, 0, 2.4)) == 0 && map.getInflateOccupancy(Vector3d(-3, 0, 3.5)) == 1);
  EXPECT(map.getInflateOccupancy(Vector3d(9, 0, 1)) == 1 && map.getDistance(Vector3d(-3, 0, 3.5)) < 0);
  EXPECT(NEAR(map.getDistWithGradTrilinear(Vector3d(-3, 0, 2.2), gradient), 0.3) && gradient.z() == -1);
}

void no_goal_is_blocked_before_a_search_can_have_found_a_plan() {
  fiesta::SDFMap map;
  const Vector3d goal(4, 0, 1);
  map.setSearchesByOccupancy(true);
  EXPECT(map.getDistance(goal) > 1 && map.getInflateOccupancy(goal) == 1);
  show(map, "0.1");
  map.setSnapshot(nullptr);
  EXPECT(map.getDistance(goal) > 1 && map.getInflateOccupancy(goal) == 1);
  show(map, "0.1");
  EXPECT(map.getInflateOccupancy(goal) == 0);
  map.setSnapshot(nullptr);
  EXPECT(map.getDistance(goal) == 0);
}

void a_live_map_without_a_frame_is_stale() {
  fiesta::GridMap map;
  map.setSensorTimeout(3600);
  show(map, "0.1");
  EXPECT(map.getOdomDepthTimeout() && map.getInflateOccupancy(Vector3d(4, 0, 1)) == 1);
}

int main() {
  indices_from_before_the_first_map_still_hold();
  the_ceiling_and_the_outside_are_obstacles();
  no_goal_is_blocked_before_a_search_can_have_found_a_plan();
  a_live_map_without_a_frame_is_stale();

  const Vector3d near(0.52, 0.05, 0.05), obstacle(1.05, 0.05, 0.05);
  fiesta::SDFMap fast;
  fiesta::GridMap ego;
  fiesta::ESDFMap original;
  EXPECT(ego.getInflateOccupancy(near) == 1 && original.GetDistance(near) == 0 && ego.getOdomDepthTimeout());

  fiesta_mapper* mapper;
  EXPECT(fiesta_mapper_new(nullptr, &mapper) == FIESTA_OK);
  EXPECT(fiesta_mapper_set_points(mapper, obstacle.data(), 1, FIESTA_OCCUPIED) == FIESTA_OK);
  fast.follow(mapper), ego.follow(mapper), original.follow(mapper);
  fiesta_mapper_free(mapper);

  Vector3d gradient, corners[2][2][2], fraction, centre;
  EXPECT(NEAR(original.GetDistance(near), 0.5) && original.GetOccupancy(obstacle) == 1);
  EXPECT(NEAR(original.GetDistWithGradTrilinear(near, gradient), 0.53) && NEAR(gradient.x(), -1));
  fast.setInflation(0.2);
  fast.getSurroundPts(near, corners, fraction);
  const double low = fast.getDistance(corners[0][0][0]), high = fast.getDistance(corners[1][0][0]);
  EXPECT(NEAR(fraction.x(), 0.7) && NEAR(high - low, -0.1) && NEAR(fast.getDistWithGradTrilinear(near, gradient), 0.33));

  ego.setRegion(Vector3d(-2, -2, -1), Vector3d(4, 4, 2));
  EXPECT(ego.getInflateOccupancy(near) == 0 && ego.getInflateOccupancy(Vector3d(3, 0, 0)) == -1);
  ego.setInflation(0.5);
  Eigen::Vector3i index;
  ego.posToIndex(near, index), ego.indexToPos(index, centre);
  EXPECT(ego.getInflateOccupancy(near) == 1 && index.x() == 25 && NEAR(centre.x(), 0.55));

  fiesta_copy* copy;
  EXPECT(fiesta_copy_new(nullptr, &copy) == FIESTA_OK);
  original.follow(copy);
  EXPECT(original.isStale() && original.GetOccupancy(near) == 1);
  fiesta_copy_free(copy);
}
