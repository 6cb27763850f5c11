#include <array>
#include <vector>

#include "base/error.hpp"
#include "catch.hpp"
#include "keys/curves.hpp"
#include "keys/hierarchy.hpp"

// The Python tests hold these to Blender. Here they meet the sanitizers, threads and bad input.
namespace bonebake {
namespace {

struct OneCurve {
  std::vector<vec2> keys{{0, 0}, {10, 5}, {20, -5}};
  std::vector<uint8_t> interpolations{1, 0, 1};
  std::vector<vec2> left;
  std::vector<vec2> right;
  std::vector<uint32_t> starts{0, 3};
  std::vector<uint32_t> places{0};
  std::vector<float> values;

  Curves curves() const { return {starts, keys, interpolations, left, right}; }
  bool play(const std::vector<float>& frames, unsigned threads = 1) {
    values.assign(frames.size(), 0);
    return play_curves(curves(), places, frames, values, Job{threads});
  }
};

TEST_CASE("A curve holds its ends, and plays in any order of frames") {
  OneCurve curve;
  REQUIRE(curve.play({25, 4, 19, -3, 10, 19.99995F}));
  CHECK(curve.values == std::vector<float>{-5, 2, 5, 0, 5, -5});
  CHECK(sampled_between_keys(curve.curves(), std::array{20.0F, 0.0F, 30.0F, 10.00005F}, Job{})[0] == 0);
  CHECK(sampled_between_keys(curve.curves(), std::array{20.0F, 0.5F}, Job{})[0] == 1);
}

TEST_CASE("A Bezier key with handles on the straight line is that line, on any number of threads") {
  OneCurve curve{
      .interpolations = {2, 2, 2}, .left = {{0, 0}, {-30, -15}, {20, -5}}, .right = {{1, 0.5}, {10, 5}, {20, -5}}};
  std::vector<float> frames(1000);
  for (size_t at = 0; at < frames.size(); ++at) frames[at] = static_cast<float>(at) / 100;
  REQUIRE(curve.play(frames, 3));
  float worst = 0;
  for (size_t at = 0; at < frames.size(); ++at) worst = std::max(worst, std::abs(curve.values[at] - frames[at] / 2));
  CHECK(worst < 1e-6);
}

TEST_CASE("Curves that are not modelled say so, and arrays that do not match are refused") {
  CHECK_FALSE(OneCurve{.interpolations = {7, 1, 1}}.play({5}));
  CHECK_FALSE(OneCurve{.keys = {{0, 0}, {10, 1}, {10, 2}}}.play({5}));
  CHECK_THROWS_AS((OneCurve{.interpolations = {2, 2, 2}}.play({5})), Error);
  CHECK_THROWS_AS((OneCurve{.interpolations = {1}}.play({5})), Error);
  CHECK_THROWS_AS((OneCurve{.starts = {0, 4}}.play({5})), Error);
  CHECK_THROWS_AS((OneCurve{.starts = {0, 0, 3}, .places = {0, 0}}.play({5})), Error);
  CHECK_THROWS_AS(OneCurve{.places = {1}}.play({5}), Error);
}

TEST_CASE("A joint follows its parent, and an object the bone that it hangs from") {
  // A quarter turn about Z as a quaternion of any length, and twice the size.
  const Affine turned({0, 0, 1}, {3, 0, 0}, {3, 2, 2}, {2, 0, 0});
  const Affine shifted({1, 0, 0}, {0, 0, 0}, {0, 1, 1}, {1, 0, 0});
  std::vector<Joint> joints{{}, {.parent = 0, .rotation = RotationForm::XYZ}};
  std::vector bones{turned, shifted};
  REQUIRE(pose_joints(joints, bones, {}, Job{}));
  CHECK(glm::distance(bones[1][3], vec3(0, 2, 1)) < 1e-6);

  joints = {{.rotation = RotationForm::ZYX}, {.parent = 0, .bone = 1, .rotation = RotationForm::AxisAngle}};
  std::vector objects{shifted, shifted};
  REQUIRE(pose_joints(joints, objects, bones, Job{}));
  CHECK(glm::distance(objects[1][3], vec3(1, 4, 1)) < 1e-6);

  CHECK_THROWS_AS(pose_joints(joints, objects, {}, Job{}), Error);
  CHECK_THROWS_AS(pose_joints(std::array{Joint{.parent = 0}}, objects, {}, Job{}), Error);
  objects = {shifted};
  CHECK_FALSE(pose_joints(std::array{Joint{}}, objects, {}, Job{}));
}

}  // namespace
}  // namespace bonebake
