#pragma once

#include <span>

#include "base/job.hpp"
#include "base/math.hpp"
#include "model/names.hpp"

// Bones and objects that follow their parents in full, with no constraints.
namespace bonebake {

enum class RotationForm : uint8_t { XYZ, XZY, YXZ, YZX, ZXY, ZYX, Quaternion, AxisAngle };
template <>
inline constexpr auto names<RotationForm> =
    std::array{"XYZ", "XZY", "YXZ", "YZX", "ZXY", "ZYX", "QUATERNION", "AXIS_ANGLE"};

struct Joint {
  int parent = -1;  // an earlier joint
  int bone = -1;    // for an object, the bone of its parent that it hangs from
  RotationForm rotation = RotationForm::Quaternion;
  mat4 offset{1};  // from the parent or its bone to where the joint's own channels begin
};

// `tracks` is by sample and joint. Each entry comes in as channels, in Blender's order: 3 numbers of location, 4 of
// rotation, 3 of scale and 2 spare. It leaves as the joint's matrix, so that a long take is never held twice.
// `bones` is by sample and bone, for the joints that hang from one. False where a matrix is not finite.
bool pose_joints(std::span<const Joint> joints, std::span<Affine> tracks, std::span<const Affine> bones,
                 const Job& job);

// The largest difference, as a share of its matrix's longest axis, or of the furthest place among `theirs`.
double largest_difference(std::span<const Affine> ours, std::span<const Affine> theirs);

}  // namespace bonebake
