#pragma once

#include <functional>
#include <vector>

#include "model/settings.hpp"
#include "model/source.hpp"

namespace bonebake {

// As a fraction of the mesh's diagonal. Exporters round the keys at a loop's two ends.
constexpr double same_pose_within = 5e-4;

struct Timeline {
  std::vector<size_t> samples;  // the sample that each slot shows, from slot 1; slot 0 is the reference pose
  std::vector<Clip> clips;
  size_t unpadded = 0;  // slots that are no padding

  size_t slot_count() const { return samples.size() + 1; }
};

// Lays the takes out one after another. `same_pose` compares two samples, and so finds the takes that loop.
// Padding continues a clip as it would play: round again for a loop, and held for a one-shot.
Timeline lay_out_time(const std::vector<Take>& takes, const TimeSettings& settings,
                      const std::function<bool(size_t, size_t)>& same_pose);

void describe_time(const Timeline& timeline, const TimeSettings& settings, Layout& layout);

}  // namespace bonebake
