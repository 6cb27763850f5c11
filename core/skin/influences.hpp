#pragma once

#include <span>
#include <vector>

#include "model/source.hpp"

namespace bonebake {

struct Influence {
  uint32_t bone = 0;
  double weight = 0;
};

// The same number of influences for every vertex, strongest first. Spare ranks are bone 0 with no weight.
struct Influences {
  size_t count = 0;
  std::vector<Influence> entries;

  size_t vertex_count() const { return entries.size() / count; }
  std::span<Influence> of(size_t vertex) { return std::span(entries).subspan(vertex * count, count); }
  std::span<const Influence> of(size_t vertex) const { return std::span(entries).subspan(vertex * count, count); }
};

// Adds a vertex, with the entries for one bone summed and the strongest first. Reorders `influences`.
void append_vertex(Weights& weights, std::vector<Influence>& influences);

// Adds a vertex that blends three of `from`, which may be `weights` itself.
void append_blend(Weights& weights, const Weights& from, const uvec3& vertices, const dvec3& shares);

// Keeps each vertex's first `count` weights, scaled to sum to 1.
Influences strongest(const Weights& weights, size_t count);

// The most columns that one vertex takes, where a weight above zero takes `columns[bone]` of them.
size_t most_influences(const Weights& weights, std::span<const uint32_t> columns);

// Hands each of `entries`, which are in order, from a bendy bone to the joint in `joints` and the one after it. That
// one gets the share in `blends`.
Weights split_between_joints(const Weights& weights, std::span<const uint32_t> entries,
                             std::span<const uint32_t> joints, std::span<const double> blends);

// For each bone, the box around the vertices that it moves.
std::vector<Box> reach_of_bones(const Influences& influences, std::span<const vec3> positions, size_t bones);

}  // namespace bonebake
