// A copy, and the explorers' queries, through the C++17 headers.
#include <fiesta/changes.hpp>
#include <fiesta/exploring.hpp>

#include "expect.h"

int main() {
  fiesta::Mapper mapper;
  fiesta::ChangeSender sender("one");
  fiesta::MapCopy copy;
  EXPECT(copy.is_stale() && !copy.update());
  mapper.set_box({0.05, 0.05, 0.05}, {1.95, 0.95, 0.95}, fiesta::State::free);
  const fiesta::Field before = mapper.update();
  sender.encode(before, 0);
  mapper.set_box({1.05, 0.05, 0.05}, {1.05, 0.95, 0.95});
  copy.receive(sender.encode(mapper.update(), 1));
  EXPECT(copy.is_stale());
  copy.receive(sender.answer(copy.request()));
  EXPECT(!copy.is_stale());

  const fiesta::Field field = copy.update().value();
  EXPECT(NEAR(field.sample({0.55, 0.55, 0.55})->distance, 0.5));
  EXPECT(fiesta::changed_points(field, before).size() == 100);
  EXPECT(fiesta::is_inflated(field, {0.8, 0.5, 0.5}, 0.21) && !fiesta::is_inflated(field, {0.8, 0.5, 0.5}, 0.19));
  EXPECT(fiesta::inflated_points(field, {0, 0.55, 0.55}, {2, 0.55, 0.55}, 0.2).size() == 5);
  const fiesta::Census census = fiesta::box_state(field, {0.95, 0.05, 0.05}, {1.05, 0.05, -0.05});
  EXPECT(census.free == 1 && census.occupied == 1 && census.unknown == 2 && census.state == fiesta::State::occupied);
  EXPECT(NEAR(fiesta::nearest_free(field, {1.02, 0.55, 0.55}, 0.3).value()[0], 0.65));
  EXPECT(fiesta::seen_from(field, fiesta::Pose({0.55, 0.55, 0.55}, 0, 0, 0, 1), {20, -10, 10, 5}).unknown == 0);
  const fiesta::Band band = fiesta::band_distance(field, {0.05, 0.55, 0.05}, {1.05, 0.65, 0.95});
  EXPECT(band.shape[0] == 11 && NEAR(band.distance[1], 1.0) && band.state.back() == fiesta::State::occupied);

  fiesta::Frontiers frontiers;
  frontiers.update(field);
  const auto clusters = frontiers.clusters();
  EXPECT(clusters.size() == 2 && frontiers.points(clusters[1]).size() == clusters[1].voxels);

  sender.set_sensor_timeout(3600);
  copy.receive(sender.encode(mapper.update(), 2));
  EXPECT(copy.is_stale());
  mapper.integrate_cloud(std::vector<fiesta::Point>{{2, 0, 0}}, fiesta::Pose({0, 0, 0}, 0, 0, 0, 1), 3, 5);
  copy.receive(sender.encode(mapper.update(), 3));
  const auto ages = copy.update()->sensor_ages();
  EXPECT(!copy.is_stale() && ages.size() == 1 && ages[0].sender == "one" && ages[0].sensor == 5 && ages[0].seconds > 0);

  try {
    copy.receive({1, 2, 3});
    EXPECT(false);
  } catch (const fiesta::Error& error) {
    EXPECT(error.status() == FIESTA_FILE && copy.is_stale());
  }
}
