// Stands for a planner in a process of its own. For each point that it reads, it prints whether its
// copy is stale, the distance, and the inflated occupancy.
#include <fiesta_ros/grid_map.h>
#include <fiesta_ros/sdf_map.h>

// The planners count on their map's header for these.
using Expected = std::tuple<nav_msgs::Odometry, visualization_msgs::Marker, std::queue<int>, std::mt19937>;

int main(int count, char** arguments) {
  ros::init(count, arguments, "planner");
  ros::NodeHandle node("~");
  SDFMap distances;
  GridMap grid;
  distances.initMap(node);
  grid.initMap(node);
  std::cout.precision(9);
  for (Eigen::Vector3d at, gradient; std::cin >> at.x() >> at.y() >> at.z();) {
    std::cout << (distances.isStale() || grid.isStale()) << ' ' << distances.getDistWithGradTrilinear(at, gradient) << ' '
              << grid.getInflateOccupancy(at) << std::endl;
  }
}
