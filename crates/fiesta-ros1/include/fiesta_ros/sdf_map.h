// Fast-Planner's SDFMap, over a copy of the node's map.
#ifndef FIESTA_ROS_SDF_MAP_H
#define FIESTA_ROS_SDF_MAP_H

#include "follower.h"

class SDFMap : public fiesta::SDFMap {
 public:
  using Ptr = std::shared_ptr<SDFMap>;

  void initMap(ros::NodeHandle& node) { follower_ = fiesta_ros::Follower::from_parameters(node, *this, "sdf_map"); }

 private:
  std::unique_ptr<fiesta_ros::Follower> follower_;
};

#endif  // FIESTA_ROS_SDF_MAP_H
