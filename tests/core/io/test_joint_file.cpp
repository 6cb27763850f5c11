#include <utility>

#include "catch.hpp"
#include "figure.hpp"
#include "io/joint_file.hpp"

namespace bonebake {
namespace {

JointClips two_random_joints(const std::vector<double>& phases) {
  Random random(5);
  JointClips clips{{{"Hip", -1}, {"Knee", 0}}, 2, {{1, affine(dmat3(2), {1, 2, 3})}}, {}, {{phases, {}}}};
  for (size_t key = 0; key < 2 * phases.size(); ++key) {
    const dmat3 stretched = glm::mat3_cast(random.rotation()) * dmat3(-1, 0.2, 0.1, 0, 1.2, 0, 0, 0.3, 0.9);
    clips.clips[0].keys.push_back(joint_pose(affine(stretched, random.point()), {}));
  }
  return clips;
}

TEST_CASE("A joint's pose holds any matrix: sheared, mirrored or collapsed") {
  Random random(3);
  for (const dvec3 scale : {dvec3(1, 2, 3), dvec3(-1, 2, 3), dvec3(1, 0, 3), dvec3(0, 0, 1), dvec3(0)}) {
    const dmat3 axes(random.point() * scale.x, random.point() * scale.y, random.point() * scale.z);
    const dmat4 matrix = affine(axes, random.point());
    CHECK(largest_gap(joint_pose(matrix, {}).matrix(), matrix, {dvec3(-1), dvec3(1)}) < 1e-5);
  }
}

TEST_CASE("Joint clips come back from their file within the tolerance, and a finer one takes more bytes") {
  const JointClips clips = two_random_joints({0, 0.25, 0.25, 1});
  size_t size = 0;
  for (const double tolerance : {1e-2, 1e-5}) {
    const std::string bytes = write_joint_clips(clips, tolerance, 4);
    const JointClips read = read_joint_clips(bytes);
    CHECK(bytes.size() > std::exchange(size, bytes.size()));
    CHECK(read.joints[1].name == "Knee");
    CHECK(read.columns[0].offset == clips.columns[0].offset);
    for (const double phase : {0.0, 0.2499, 0.25, 0.6, 1.0}) {
      CHECK(largest_gap(read.frames(0, phase)[1], clips.frames(0, phase)[1], {dvec3(-1), dvec3(1)}) < tolerance);
    }
  }
}

TEST_CASE("Nothing is blended across a jump") {
  const JointClips clips = two_random_joints({0, 0.5, 0.5, 1});
  const Box box{dvec3(-1), dvec3(1)};
  CHECK(largest_gap(clips.frames(0, 0.5 - 1e-9)[0], clips.clips[0].keys[2].matrix(), box) < 1e-5);
  CHECK(largest_gap(clips.frames(0, 0.5)[0], clips.clips[0].keys[4].matrix(), box) < 1e-5);
}

TEST_CASE("A file of joint clips that is cut short is refused") {
  const std::string bytes = write_joint_clips(two_random_joints({0, 1}), 1e-3, 4);
  for (size_t size = 0; size + 16 < bytes.size(); size += 8) CHECK_THROWS(read_joint_clips(bytes.substr(0, size)));
}

}  // namespace
}  // namespace bonebake
