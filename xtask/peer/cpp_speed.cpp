// The C++ side of `cargo xtask bench cpp`.
//
// Arguments: a map, a file of points as raw doubles, and the number of passes. For `sample` and then
// `voxel`, it prints the CPU nanoseconds a call in the fastest pass, and the sum of the answers.
#include <algorithm>
#include <cstdio>
#include <ctime>
#include <fiesta/fiesta.hpp>
#include <fstream>

namespace {

double cpu_nanoseconds() {
  timespec now;
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
  return now.tv_sec * 1e9 + now.tv_nsec;
}

template <class Query>
void measure(const std::vector<fiesta::Point>& points, int passes, Query query) {
  double least = INFINITY, sum = 0;
  for (int pass = 0; pass < passes; ++pass) {
    const double start = cpu_nanoseconds();
    sum = 0;
    for (const fiesta::Point& point : points) sum += query(point);
    least = std::min(least, cpu_nanoseconds() - start);
  }
  std::printf("%.17g %.17g\n", least / points.size(), sum);
}

}  // namespace

int main(int count, char** arguments) {
  if (count != 4) {
    std::fputs("usage: cpp_speed MAP POINTS PASSES\n", stderr);
    return 2;
  }
  const fiesta::Field field = fiesta::Mapper::load(arguments[1]).update();
  std::ifstream file(arguments[2], std::ios::binary);
  std::vector<fiesta::Point> points;
  for (fiesta::Point point; file.read(reinterpret_cast<char*>(point.data()), sizeof point);) points.push_back(point);
  const int passes = std::stoi(arguments[3]);

  measure(points, passes, [&](const fiesta::Point& point) {
    const auto sample = field.sample(point);
    if (!sample) return 0.0;
    const fiesta::Point& gradient = sample->gradient;
    return sample->distance + (gradient[0] + gradient[1] + gradient[2]) + static_cast<int>(sample->state);
  });
  measure(points, passes, [&](const fiesta::Point& point) {
    const fiesta::Voxel voxel = field.voxel(point);
    return voxel.distance ? static_cast<double>(*voxel.distance) + static_cast<int>(voxel.state) : 0.0;
  });
}
