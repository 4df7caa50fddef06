// Keeps a planner's map equal to that of one or more nodes, from their topic of changes. C++11.
#ifndef FIESTA_ROS_FOLLOWER_H
#define FIESTA_ROS_FOLLOWER_H

#include <ros/callback_queue.h>
#include <ros/ros.h>
#include <std_msgs/UInt8MultiArray.h>

#include <array>
#include <fiesta/planner_maps.hpp>
#include <limits>
#include <memory>
#include <string>
#include <vector>

namespace fiesta_ros {

// It works on a thread of its own, so a planner that is busy still gets new snapshots.
class Follower {
 public:
  // Each topic is a node's `changes`, which may be silent for `patience` seconds before the map is
  // stale. The map must outlive this.
  Follower(ros::NodeHandle node, fiesta::PlannerMap& map, const std::vector<std::string>& topics, double patience = 0.8)
      : map_(map), copy_(nullptr, fiesta_copy_free), spinner_(1, &queue_) {
    fiesta_copy* copy;
    if (fiesta_copy_new(nullptr, &copy) != FIESTA_OK) throw std::runtime_error(fiesta_last_error());
    copy_.reset(copy);
    if (fiesta_copy_set_patience(copy, patience) != FIESTA_OK) throw std::invalid_argument("patience must be 0 or more seconds");
    node.setCallbackQueue(&queue_);
    for (const std::string& topic : topics) {
      changes_.push_back(node.subscribe(topic, 100, &Follower::receive, this, ros::TransportHints().tcpNoDelay()));
      requests_.push_back(node.advertise<std_msgs::UInt8MultiArray>(changes_.back().getTopic() + "_request", 1));
    }
    timer_ = node.createWallTimer(ros::WallDuration(0.05), &Follower::watch, this);
    spinner_.start();
  }

  // The heights between which the parameters under `group` keep the planner. Either may be infinite.
  static std::array<double, 2> virtual_limits(ros::NodeHandle& node, const std::string& group) {
    const double none = std::numeric_limits<double>::infinity();
    if (node.param(group + "/enable_virtual_wall", false))
      return {{node.param(group + "/virtual_ground", -none), node.param(group + "/virtual_ceil", none)}};
    const double ceiling = node.param(group + "/virtual_ceil_height", -none);
    return {{-none, ceiling > std::max(node.param(group + "/ground_height", 0.0), 0.0) ? ceiling : none}};
  }

  // Takes the region, the inflation, the patience and the topics from the parameters under `group`.
  static std::unique_ptr<Follower> from_parameters(ros::NodeHandle& node, fiesta::PlannerMap& map, const std::string& group) {
    const auto number = [&](const char* name, double fallback) { return node.param(group + "/" + name, fallback); };
    Eigen::Vector3d size(number("map_size_x", 2000), number("map_size_y", 2000), number("map_size_z", 2000));
    const auto limits = virtual_limits(node, group);
    const double bottom = number("ground_height", -size.z() / 2), ground = std::max(bottom, limits[0]);
    size.z() = std::min(bottom + size.z(), limits[1]) - ground;
    map.setRegion(Eigen::Vector3d(-size.x() / 2, -size.y() / 2, ground), size);
    map.setInflation(std::max(number("obstacles_inflation", 0), 0.0));
    std::vector<std::string> topics{node.param<std::string>(group + "/changes", "/fiesta/changes")};
    node.getParam(group + "/changes", topics);
    return std::unique_ptr<Follower>(new Follower(node, map, topics, number("patience", 0.8)));
  }

 private:
  void receive(const std_msgs::UInt8MultiArray::ConstPtr& message) {
    if (fiesta_copy_receive(copy_.get(), message->data.data(), message->data.size()) != FIESTA_OK)
      ROS_ERROR_THROTTLE(5, "a change to the map is refused: %s", fiesta_last_error());
    map_.follow(copy_.get());
  }

  void watch(const ros::WallTimerEvent&) {
    const bool is_stale = fiesta_copy_is_stale(copy_.get());
    if (is_stale != map_.isStale()) map_.follow(copy_.get());
    fiesta_bytes bytes;
    if (!is_stale || ++ticks_ % 5 != 0 || fiesta_copy_request(copy_.get(), &bytes) != FIESTA_OK) return;
    ROS_WARN_DELAYED_THROTTLE(5, "the map is stale, so every place counts as occupied; are the mapper and its sensors running?");
    std_msgs::UInt8MultiArray request;
    request.data.assign(bytes.data, bytes.data + bytes.size);
    for (const ros::Publisher& publisher : requests_) publisher.publish(request);
  }

  fiesta::PlannerMap& map_;
  std::unique_ptr<fiesta_copy, void (*)(fiesta_copy*)> copy_;
  ros::CallbackQueue queue_;
  std::vector<ros::Subscriber> changes_;
  std::vector<ros::Publisher> requests_;
  unsigned ticks_ = 0;
  ros::WallTimer timer_;
  // The last, so that it stops first.
  ros::AsyncSpinner spinner_;
};

}  // namespace fiesta_ros

#endif  // FIESTA_ROS_FOLLOWER_H
