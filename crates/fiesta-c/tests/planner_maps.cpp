// The planners' headers, as C++11.
#include <fiesta/planner_maps.hpp>

#include "expect.h"

int main() {
  using Eigen::Vector3d;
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
