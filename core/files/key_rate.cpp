#include "files/key_rate.hpp"

#include <algorithm>
#include <cmath>
#include <set>
#include <tuple>

#include "base/error.hpp"

namespace bonebake {
namespace {

constexpr double least_rate = 23.9;  // a shader blends model-space samples, so sparse keys need more between them
constexpr double most_rate = 240;
constexpr double on_sample = 0.02;      // of an interval: exporters round the times of keys
constexpr double missed_within = 3e-4;  // of the meshes' diagonal
// The same for keys between frames. A walk or a run that has none is about as far off there.
constexpr double curve_missed_within = 5e-3;
constexpr size_t most_keys_tried = 200;
constexpr size_t most_counts_tried = 1000;

std::vector<dvec3> all_vertices(const SourceFile& file, size_t animation, double time) {
  const FilePose pose = file.pose({static_cast<int>(animation), time});
  std::vector<dvec3> all;
  for (size_t mesh = 0; mesh < file.meshes.size(); ++mesh) {
    if (!animates(file, animation, mesh)) continue;
    const std::vector<dvec3> own = deformed(file, mesh, pose);
    all.insert(all.end(), own.begin(), own.end());
  }
  return all;
}

// Whether a straight line between two samples passes near each key.
bool passes_keys(const SourceFile& file, size_t animation, size_t intervals, double within) {
  const FileAnimation& played = file.animations[animation];
  const double step = (played.end - played.start) / static_cast<double>(intervals);
  for (size_t key = 0; key < played.keys.size(); key += divide_up(played.keys.size(), most_keys_tried)) {
    const double at = (played.keys[key] - played.start) / step;
    const double before = played.start + std::floor(at) * step;
    const auto wanted = all_vertices(file, animation, played.keys[key]);
    const auto from = all_vertices(file, animation, before);
    const auto to = all_vertices(file, animation, before + step);
    Box box;
    double largest = 0;
    for (size_t vertex = 0; vertex < wanted.size(); ++vertex) {
      box.add(wanted[vertex]);
      largest =
          std::max(largest, glm::distance(wanted[vertex], glm::mix(from[vertex], to[vertex], at - std::floor(at))));
    }
    if (largest > within * box.diagonal()) return false;
  }
  return true;
}

// Of the counts from `fewest` to twice that, the one whose samples come nearest to every key.
size_t nearest_to_keys(const FileAnimation& played, size_t fewest) {
  size_t best = fewest;
  double least_miss = 1;
  for (size_t count = fewest; count < 2 * fewest; count += divide_up(fewest, most_counts_tried)) {
    double miss = 0;
    for (size_t key = 0; key < played.keys.size(); key += divide_up(played.keys.size(), most_keys_tried)) {
      const double at = (played.keys[key] - played.start) / (played.end - played.start) * static_cast<double>(count);
      miss = std::max(miss, std::abs(at - std::round(at)) / static_cast<double>(count));
    }
    if (miss < least_miss) std::tie(least_miss, best) = std::pair(miss, count);
  }
  return best;
}

size_t intervals_at(const FileAnimation& played, double rate) {
  return static_cast<size_t>(std::max(1.0, std::round((played.end - played.start) * rate)));
}

bool is_whole(double at) { return std::abs(at - std::round(at)) < on_sample; }

// The count that gives every key a sample, or 0 where the keys are uneven.
size_t even_intervals(const FileAnimation& played) {
  const double duration = played.end - played.start;
  require(duration < 1e7, "The clip '", played.name, "' lasts ", duration, " seconds. Remove its stray keys.");
  const auto has_every_key = [&](size_t intervals) {
    return std::ranges::all_of(played.keys, [&](double key) {
      return is_whole((key - played.start) / duration * static_cast<double>(intervals));
    });
  };
  // The file's own rate and the usual ones come first, so that a clip with few keys gets one of those.
  for (const double rate : {played.frame_rate, 24.0, 30.0, 25.0}) {
    if (rate > 0 && is_whole(duration * rate) && has_every_key(intervals_at(played, rate)))
      return intervals_at(played, rate);
  }
  const size_t most = intervals_at(played, most_rate / 2);
  for (auto count = static_cast<size_t>(std::ceil(duration * least_rate)); count <= most; ++count) {
    if (has_every_key(count)) return count;
  }
  return 0;
}

// Not quite every frame, since exporters drop the keys of a hold, or the last.
bool is_keyed_frame_by_frame(const FileAnimation& played) {
  if (played.frame_rate < least_rate || !is_whole((played.end - played.start) * played.frame_rate)) return false;
  std::set<double> frames;
  for (const double key : played.keys) {
    if (const double at = (key - played.start) * played.frame_rate; is_whole(at)) frames.insert(std::round(at));
  }
  return 10 * frames.size() >= 9 * (intervals_at(played, played.frame_rate) + 1);
}

}  // namespace

std::vector<double> keys_between_frames(const FileAnimation& played) {
  if (!is_keyed_frame_by_frame(played) || even_intervals(played) > 0) return {};
  std::vector<double> keys = played.keys;
  std::erase_if(keys, [&](double key) { return is_whole((key - played.start) * played.frame_rate); });
  return keys;
}

size_t intervals_for_keys(const SourceFile& file, size_t animation) {
  const FileAnimation& played = file.animations.at(animation);
  if (played.end <= played.start) return 0;
  if (const size_t count = even_intervals(played)) return count;
  if (is_keyed_frame_by_frame(played)) {
    size_t count = intervals_at(played, played.frame_rate);
    const size_t most = intervals_at(played, most_rate);
    while (2 * count <= most && !passes_keys(file, animation, count, curve_missed_within)) count *= 2;
    return count;
  }
  for (const double rate : {most_rate / 8, most_rate / 4}) {
    const size_t count = nearest_to_keys(played, intervals_at(played, rate));
    if (passes_keys(file, animation, count, missed_within)) return count;
  }
  return nearest_to_keys(played, intervals_at(played, most_rate / 2));
}

}  // namespace bonebake
