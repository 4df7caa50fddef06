// Corrections and alignment, through the C++17 headers.
#include <fiesta/poses.hpp>

#include "expect.h"

static fiesta::Pose at(double x) {
  fiesta::Pose pose;
  pose.rows[0][3] = x;
  return pose;
}

int main() {
  std::vector<float> wall;
  for (int y = -50; y <= 50; ++y)
    for (int z = -50; z <= 50; ++z) wall.insert(wall.end(), {2.05f, float(y) * 0.02f, float(z) * 0.02f});
  const fiesta::Pose start;
  fiesta::Mapper mapper(fiesta::Settings().set("keep-frames", "true"));
  EXPECT(fiesta_mapper_integrate_cloud_f32(mapper.get(), wall.data(), wall.size() / 3, 0, &start, 7.0, 0) == FIESTA_OK);
  const fiesta::Field before = mapper.update();

  const fiesta::Alignment found = fiesta::align(before, wall.data(), wall.size() / 3, 0, at(0.15));
  EXPECT(found.is_good && found.unfixed_count == 3 && std::abs(found.pose.rows[0][3]) < 0.01);

  try {
    fiesta::correct(mapper, {{{100.0, at(0.3)}}});
    EXPECT(false);
  } catch (const fiesta::Error& error) {
    EXPECT(std::string(error.what()).find("another clock") != std::string::npos);
  }
  fiesta::correct(mapper, {{{7.0, at(-0.3)}}});
  EXPECT(fiesta::is_correcting(mapper));
  fiesta::finish_correcting(mapper);
  const fiesta::Field after = mapper.update();
  EXPECT(NEAR(after.sample({1.05, 0.05, 0.05}).value().distance, 0.7));
  EXPECT(std::abs(fiesta::align(before, after).pose.rows[0][3] - 0.3) < 0.01);

  fiesta::move_world(mapper, at(0.3));
  fiesta::finish_correcting(mapper);
  EXPECT(NEAR(mapper.update().sample({1.05, 0.05, 0.05}).value().distance, 1.0));
}
