#include "encode/loops.hpp"

#include <algorithm>
#include <tuple>

namespace bonebake {
namespace {

constexpr size_t fewest_samples = 6;  // of a cycle that does not close exactly
constexpr size_t most_probes = 64;
// Measured cycles miss their first pose by up to three of their steps. One-shots end 0.19 or more from it.
constexpr double most_steps_missed = 4;
constexpr double largest_miss = 0.1;
constexpr double most_of_swing = 0.5;  // a gap this much of all that the take moves is where the take went

}  // namespace

Seam seam_of(const Take& take, const PoseDistance& distance) {
  if (take.samples < 2) return Seam::Open;
  const size_t first = take.first_sample;
  const size_t last = first + take.samples - 1;
  const auto apart = [&](size_t a, size_t b) { return distance(a, b, b, 0); };
  const double gap = apart(first, last);
  if (gap <= same_pose_within) return Seam::Repeats;
  const double gap_a_step_on = distance(first, last - 1, last, 2);
  const Seam closed = gap_a_step_on < gap ? Seam::Steps : Seam::Repeats;
  if (take.is_cyclic) return closed;
  const double step_at_seam = std::max(apart(first, first + 1), apart(last - 1, last));
  const bool flows_on =
      gap <= 1.5 * step_at_seam && std::min(gap, gap_a_step_on) <= std::max(largest_miss, step_at_seam / 2);
  if (take.samples < fewest_samples || (!flows_on && gap > largest_miss)) return Seam::Open;

  const size_t stride = divide_up(take.samples, most_probes);
  size_t furthest = first;
  double swing = 0;
  double step = 0;
  for (size_t sample = first; sample < last; sample += stride) {
    step = std::max(step, apart(sample, sample + 1));
    if (const double away = apart(first, sample); away > swing) std::tie(swing, furthest) = std::pair(away, sample);
  }
  for (size_t sample = first; sample < last; sample += stride) swing = std::max(swing, apart(furthest, sample));
  return gap <= most_of_swing * swing && (flows_on || gap <= most_steps_missed * step) ? closed : Seam::Open;
}

}  // namespace bonebake
