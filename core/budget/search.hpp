#pragma once

#include <optional>
#include <span>
#include <vector>

#include "modes/bones.hpp"

namespace bonebake {

// Ways in which a bake is made cheaper than its settings ask. What is unset stays as they have it.
struct Savings {
  bool half_animation = false;
  bool half_skinning = false;
  std::optional<Stretching> stretch;
  std::optional<int> influences;
  std::optional<double> merge_within;  // world units

  Settings applied_to(Settings settings) const;
};

struct Proposal {
  Savings savings;
  // By clip, the numbers of intervals to try in turn: from the fewest that should do, to one for every frame.
  // Empty for an excerpt, which follows the take that stores it.
  std::vector<std::vector<size_t>> intervals;
};

// How far from the ground truth each vertex may be, in engine units.
struct Allowance {
  double limit = 0;
  std::span<const float> spent;  // by vertex, how far the best bake is already
  double share = 1;              // of what is left, which the search may use
  bool holds_sockets = false;    // they get as much as the vertex that has the most left
};

// Finds the least texture memory, and then the fewest influences, that keep each vertex within its allowance of `best`
// on every frame. `allowed` is the bake of this source with these settings, and `best` is that or a more exact one.
// Nothing is proposed where no bake is that close to `best`.
std::optional<Proposal> propose(const Source& source, const Settings& settings, const Bake& allowed, const Bake& best,
                                const Allowance& allowance, Job& job);

}  // namespace bonebake
