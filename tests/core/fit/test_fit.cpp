#include <algorithm>
#include <cmath>
#include <functional>

#include "catch.hpp"
#include "fit/decompose.hpp"
#include "fit/rotation.hpp"

namespace bonebake {
namespace {

using RecordedMotion = std::function<dvec3(const dvec3& point, double time)>;

// Square sheets of side 1, each with a motion of its own.
struct Sheets {
  size_t samples;
  std::vector<std::vector<vec3>> by_sample{samples};
  std::vector<uvec3> triangles;
  std::vector<vec3> positions;

  Sheets& add(uint32_t side, const dvec3& corner, const RecordedMotion& move) {
    const auto first = static_cast<uint32_t>(by_sample[0].size());
    for (uint32_t y = 0; y < side; ++y) {
      for (uint32_t x = 0; x < side; ++x) {
        for (size_t sample = 0; sample < samples; ++sample) {
          const double time = static_cast<double>(sample) / static_cast<double>(samples);
          by_sample[sample].emplace_back(move(corner + dvec3(x, y, 0) / (side - 1.0), time));
        }
        const uint32_t at = first + y * side + x;
        if (x == 0 || y == 0) continue;
        triangles.insert(triangles.end(), {{at - side - 1, at - side, at}, {at - side - 1, at, at - 1}});
      }
    }
    positions.clear();
    for (const auto& pose : by_sample) positions.insert(positions.end(), pose.begin(), pose.end());
    return *this;
  }

  Decomposition fitted(size_t bones, size_t influences = 4, unsigned threads = 1) const {
    Job job{threads};
    return decompose({by_sample[0].size(), positions, triangles}, bones, influences, job);
  }

  double largest_error(const Decomposition& fit) const {
    double largest = 0;
    for (size_t sample = 0; sample < samples; ++sample) {
      for (size_t vertex = 0; vertex < fit.rest.size(); ++vertex) {
        dvec3 played(0);
        for (size_t entry = fit.weights.starts[vertex]; entry < fit.weights.starts[vertex + 1]; ++entry) {
          const size_t bone = fit.weights.bones[entry];
          const dvec3 arm = dvec3(fit.rest[vertex]) - dvec3(fit.bones[bone][3]);
          played += transform(fit.poses[sample * fit.bones.size() + bone], arm) * double{fit.weights.values[entry]};
        }
        const double error = glm::distance(played, dvec3(by_sample[sample][vertex]));
        largest = std::isnan(error) ? 1e30 : std::max(largest, error);
      }
    }
    return largest;
  }
};

dvec3 still(const dvec3& point, double) { return point; }

dvec3 wave(const dvec3& point, double time) {
  return point + dvec3(0, 0, 0.1 * std::sin(4 * point.x + 2 * point.y + 6.28 * time));
}

RecordedMotion tumble(double seed) {
  const dvec3 axis = glm::normalize(dvec3(std::sin(seed), std::cos(3 * seed), 0.5));
  return [=](const dvec3& point, double time) { return glm::angleAxis(7 * time, axis) * point + axis * seed * time; };
}

std::vector<float> weights_of(const Decomposition& fit, size_t vertex) {
  std::vector<float> weights(fit.bones.size(), 0);
  for (size_t entry = fit.weights.starts[vertex]; entry < fit.weights.starts[vertex + 1]; ++entry) {
    weights[fit.weights.bones[entry]] = fit.weights.values[entry];
  }
  return weights;
}

}  // namespace

TEST_CASE("The best rotation is found from any guess, and is never a mirror") {
  const dmat3 turn = glm::mat3_cast(glm::angleAxis(3.0, glm::normalize(dvec3(1, 2, 3))));
  for (const double thickness : {1.0, 0.0, -0.5}) {
    const dmat3 covariance = turn * dmat3(3, 0, 0, 0, 2, 0, 0, 0, thickness);
    dmat3 stepped(1);
    for (int step = 0; step < 5; ++step) stepped = fit::better_rotation(covariance, stepped);
    for (const dmat3& found : {fit::best_rotation(covariance, dmat3(1)), stepped}) {
      for (int axis = 0; axis < 3; ++axis) CHECK(glm::distance(found[axis], turn[axis]) < 1e-6);
    }
  }
}

TEST_CASE("A still mesh and a single frame are fitted exactly by one bone") {
  for (const Sheets& sheets : {Sheets{5}.add(4, dvec3(0), still), Sheets{1}.add(4, dvec3(0), wave)}) {
    const Decomposition fit = sheets.fitted(8);
    CHECK(fit.bones.size() == 1);
    CHECK(sheets.largest_error(fit) < 1e-6);
  }
}

TEST_CASE("Loose rigid parts get one bone each") {
  Sheets sheets{9};
  for (uint32_t part = 0; part < 7; ++part) sheets.add(2 + part % 3, dvec3(0, 0, 0.1 * part), tumble(part));
  for (const size_t bones : {7, 500}) {
    const Decomposition fit = sheets.fitted(bones);
    CHECK(fit.bones.size() == 7);
    CHECK(sheets.largest_error(fit) < 1e-5);
  }
}

TEST_CASE("More bones and influences fit a wave better, with weights that a shader can take") {
  const Sheets sheets = Sheets{8}.add(9, dvec3(0), wave);
  double before = 0.2;
  for (const auto& [bones, influences] : {std::pair<size_t, size_t>{3, 1}, {10, 1}, {10, 4}}) {
    const Decomposition fit = sheets.fitted(bones, influences);
    CHECK(fit.bones.size() == bones);
    CHECK(sheets.largest_error(fit) < 0.7 * before);
    before = sheets.largest_error(fit);
    CHECK(std::ranges::min(fit.weights.values) > 0);
    for (size_t vertex = 0; vertex < fit.rest.size(); ++vertex) {
      double sum = 0;
      for (const float weight : weights_of(fit, vertex)) sum += weight;
      REQUIRE(std::abs(sum - 1) < 1e-6);
      REQUIRE(fit.weights.starts[vertex + 1] - fit.weights.starts[vertex] <= influences);
    }
  }
  CHECK(before < 0.012);
}

TEST_CASE("Vertices that stay together get the same weights and rest position") {
  constexpr uint32_t side = 5;
  const Decomposition fit = Sheets{8}.add(side, dvec3(0), wave).add(side, dvec3(1, 0, 0), wave).fitted(5);
  for (uint32_t row = 0; row < side; ++row) {
    const uint32_t left = row * side + side - 1;
    const uint32_t right = (side + row) * side;
    CHECK(fit.rest[left] == fit.rest[right]);
    CHECK(weights_of(fit, left) == weights_of(fit, right));
  }
}

TEST_CASE("A mesh that appears from nothing is fitted from its full size") {
  const auto appear = [](const dvec3& point, double time) { return time > 0 ? tumble(1)(point, time) : dvec3(0); };
  const Decomposition fit = Sheets{6}.add(3, dvec3(0), appear).fitted(1);
  CHECK(glm::distance(fit.rest.front(), fit.rest.back()) > 1);
  const Sheets speck = Sheets{3}.add(3, dvec3(0), [](const dvec3&, double time) { return dvec3(time); });
  CHECK(speck.largest_error(speck.fitted(4)) < 1e-6);
}

TEST_CASE("A fit does not depend on the thread count, and equal poses get equal bones") {
  const auto twice = [](const dvec3& point, double time) { return wave(point, std::fmod(2 * time, 1)); };
  const Sheets sheets = Sheets{16}.add(17, dvec3(0), twice);
  const Decomposition alone = sheets.fitted(5, 2, 1);
  const Decomposition shared = sheets.fitted(5, 2, 3);
  CHECK(alone.rest == shared.rest);
  CHECK(alone.weights.values == shared.weights.values);
  CHECK(alone.poses == shared.poses);
  CHECK(std::ranges::equal(std::span(alone.poses).first(40), std::span(alone.poses).last(40)));
}

TEST_CASE("A fit refuses bad input and can be cancelled") {
  Sheets sheets = Sheets{3}.add(3, dvec3(0), wave);
  check_says(refusal([&] { sheets.fitted(0); }), "at least one bone");
  Job job;
  check_says(refusal([&] { decompose({9, sheets.positions, {}}, 2, 4, job); }), "no faces");
  check_says(refusal([&] { decompose({3, sheets.positions, sheets.triangles}, 2, 4, job); }), "do not match");
  check_says(refusal([&] { rest_normals(sheets.fitted(2), {}, sheets.positions, job); }), "do not match");
  job.cancelled = true;
  check_says(refusal([&] { decompose({9, sheets.positions, sheets.triangles}, 2, 4, job); }), "cancelled");
  sheets.positions.back().x = NAN;
  check_says(refusal([&] { sheets.fitted(2); }), "sample 2");
}

}  // namespace bonebake
