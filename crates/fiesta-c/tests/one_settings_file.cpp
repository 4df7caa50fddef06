// One settings file, in either spelling, gives the same map from C++ as from the program in FIESTA.
#include <cstdlib>
#include <fiesta/fiesta.hpp>
#include <filesystem>
#include <fstream>

#include "expect.h"

namespace {

std::string bytes_of(const std::string& path) {
  std::ifstream file(path, std::ios::binary);
  return {std::istreambuf_iterator<char>(file), {}};
}

// A wall that reaches beyond the range and the heights of the settings below.
std::vector<std::array<float, 3>> wall() {
  std::vector<std::array<float, 3>> points;
  for (int y = -60; y <= 60; ++y)
    for (int z = -15; z <= 15; ++z) points.push_back({3.125f, y / 16.0f, z / 16.0f});
  return points;
}

}  // namespace

int main() {
  const auto points = wall();
  std::filesystem::create_directories("wall");
  std::ofstream("wall/poses.txt") << "1 0 0 0 0 1 0 0 0 0 1 0\n";
  std::ofstream scan("wall/0.pcd", std::ios::binary);
  scan << "VERSION 0.7\nFIELDS x y z\nSIZE 4 4 4\nTYPE F F F\nCOUNT 1 1 1\nWIDTH " << points.size() << "\nHEIGHT 1\nPOINTS "
       << points.size() << "\nDATA binary\n";
  scan.write(reinterpret_cast<const char*>(points.data()), points.size() * sizeof points[0]).flush();

  for (const std::string gap : {"-", "_"}) {
    std::ofstream("drone.toml") << "voxel = 0.2\nmax" << gap << "range = 4\nheight" << gap << "band = [-0.5, 4]\n"
                                << "declare = ['occupied:-1,-1,0,0.3']\nmax" << gap << "pose" << gap << "gap = 1\n";
    EXPECT(std::system("\"$FIESTA\" map wall --config drone.toml -o program.fiesta") == 0);
    fiesta::Mapper mapper(fiesta::Settings().read("drone.toml"));
    mapper.integrate_cloud(points, fiesta::Pose());
    mapper.save("library.fiesta");
    EXPECT(bytes_of("library.fiesta") == bytes_of("program.fiesta"));
    EXPECT(mapper.update().voxel({-1, -1, 0}).state == fiesta::State::occupied);
  }

  try {
    fiesta::Mapper mapper(fiesta::Settings().set("memory_limit", -1));
    EXPECT(false);
  } catch (const fiesta::Error& error) {
    EXPECT(std::string(error.what()).rfind("\"memory-limit\" is -1", 0) == 0);
  }
}
