// The map calls that three planners make, for C++11 and later with Eigen: the original FIESTA's
// ESDFMap, Fast-Planner's SDFMap and EGO-Planner's GridMap. docs/planners.md describes them.
//
// Each answers from the latest snapshot of a mapper or a copy. With no snapshot, or a stale one,
// every place is occupied and every distance is 0. Any thread may query while one gives snapshots.
#ifndef FIESTA_PLANNER_MAPS_HPP
#define FIESTA_PLANNER_MAPS_HPP

#include <Eigen/Core>
#include <algorithm>
#include <atomic>
#include <chrono>
#include <cmath>
#include <limits>
#include <memory>
#include <stdexcept>
#include <vector>

#include "fiesta.h"

namespace fiesta {

// What the three have in common.
class PlannerMap {
 public:
  using Snapshot = std::shared_ptr<const fiesta_field>;

  // Each of these takes a new snapshot. Call one after each frame, or each message.
  void follow(fiesta_mapper* mapper) {
    fiesta_field* field;
    if (fiesta_mapper_update(mapper, &field) != FIESTA_OK) throw std::runtime_error(fiesta_last_error());
    setSnapshot(Snapshot(field, fiesta_field_free));
  }

  // Call it now and then even if no message comes, since silence makes a copy stale.
  void follow(fiesta_copy* copy) {
    fiesta_field* field = nullptr;
    if (!fiesta_copy_is_stale(copy)) fiesta_copy_update(copy, &field);
    setSnapshot(field ? Snapshot(field, fiesta_field_free) : Snapshot());
  }

  void setSnapshot(Snapshot field) {
    if (field) voxel_size_ = fiesta_field_voxel_size(field.get());
    if (field && std::isfinite(sensor_timeout_)) expires_ = now() + sensor_timeout_ - age(field.get());
    std::atomic_store(&field_, std::move(field));
  }

  // For the other queries of fiesta.h. Null while it is stale.
  Snapshot snapshot() const {
    return std::isfinite(sensor_timeout_) && now() > expires_ ? Snapshot() : std::atomic_load(&field_);
  }
  bool isStale() const { return !snapshot(); }

  // Set these before any thread queries. The region is where the planner may go; the map has no bounds.
  void setRegion(const Eigen::Vector3d& origin, const Eigen::Vector3d& size) { origin_ = origin, size_ = size; }
  void setInflation(double metres) { inflation_ = metres; }
  // For a live mapper: the map is stale while it has no frame that was mapped within this time.
  void setSensorTimeout(double seconds) { sensor_timeout_ = seconds; }
  void setResolution(double metres) { resolution_ = metres; }

  // The edge of the cells that indices count. Planners ask once and keep it, so it never changes
  // afterwards. Unless it is set, it is the voxel size by then, or 0.1 before the first snapshot.
  double getResolution() const {
    double resolution = resolution_;
    if (resolution == 0) resolution_.compare_exchange_strong(resolution, voxel_size_);
    return resolution_;
  }
  Eigen::Vector3d getOrigin() const { return origin_; }
  void getRegion(Eigen::Vector3d& origin, Eigen::Vector3d& size) const { origin = origin_, size = size_; }

  bool isInMap(const Eigen::Vector3d& at) const {
    return (at.array() >= origin_.array()).all() && (at.array() < (origin_ + size_).array()).all();
  }
  bool isInMap(const Eigen::Vector3i& index) const { return isInMap(centre(index)); }

  // Indices count from the cell that holds the region's origin.
  void posToIndex(const Eigen::Vector3d& at, Eigen::Vector3i& index) const {
    index = (voxel(at) - voxel(origin_)).cwiseMax(-2e9).cwiseMin(2e9).cast<int>();
  }
  void indexToPos(const Eigen::Vector3i& index, Eigen::Vector3d& at) const { at = centre(index); }

  // 1 or 0. Outside the region it is -1.
  int getOccupancy(const Eigen::Vector3d& at) const { return isInMap(at) ? sample(at).state == FIESTA_OCCUPIED : -1; }
  int getOccupancy(const Eigen::Vector3i& index) const { return getOccupancy(centre(index)); }
  int getInflateOccupancy(const Eigen::Vector3d& at) const {
    return isInMap(at) ? fiesta_field_is_inflated(snapshot().get(), at.data(), inflation_) : -1;
  }

  bool isUnknown(const Eigen::Vector3d& at) const { return sample(at).state == FIESTA_UNKNOWN; }
  bool isUnknown(const Eigen::Vector3i& index) const { return isUnknown(centre(index)); }
  bool isKnownOccupied(const Eigen::Vector3i& index) const { return getInflateOccupancy(centre(index)) != 0; }
  bool isKnownFree(const Eigen::Vector3i& index) const { return !isUnknown(index) && !isKnownOccupied(index); }

 protected:
  PlannerMap() = default;
  ~PlannerMap() = default;

  Eigen::Vector3d voxel(const Eigen::Vector3d& at) const { return (at / getResolution()).array().floor(); }
  Eigen::Vector3d centre(const Eigen::Vector3i& index) const { return middle(index.cast<double>() + voxel(origin_)); }
  Eigen::Vector3d middle(const Eigen::Vector3d& number) const { return (number.array() + 0.5) * getResolution(); }
  double inflation() const { return inflation_; }

  fiesta_sample sample(const Eigen::Vector3d& at) const {
    const Snapshot field = snapshot();
    fiesta_sample found;
    if (field && fiesta_field_sample(field.get(), at.data(), 1, &found) == FIESTA_OK && found.answered) return found;
    return fiesta_sample{0, {0, 0, 0}, FIESTA_OCCUPIED, false};
  }

  double interpolate(const Eigen::Vector3d& at, Eigen::Vector3d& gradient) const {
    const fiesta_sample found = sample(at);
    gradient = Eigen::Vector3d(found.gradient);
    return found.distance;
  }

 private:
  static double now() { return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count(); }

  // Of the newest frame.
  static double age(const fiesta_field* field) {
    std::size_t count = 0;
    fiesta_field_sensor_ages(field, nullptr, 0, &count);
    std::vector<fiesta_sensor_age> ages(count);
    fiesta_field_sensor_ages(field, ages.data(), ages.size(), &count);
    double least = std::numeric_limits<double>::infinity();
    for (const fiesta_sensor_age& one : ages) least = std::min(least, one.seconds);
    return least;
  }

  Snapshot field_;
  std::atomic<double> voxel_size_{0.1}, expires_{0};
  mutable std::atomic<double> resolution_{0};
  double sensor_timeout_ = std::numeric_limits<double>::infinity();
  Eigen::Vector3d origin_ = Eigen::Vector3d::Constant(-1000), size_ = Eigen::Vector3d::Constant(2000);
  double inflation_ = 0;
};

// EGO-Planner's.
class GridMap : public PlannerMap {
 public:
  using Ptr = std::shared_ptr<GridMap>;

  bool odomValid() const { return !isStale(); }
  bool hasDepthObservation() const { return !isStale(); }
  bool getOdomDepthTimeout() const { return isStale(); }
};

// Fast-Planner's. Its distances are to the inflated obstacles, so the inflation is taken off.
class SDFMap : public PlannerMap {
 public:
  using Ptr = std::shared_ptr<SDFMap>;

  bool odomValid() const { return !isStale(); }
  bool hasDepthObservation() const { return !isStale(); }

  // A level obstacle that is not inflated, with all that is above it.
  void setCeiling(double z) { ceiling_ = z; }
  // For the planner whose search goes by occupancy. It aborts if its goal is blocked before its first
  // plan, so until that search has been shown a free place, a stale map blocks only the search.
  void setSearchesByOccupancy(bool does) { awaits_search_ = does; }

  // The corner of the cell that indices count from, since the planner works them out from it.
  Eigen::Vector3d getOrigin() const { return voxel(PlannerMap::getOrigin()) * getResolution(); }

  // The planner takes every answer but 1 as free, so that is the answer outside the region too.
  int getInflateOccupancy(const Eigen::Vector3d& at) const {
    if (at.z() >= ceiling_ || PlannerMap::getInflateOccupancy(at) != 0) return 1;
    if (awaits_search_) awaits_search_ = false;
    return 0;
  }

  // At the centre of the cell.
  double getDistance(const Eigen::Vector3d& at) const {
    if (awaits_search_ && isStale()) return 10000;
    Eigen::Vector3d gradient;
    return getDistWithGradTrilinear(middle(voxel(at)), gradient);
  }
  double getDistance(const Eigen::Vector3i& index) const { return getDistance(centre(index)); }

  double getDistWithGradTrilinear(const Eigen::Vector3d& at, Eigen::Vector3d& gradient) const {
    const double distance = interpolate(at, gradient) - inflation(), headroom = ceiling_ - at.z();
    if (headroom < distance) gradient = -Eigen::Vector3d::UnitZ();
    return std::min(distance, headroom);
  }

  // The eight centres round a point, and how far across their cube it is, from 0 to 1.
  void getSurroundPts(const Eigen::Vector3d& at, Eigen::Vector3d points[2][2][2], Eigen::Vector3d& fraction) const {
    const Eigen::Vector3d lowest = voxel(at - Eigen::Vector3d::Constant(getResolution() / 2));
    fraction = (at - middle(lowest)) / getResolution();
    for (int corner = 0; corner < 8; ++corner) {
      const int x = corner >> 2, y = corner >> 1 & 1, z = corner & 1;
      points[x][y][z] = middle(lowest + Eigen::Vector3d(x, y, z));
    }
  }

 private:
  double ceiling_ = std::numeric_limits<double>::infinity();
  mutable std::atomic<bool> awaits_search_{false};
};

// The original FIESTA's.
class ESDFMap : public PlannerMap {
 public:
  // At the centre of the cell.
  double GetDistance(const Eigen::Vector3d& at) const { return sample(middle(voxel(at))).distance; }
  double GetDistance(const Eigen::Vector3i& index) const { return GetDistance(centre(index)); }
  double GetDistWithGradTrilinear(const Eigen::Vector3d& at, Eigen::Vector3d& gradient) const { return interpolate(at, gradient); }
  int GetOccupancy(const Eigen::Vector3d& at) const { return getOccupancy(at); }
  int GetOccupancy(const Eigen::Vector3i& index) const { return getOccupancy(index); }
};

}  // namespace fiesta

#endif  // FIESTA_PLANNER_MAPS_HPP
