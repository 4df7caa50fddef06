// Correcting a map's poses, and aligning to a map. fiesta.h has the details of each call.
#pragma once

#include <fiesta/fiesta.hpp>

#include <optional>
#include <utility>
#include <vector>

namespace fiesta {

// Corrected poses, each with its time on the frames' clock. Those of key frames are enough.
struct Correction {
  std::vector<std::pair<double, Pose>> path;
  // If they are of the body that carries the sensor.
  std::optional<Pose> body_from_sensor = {};
  // The newest frame stays in place, for an odometry that goes on without the correction.
  bool is_anchored = false;
};

// It needs the setting keep-frames. It returns at once, and the result joins the map as frames come.
inline void correct(Mapper& mapper, const Correction& correction) {
  std::vector<double> times;
  std::vector<fiesta_pose> poses;
  for (const auto& [time, pose] : correction.path) {
    times.push_back(time);
    poses.push_back(pose);
  }
  const fiesta_pose* mount = correction.body_from_sensor ? &*correction.body_from_sensor : nullptr;
  detail::check(fiesta_mapper_correct(mapper.get(), times.data(), poses.data(), poses.size(), mount, correction.is_anchored));
}

inline void move_world(Mapper& mapper, const Pose& new_from_old) {
  detail::check(fiesta_mapper_move_world(mapper.get(), &new_from_old));
}

inline bool is_correcting(const Mapper& mapper) { return fiesta_mapper_is_correcting(mapper.get()); }

inline void finish_correcting(Mapper& mapper) { detail::check(fiesta_mapper_finish_correcting(mapper.get())); }

using Alignment = fiesta_alignment;

// Points in a sensor's frame, each three floats and `point_bytes` apart (0: packed).
inline Alignment align(const Field& field, const float* xyz, size_t count, size_t point_bytes, const Pose& guess) {
  Alignment found;
  detail::check(fiesta_field_align(field.get(), xyz, count, point_bytes, &guess, &found));
  return found;
}

inline Alignment align(const Field& field, const Field& other, const Pose& guess = Pose()) {
  Alignment found;
  detail::check(fiesta_field_align_map(field.get(), other.get(), &guess, &found));
  return found;
}

}  // namespace fiesta
