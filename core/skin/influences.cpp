#include "skin/influences.hpp"

#include <algorithm>
#include <functional>

#include "base/error.hpp"
#include "model/checks.hpp"

namespace bonebake {

void append_vertex(Weights& weights, std::vector<Influence>& influences) {
  std::ranges::stable_sort(influences, {}, &Influence::bone);
  for (size_t entry = 1; entry < influences.size(); ++entry) {
    if (influences[entry].bone != influences[entry - 1].bone) continue;
    influences[entry].weight += influences[entry - 1].weight;
    influences[entry - 1].weight = 0;
  }
  std::ranges::stable_sort(influences, std::greater(), &Influence::weight);
  for (const Influence& influence : influences) {
    if (static_cast<float>(influence.weight) <= 0) break;
    weights.bones.push_back(influence.bone);
    weights.values.push_back(static_cast<float>(influence.weight));
  }
  weights.starts.push_back(static_cast<uint32_t>(weights.bones.size()));
}

void append_blend(Weights& weights, const Weights& from, const uvec3& vertices, const dvec3& shares) {
  std::vector<Influence> influences;
  for (int corner = 0; corner < 3; ++corner) {
    for (size_t entry = from.starts[vertices[corner]]; entry < from.starts[vertices[corner] + 1]; ++entry) {
      influences.push_back({from.bones[entry], from.values[entry] * shares[corner]});
    }
  }
  append_vertex(weights, influences);
}

Influences strongest(const Weights& weights, size_t count) {
  const size_t vertices = weights.starts.size() - 1;
  Influences kept{count, std::vector<Influence>(vertices * count)};
  for (size_t vertex = 0; vertex < vertices; ++vertex) {
    const size_t first = weights.starts[vertex];
    const size_t ranks = std::min<size_t>(count, weights.starts[vertex + 1] - first);
    double total = 0;
    for (size_t rank = 0; rank < ranks; ++rank) total += weights.values[first + rank];
    for (size_t rank = 0; rank < ranks; ++rank) {
      kept.of(vertex)[rank] = {weights.bones[first + rank], weights.values[first + rank] / total};
    }
  }
  return kept;
}

size_t most_influences(const Weights& weights, std::span<const uint32_t> columns) {
  validate(weights, weights.starts.size() - 1);
  require(all_below(weights.bones, columns.size()), "A bone index is out of range.");
  size_t most = 0;
  for (size_t vertex = 0; vertex + 1 < weights.starts.size(); ++vertex) {
    size_t count = 0;
    for (size_t entry = weights.starts[vertex]; entry < weights.starts[vertex + 1]; ++entry) {
      if (weights.values[entry] > 0) count += columns[weights.bones[entry]];
    }
    most = std::max(most, count);
  }
  return most;
}

Weights split_between_joints(const Weights& weights, std::span<const uint32_t> entries,
                             std::span<const uint32_t> joints, std::span<const double> blends) {
  validate(weights, weights.starts.size() - 1);
  require(joints.size() == entries.size() && blends.size() == entries.size(), "Each weight needs one joint.");
  Weights split;
  size_t next = 0;
  for (size_t vertex = 0; vertex + 1 < weights.starts.size(); ++vertex) {
    for (size_t entry = weights.starts[vertex]; entry < weights.starts[vertex + 1]; ++entry) {
      if (next < entries.size() && entries[next] == entry) {
        const auto onward = static_cast<float>(weights.values[entry] * blends[next]);
        split.bones.insert(split.bones.end(), {joints[next] + 1, joints[next]});
        split.values.insert(split.values.end(), {onward, weights.values[entry] - onward});
        ++next;
      } else {
        split.bones.push_back(weights.bones[entry]);
        split.values.push_back(weights.values[entry]);
      }
    }
    split.starts.push_back(static_cast<uint32_t>(split.bones.size()));
  }
  return split;
}

std::vector<Box> reach_of_bones(const Influences& influences, std::span<const vec3> positions, size_t bones) {
  std::vector<Box> reach(bones);
  for (size_t vertex = 0; vertex < positions.size(); ++vertex) {
    for (const Influence& influence : influences.of(vertex)) {
      if (influence.weight > 0) reach[influence.bone].add(positions[vertex]);
    }
  }
  return reach;
}

}  // namespace bonebake
