#pragma once

#include <span>
#include <vector>

#include "base/job.hpp"
#include "base/math.hpp"

// Keyframe curves, as Blender evaluates those that have no modifiers and hold their ends.
namespace bonebake {

// Blender's own numbers. Higher ones are easings, which are not modelled.
enum class Interpolation : uint8_t { Constant, Linear, Bezier };

// Many curves' keys, end to end. A point is a frame and a value.
struct Curves {
  std::span<const uint32_t> starts;  // curve c owns the keys from starts[c] to starts[c + 1], and at least one
  std::span<const vec2> keys;
  std::span<const uint8_t> interpolations;  // by key, towards the next; looked at only between two keys
  std::span<const vec2> left_handles;       // by key, or empty where no key is a Bezier one
  std::span<const vec2> right_handles;
};

// For each curve, whether one of the frames falls between two of its keys. Needs only the starts and the keys.
std::vector<uint8_t> sampled_between_keys(const Curves& curves, std::span<const float> frames, const Job& job);

// Writes each curve's value into its own place of each frame's row. False where a curve is one that is not modelled:
// it has an easing, keys out of order, or a handle that points backward.
bool play_curves(const Curves& curves, std::span<const uint32_t> places, std::span<const float> frames,
                 std::span<float> rows, const Job& job);

}  // namespace bonebake
