// The calls for one point take short cuts, and must answer as those for many do.
#include <cstring>
#include <fiesta/fiesta.hpp>
#include <random>

#include "expect.h"

namespace {

constexpr double size = 0.25;

bool is_invalid(fiesta_status status, const char* words) {
  return status == FIESTA_INVALID && std::strstr(fiesta_last_error(), words);
}

// A wall and a ball in a free room, with unknown space all round.
fiesta::Field room(const char* engine, const char* unknown) {
  fiesta::Mapper mapper(fiesta::Settings().set("voxel", size).set("engine", engine).set("unknown", unknown));
  mapper.set_box({-2, -2, -1}, {2, 2, 1}, fiesta::State::free);
  mapper.set_box({1, -2, -1}, {1.6, 2, 1});
  mapper.set_sphere({-1, -1, 0}, 0.6);
  return mapper.update();
}

void a_voxel_is_that_of_a_box(const fiesta::Field& field, bool answers_everywhere) {
  const fiesta::Dense dense = field.dense_box({-4, -3, -2}, {4, 3, 2});
  std::size_t states[3] = {}, unanswered = 0;
  for (std::size_t at = 0; at < dense.state.size(); ++at) {
    const std::size_t index[] = {at / dense.shape[2] / dense.shape[1], at / dense.shape[2] % dense.shape[1], at % dense.shape[2]};
    // A voxel holds its lowest corner, and all up to the next one's, on both sides of the origin.
    for (double across : {0.0, 0.5, 1 - 1e-9}) {
      fiesta::Point point;
      for (std::size_t axis = 0; axis < 3; ++axis) point[axis] = dense.origin[axis] + (index[axis] + across) * size;
      const fiesta::Voxel voxel = field.voxel(point);
      EXPECT(voxel.state == dense.state[at]);
      EXPECT(voxel.distance ? *voxel.distance == dense.distance[at] : std::isnan(dense.distance[at]));
      ++states[static_cast<int>(voxel.state)];
      unanswered += !voxel.distance;
    }
  }
  EXPECT(states[0] > 0 && states[1] > 0 && states[2] > 0 && (unanswered == 0) == answers_everywhere);
}

void a_sample_is_that_of_a_batch(const fiesta::Field& field) {
  std::mt19937 random(2);
  std::uniform_real_distribution<double> along(-3, 3);
  std::vector<fiesta::Point> points(2500);
  for (fiesta::Point& point : points) point = {along(random), along(random), along(random) / 2};
  points[7][1] = NAN;
  std::vector<fiesta_sample> batch(points.size());
  EXPECT(fiesta_field_sample(field.get(), reinterpret_cast<double*>(points.data()), points.size(), batch.data()) == FIESTA_OK);
  for (std::size_t at = 0; at < points.size(); ++at) {
    const auto sample = field.sample(points[at]);
    EXPECT(sample.has_value() == batch[at].answered);
    if (at != 7) EXPECT(static_cast<fiesta_state>(field.voxel(points[at]).state) == batch[at].state);
    if (!sample) continue;
    EXPECT(sample->distance == batch[at].distance && sample->gradient == fiesta::Point(batch[at].gradient));
    EXPECT(static_cast<fiesta_state>(sample->state) == batch[at].state);
  }
}

void what_has_no_voxel_is_refused(const fiesta::Field& field) {
  const auto refuses = [](const fiesta::Field& asked, double x) {
    try {
      asked.voxel({0, x, 0});
    } catch (const fiesta::Error& error) {
      return error.status() == FIESTA_INVALID;
    }
    return false;
  };
  EXPECT(refuses(field, NAN) && refuses(field, INFINITY) && refuses(field, -1e300) && refuses(fiesta::Field(), 0));
  EXPECT(refuses(field, 1e9 * size) && !refuses(field, (1e9 - 1) * size) && !refuses(field, -1e9 * size));

  const std::size_t one[] = {1, 1, 1};
  const std::int32_t origin[] = {0, 0, 0}, far[] = {0, 0, INT32_MIN};
  float distance;
  fiesta_state state;
  EXPECT(is_invalid(fiesta_field_dense_box(field.get(), far, one, &distance, &state), "voxels of the origin"));
  EXPECT(is_invalid(fiesta_field_dense_box(field.get(), origin, one, nullptr, &state), "`distances` is null"));
  EXPECT(is_invalid(fiesta_field_dense_box(field.get(), origin, one, &distance, nullptr), "`states` is null"));
  EXPECT(is_invalid(fiesta_field_dense_box(nullptr, origin, one, &distance, &state), "`field` is null"));
}

}  // namespace

int main() {
  const char* kinds[][2] = {{"exact", "free"}, {"exact", "obstacle"}, {"wavefront", "free"}};
  for (const auto& [engine, unknown] : kinds) {
    const fiesta::Field field = room(engine, unknown);
    a_voxel_is_that_of_a_box(field, std::strcmp(engine, "exact") == 0);
    a_sample_is_that_of_a_batch(field);
    what_has_no_voxel_is_refused(field);
  }
}
