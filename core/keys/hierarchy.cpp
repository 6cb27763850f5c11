#include "keys/hierarchy.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include "base/error.hpp"
#include "base/vectorised.hpp"
#include "model/checks.hpp"

namespace bonebake {
namespace {

dmat3 rotation_matrix(RotationForm form, const dvec4& values) {
  const dvec3 last_three(values.y, values.z, values.w);
  if (form == RotationForm::Quaternion) {
    // A quaternion of no length gives no finite matrix, which leaves it to Blender.
    return glm::mat3_cast(dquat(values.x, last_three) / glm::length(values));
  }
  if (form == RotationForm::AxisAngle) {
    return last_three == dvec3(0) ? dmat3(1) : glm::mat3_cast(glm::angleAxis(values.x, glm::normalize(last_three)));
  }
  dquat turn(1, 0, 0, 0);
  for (const char letter : std::string_view(name_of(form))) {
    dvec3 axis(0);
    axis[letter - 'X'] = 1;
    turn = glm::angleAxis(values[letter - 'X'], axis) * turn;
  }
  return glm::mat3_cast(turn);
}

dmat4 own_matrix(RotationForm form, const Affine& channels) {
  const dmat3 turn = rotation_matrix(form, dvec4(channels[1], channels[2].x));
  const dvec3 scale(channels[2].y, channels[2].z, channels[3].x);
  return affine({turn[0] * scale.x, turn[1] * scale.y, turn[2] * scale.z}, channels[0]);
}

}  // namespace

bool pose_joints(std::span<const Joint> joints, std::span<Affine> tracks, std::span<const Affine> bones,
                 const Job& job) {
  require(!joints.empty() && !tracks.empty() && tracks.size() % joints.size() == 0,
          "The tracks do not match the joints.");
  const size_t samples = tracks.size() / joints.size();
  const size_t bone_count = bones.size() / samples;
  for (const Joint& joint : joints) {
    require(joint.parent >= -1 && joint.parent < &joint - joints.data() && joint.bone >= -1 &&
                joint.bone < static_cast<int>(bone_count),
            "A joint's parent is out of range.");
  }
  std::atomic<bool> finite = true;
  parallel_vectorised(job, samples, divide_up(8192, joints.size()), [&](size_t begin, size_t end) {
    std::vector<dmat4> posed(joints.size());
    vec3 zero_if_finite(0);
    for (size_t sample = begin; sample < end; ++sample) {
      for (size_t index = 0; index < joints.size(); ++index) {
        const Joint& joint = joints[index];
        Affine& track = tracks[sample * joints.size() + index];
        dmat4 matrix = after(joint.offset, own_matrix(joint.rotation, track));
        if (joint.bone >= 0) matrix = after(dmat4(bones[sample * bone_count + joint.bone]), matrix);
        posed[index] = joint.parent < 0 ? matrix : after(posed[joint.parent], matrix);
        track = Affine(posed[index]);
        zero_if_finite += (track[0] + track[1] + track[2] + track[3]) * 0.0F;
      }
    }
    if (zero_if_finite != vec3(0)) finite = false;
  });
  return finite;
}

double largest_difference(std::span<const Affine> ours, std::span<const Affine> theirs) {
  require(ours.size() == theirs.size(), "Each matrix needs one to compare it with.");
  if (!all_finite(ours) || !all_finite(theirs)) return std::numeric_limits<double>::infinity();
  const auto largest = [](const vec3& v) { return std::max({std::abs(v.x), std::abs(v.y), std::abs(v.z)}); };
  const auto in_axes = [&](const Affine& m) { return std::max({largest(m[0]), largest(m[1]), largest(m[2])}); };
  constexpr float tiny = std::numeric_limits<float>::min();
  float axes = 0;
  float places = 0;
  float furthest = 0;
  for (size_t index = 0; index < ours.size(); ++index) {
    const Affine difference = ours[index] - theirs[index];
    axes = std::max(axes, in_axes(difference) / (in_axes(theirs[index]) + tiny));
    places = std::max(places, largest(difference[3]));
    furthest = std::max(furthest, largest(theirs[index][3]));
  }
  return std::max(axes, places / (furthest + tiny));
}

}  // namespace bonebake
