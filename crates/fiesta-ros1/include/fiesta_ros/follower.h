// Keeps a planner's map equal to that of one or more nodes, from their topic of changes. C++11.
#ifndef FIESTA_ROS_FOLLOWER_H
#define FIESTA_ROS_FOLLOWER_H

#include <ros/callback_queue.h>
#include <ros/ros.h>
#include <std_msgs/UInt8MultiArray.h>

#include <fiesta/planner_maps.hpp>
#include <memory>
#include <string>
#include <vector>

namespace fiesta_ros {

// It works on a thread of its own, so a planner that is busy still gets new snapshots.
class Follower {
 public:
  // Each topic is a node's `changes`. The map must outlive this.
  Follower(ros::NodeHandle node, fiesta::PlannerMap& map, const std::vector<std::string>& topics)
      : map_(map), copy_(nullptr, fiesta_copy_free), spinner_(1, &queue_) {
    fiesta_copy* copy;
    if (fiesta_copy_new(nullptr, &copy) != FIESTA_OK) throw std::runtime_error(fiesta_last_error());
    copy_.reset(copy);
    node.setCallbackQueue(&queue_);
    for (const std::string& topic : topics) {
      changes_.push_back(node.subscribe(topic, 100, &Follower::receive, this, ros::TransportHints().tcpNoDelay()));
      requests_.push_back(node.advertise<std_msgs::UInt8MultiArray>(changes_.back().getTopic() + "_request", 1));
    }
    timer_ = node.createWallTimer(ros::WallDuration(0.25), &Follower::watch, this);
    spinner_.start();
  }

  // Takes the region, the inflation and the topics from the parameters under `group`.
  static std::unique_ptr<Follower> from_parameters(ros::NodeHandle& node, fiesta::PlannerMap& map, const std::string& group) {
    const auto number = [&](const char* name, double fallback) { return node.param(group + "/" + name, fallback); };
    Eigen::Vector3d size(number("map_size_x", 2000), number("map_size_y", 2000), number("map_size_z", 2000));
    const double ground = number("ground_height", -size.z() / 2), ceiling = number("virtual_ceil_height", ground);
    if (ceiling > std::max(ground, 0.0)) size.z() = std::min(size.z(), ceiling - ground);
    map.setRegion(Eigen::Vector3d(-size.x() / 2, -size.y() / 2, ground), size);
    map.setInflation(std::max(number("obstacles_inflation", 0), 0.0));
    std::vector<std::string> topics{node.param<std::string>(group + "/changes", "/fiesta/changes")};
    node.getParam(group + "/changes", topics);
    return std::unique_ptr<Follower>(new Follower(node, map, topics));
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
    if (!is_stale || fiesta_copy_request(copy_.get(), &bytes) != FIESTA_OK) return;
    ROS_WARN_DELAYED_THROTTLE(5, "the map is stale, so every place counts as occupied; is the mapper running?");
    std_msgs::UInt8MultiArray request;
    request.data.assign(bytes.data, bytes.data + bytes.size);
    for (const ros::Publisher& publisher : requests_) publisher.publish(request);
  }

  fiesta::PlannerMap& map_;
  std::unique_ptr<fiesta_copy, void (*)(fiesta_copy*)> copy_;
  ros::CallbackQueue queue_;
  std::vector<ros::Subscriber> changes_;
  std::vector<ros::Publisher> requests_;
  ros::WallTimer timer_;
  // The last, so that it stops first.
  ros::AsyncSpinner spinner_;
};

}  // namespace fiesta_ros

#endif  // FIESTA_ROS_FOLLOWER_H
