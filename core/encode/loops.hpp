#pragma once

#include <functional>

#include "model/source.hpp"

namespace bonebake {

// How far a sample's pose is from a blend of two others, at its worst vertex, as a share of the mesh's diagonal.
// It takes the sample, the two others, and how far the blend goes from the first to the second, which may be past it.
using PoseDistance = std::function<double(size_t, size_t, size_t, double)>;

// Exporters round the keys at a loop's two ends.
constexpr double same_pose_within = 5e-4;

// How a take's last pose leads to its first.
enum class Seam : uint8_t {
  Open,     // it does not: a one-shot
  Repeats,  // it is the first again, or misses it a little
  Steps,    // the first is the one that comes next
};

// Judges the gap from end to start against the take's own steps between samples.
Seam seam_of(const Take& take, const PoseDistance& distance);

}  // namespace bonebake
