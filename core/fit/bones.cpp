#include "fit/bones.hpp"

#include <algorithm>
#include <numeric>

#include "base/error.hpp"
#include "base/vectorised.hpp"
#include "fit/rotation.hpp"

namespace bonebake::fit {
namespace {

// The sum, over the nodes that two bones share, of both weights times rest * transpose(rest).
struct Overlap {
  uint32_t bone = 0;
  dmat4 moments{0};
};

// By bone, with its overlap with itself first.
std::vector<std::vector<Overlap>> overlaps_of(const Model& model) {
  std::vector<std::vector<Overlap>> overlaps(model.paths.size());
  for (uint32_t bone = 0; bone < overlaps.size(); ++bone) overlaps[bone].push_back({bone});
  for (size_t node = 0; node < model.rest.size(); ++node) {
    const dvec4 position(model.rest[node].position, 1);
    const dvec4 normal(model.rest[node].normal, 0);
    const dmat4 moments = glm::outerProduct(position, position) + glm::outerProduct(normal, normal);
    for (const Share& own : model.blends[node]) {
      auto& list = overlaps[own.index];
      for (const Share& other : model.blends[node]) {
        auto found = std::ranges::find(list, other.index, &Overlap::bone);
        if (found == list.end()) found = list.insert(found, {other.index});
        found->moments += moments * (static_cast<double>(own.weight) * other.weight);
      }
    }
  }
  return overlaps;
}

// Adds weight * vectors * transpose(rest) to `sum`.
void add_moments(Transforms& sum, const Points& vectors, const Point& rest, float weight) {
  const Point scaled{rest.position * weight, rest.normal * weight};
  for (size_t axis = 0; axis < 3; ++axis) {
    for (int column = 0; column < 3; ++column) {
      sum.columns[column][axis] +=
          vectors.position[axis] * scaled.position[column] + vectors.normal[axis] * scaled.normal[column];
    }
    sum.columns[3][axis] += vectors.position[axis] * weight;
  }
}

Transform rigid(const dmat3& rotation, const dvec3& from, const dvec3& to) {
  return {rotation[0], rotation[1], rotation[2], to - rotation * from};
}

// `pulls` has, for each bone, the moments of what the blends miss. Sums of misses keep the digits that sums of
// positions would lose.
void sweep(std::span<Transform> bones, std::span<Transform> pulls, std::span<const std::vector<Overlap>> overlaps) {
  for (size_t bone = 0; bone < bones.size(); ++bone) {
    const dmat4& own = overlaps[bone].front().moments;
    const double mass = own[3][3];
    if (mass == 0) continue;
    const Transform wanted = pulls[bone] + bones[bone] * own;
    const dvec3 centre = dvec3(own[3]) / mass;
    const dmat3 covariance = dmat3(wanted) - glm::outerProduct(wanted[3], centre);
    const Transform moved = rigid(better_rotation(covariance, dmat3(bones[bone])), centre, wanted[3] / mass);
    const Transform change = moved - bones[bone];
    for (const Overlap& overlap : overlaps[bone]) pulls[overlap.bone] -= change * overlap.moments;
    bones[bone] = moved;
  }
}

}  // namespace

Path follow(std::span<const Share> nodes, std::span<const Point> rest, const Tracks& tracks) {
  double mass = 0;
  dvec3 centre(0);
  for (const Share& node : nodes) {
    mass += node.weight;
    centre += dvec3(rest[node.index].position) * static_cast<double>(node.weight);
  }
  if (mass > 0) centre /= mass;
  constexpr size_t run = 64;  // nodes that are summed in floats before the sum moves to doubles
  Path path(tracks.blocks);
  for (size_t block = 0; block < tracks.blocks; ++block) {
    std::array<Transform, lane_count> moments;
    moments.fill(Transform(0));
    for (size_t first = 0; first < nodes.size(); first += run) {
      Transforms sum;
      for (const Share& node : nodes.subspan(first, std::min(run, nodes.size() - first))) {
        const Point arm{dvec3(rest[node.index].position) - centre, rest[node.index].normal};
        add_moments(sum, tracks.of(node.index)[block], arm, node.weight);
      }
      for (size_t lane = 0; lane < lane_count; ++lane) moments[lane] += sum.at(lane);
    }
    for (size_t lane = 0; lane < lane_count; ++lane) {
      const dvec3 target = mass > 0 ? moments[lane][3] / mass : centre;
      path[block].set(lane, rigid(best_rotation(dmat3(moments[lane]), dmat3(1)), centre, target));
    }
  }
  return path;
}

void place_bones(Model& model, const Tracks& tracks, const Job& job) {
  const auto members = model.members();
  parallel_vectorised(job, members.size(), 4, [&](size_t begin, size_t end) {
    for (size_t bone = begin; bone < end; ++bone) model.paths[bone] = follow(members[bone], model.rest, tracks);
  });
}

double improve_bones(Model& model, const Tracks& tracks, size_t sweeps, const Job& job) {
  const auto overlaps = overlaps_of(model);
  const size_t count = model.paths.size();
  std::vector<double> misses(tracks.blocks, 0);
  parallel_vectorised(job, tracks.blocks, 1, [&](size_t block, size_t) {
    std::vector<Transforms> moments(count);
    for (size_t node = 0; node < model.rest.size(); ++node) {
      const Point& rest = model.rest[node];
      const Points miss = model.blended(node, block).miss(rest, tracks.of(node)[block]);
      for (const Share& share : model.blends[node]) add_moments(moments[share.index], miss, rest, share.weight);
      misses[block] += dot(miss, miss).sum();
    }
    std::vector<Transform> bones(count);
    std::vector<Transform> pulls(count);
    for (size_t lane = 0; lane < lane_count; ++lane) {
      if (job.cancelled) throw Cancelled();
      for (size_t bone = 0; bone < count; ++bone) {
        bones[bone] = model.paths[bone][block].at(lane);
        pulls[bone] = moments[bone].at(lane);
      }
      for (size_t round = 0; round < sweeps; ++round) sweep(bones, pulls, overlaps);
      for (size_t bone = 0; bone < count; ++bone) model.paths[bone][block].set(lane, bones[bone]);
    }
  });
  return std::accumulate(misses.begin(), misses.end(), 0.0) / static_cast<double>(model.rest.size() * tracks.poses());
}

}  // namespace bonebake::fit
