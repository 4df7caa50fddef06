#include "messages.h"

#include <diagnostic_msgs/DiagnosticArray.h>
#include <nav_msgs/OccupancyGrid.h>
#include <sensor_msgs/LaserScan.h>
#include <sensor_msgs/PointCloud.h>
#include <sensor_msgs/PointCloud2.h>
#include <std_msgs/UInt8MultiArray.h>
#include <visualization_msgs/MarkerArray.h>

#include <stdexcept>

namespace {

template <class M>
MessageType of() {
  using namespace ros::message_traits;
  return {datatype<M>(), md5sum<M>(), definition<M>()};
}

// Not every distribution has this package, and the node needs nothing else of it.
MessageType octomap() {
  const std::string fields = "std_msgs/Header header\nbool binary\nstring id\nfloat64 resolution\nint8[] data\n";
  const std::string header = std::string(80, '=') + "\nMSG: std_msgs/Header\n" + of<std_msgs::Header>().definition;
  return {"octomap_msgs/Octomap", "9a45536b45c5e409cd49f04bb2d9999f", fields + header};
}

}  // namespace

MessageType message_type(const std::string& name) {
  for (const MessageType& type : {of<diagnostic_msgs::DiagnosticArray>(), of<nav_msgs::OccupancyGrid>(), of<sensor_msgs::PointCloud>(),
                                  of<sensor_msgs::PointCloud2>(), of<std_msgs::UInt8MultiArray>(), of<visualization_msgs::Marker>(),
                                  of<visualization_msgs::MarkerArray>(), of<sensor_msgs::LaserScan>(), octomap()})
    if (type.name == name) return type;
  throw std::invalid_argument("this node cannot publish " + name);
}
