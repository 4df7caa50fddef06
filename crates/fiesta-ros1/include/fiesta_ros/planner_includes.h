// What the sources of Fast-Planner and EGO-Planner use, and count on their map's header to bring in.
#ifndef FIESTA_ROS_PLANNER_INCLUDES_H
#define FIESTA_ROS_PLANNER_INCLUDES_H

#include <geometry_msgs/PoseStamped.h>
#include <nav_msgs/Odometry.h>
#include <visualization_msgs/Marker.h>

#include <Eigen/Eigen>
#include <iostream>
#include <queue>
#include <random>
#include <tuple>

#endif  // FIESTA_ROS_PLANNER_INCLUDES_H
