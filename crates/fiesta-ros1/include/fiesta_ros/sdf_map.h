// Fast-Planner's SDFMap, over a copy of the node's map.
#ifndef FIESTA_ROS_SDF_MAP_H
#define FIESTA_ROS_SDF_MAP_H

#include "follower.h"
#include "planner_includes.h"

class SDFMap : public fiesta::SDFMap {
 public:
  using Ptr = std::shared_ptr<SDFMap>;

  void initMap(ros::NodeHandle& node) {
    setResolution(std::max(node.param("sdf_map/resolution", 0.0), 0.0));
    setCeiling(fiesta_ros::Follower::virtual_limits(node, "sdf_map")[1]);
    setSearchesByOccupancy(node.param("manager/use_kinodynamic_path", false) && !node.param("manager/use_topo_path", false));
    follower_ = fiesta_ros::Follower::from_parameters(node, *this, "sdf_map");
  }

 private:
  std::unique_ptr<fiesta_ros::Follower> follower_;
};

#endif  // FIESTA_ROS_SDF_MAP_H
