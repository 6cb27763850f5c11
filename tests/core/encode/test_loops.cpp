#include <cmath>
#include <numbers>

#include "catch.hpp"
#include "encode/loops.hpp"

namespace bonebake {
namespace {

// One point that goes round a circle, 24 samples to a lap, and drifts along its axis.
Seam seam_of_circle(size_t samples, double drift, bool is_cyclic = false) {
  const auto point = [&](size_t sample) {
    const double laps = static_cast<double>(sample) / 24;
    return dvec3(0.2 * std::cos(2 * std::numbers::pi * laps), 0.2 * std::sin(2 * std::numbers::pi * laps),
                 drift * laps);
  };
  return seam_of({.samples = samples, .is_cyclic = is_cyclic},
                 [&](size_t sample, size_t from, size_t to, double share) {
                   return glm::distance(point(sample), glm::mix(point(from), point(to), share));
                 });
}

TEST_CASE("A cycle's last sample repeats its first, or steps on to it") {
  CHECK(seam_of_circle(25, 0) == Seam::Repeats);
  CHECK(seam_of_circle(25, 0.02) == Seam::Repeats);
  CHECK(seam_of_circle(24, 0) == Seam::Steps);
}

TEST_CASE("A take that ends elsewhere is open, unless the artist calls it a cycle") {
  CHECK(seam_of_circle(13, 0) == Seam::Open);
  CHECK(seam_of_circle(25, 0.19) == Seam::Open);
  CHECK(seam_of_circle(25, 0.19, true) != Seam::Open);
  CHECK(seam_of_circle(1, 0, true) == Seam::Open);
}

}  // namespace
}  // namespace bonebake
