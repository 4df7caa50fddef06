// EGO-Planner's GridMap, over a copy of the node's map.
#ifndef FIESTA_ROS_GRID_MAP_H
#define FIESTA_ROS_GRID_MAP_H

#include "follower.h"
#include "planner_includes.h"

class GridMap : public fiesta::GridMap {
 public:
  using Ptr = std::shared_ptr<GridMap>;

  void initMap(ros::NodeHandle& node) { follower_ = fiesta_ros::Follower::from_parameters(node, *this, "grid_map"); }

 private:
  std::unique_ptr<fiesta_ros::Follower> follower_;
};

#endif  // FIESTA_ROS_GRID_MAP_H
