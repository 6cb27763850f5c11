#include "fit/weights.hpp"

#include <algorithm>

#include "base/vectorised.hpp"

namespace bonebake::fit {
namespace {

constexpr size_t spare_candidates = 4;  // beyond the influences, from the neighbours and again from all bones
constexpr double least_weight = 1e-4;   // below it a weight is not worth an influence
constexpr double rest_damping = 1e-3;   // holds a node where its bones cancel out, and leave its place open
constexpr size_t grain = 256;

bool stronger(const Share& a, const Share& b) { return a.weight != b.weight ? a.weight > b.weight : a.index < b.index; }

static_assert(2 * (max_blended + spare_candidates) <= max_candidates);

class NodeSolver {
 public:
  NodeSolver(const Model& model, const Welded& mesh, const Tracks& tracks, const WeightStep& step)
      : model_(model), mesh_(mesh), tracks_(tracks), step_(step) {}

  Blend best_blend_of(size_t node) {
    choose_candidates(node);
    Gram gram = gram_of(node);
    std::array<double, max_candidates> preferred{};
    for (size_t index = 0; index < gram.size; ++index) preferred[index] = candidates_[index].weight;
    if (!mesh_.neighbours(node).empty()) gram.pull_toward(preferred, step_.smoothing);
    const SparseBlend best = best_blend(gram, step_.influences);
    Blend blend;
    double total = best.weights[0];
    while (blend.size < best.size && best.weights[blend.size] >= least_weight) total += best.weights[blend.size++];
    for (size_t rank = 0; rank < blend.size; ++rank) {
      blend.shares[rank] = {candidates_[best.candidates[rank]].index, static_cast<float>(best.weights[rank] / total)};
    }
    return blend;
  }

 private:
  Share& candidate(uint32_t bone) {
    const auto found = std::ranges::find(candidates_, bone, &Share::index);
    return found != candidates_.end() ? *found : candidates_.emplace_back(Share{bone, 0});
  }

  // The node's own bones come first. Each candidate has the mean of the neighbours' weights.
  void choose_candidates(size_t node) {
    candidates_.clear();
    for (const Share& share : model_.blends[node]) candidate(share.index);
    const auto own = static_cast<std::ptrdiff_t>(candidates_.size());
    const auto neighbours = mesh_.neighbours(node);
    for (const uint32_t neighbour : neighbours) {
      for (const Share& share : model_.blends[neighbour]) {
        candidate(share.index).weight += share.weight / static_cast<float>(neighbours.size());
      }
    }
    std::sort(candidates_.begin() + own, candidates_.end(), stronger);
    const size_t most = step_.influences + spare_candidates;
    candidates_.resize(std::min(candidates_.size(), most));
    if (!step_.explore) return;
    // The first block has the poses that differ the most, which is enough to rank the bones.
    ranking_.clear();
    for (uint32_t bone = 0; bone < model_.paths.size(); ++bone) {
      ranking_.emplace_back(miss_alone(model_.paths[bone], model_.rest[node], tracks_.of(node).first(1)), bone);
    }
    const auto nearest = std::span(ranking_).first(std::min(ranking_.size(), most));
    std::partial_sort(ranking_.begin(), ranking_.begin() + std::ssize(nearest), ranking_.end());
    for (const auto& entry : nearest) candidate(entry.second);
  }

  Gram gram_of(size_t node) {
    const size_t blocks = tracks_.blocks;
    misses_.resize(candidates_.size() * blocks);
    for (size_t index = 0; index < candidates_.size(); ++index) {
      const Path& path = model_.paths[candidates_[index].index];
      for (size_t block = 0; block < blocks; ++block) {
        misses_[index * blocks + block] = path[block].miss(model_.rest[node], tracks_.of(node)[block]);
      }
    }
    Gram gram({}, candidates_.size());
    for (size_t a = 0; a < gram.size; ++a) {
      for (size_t b = 0; b <= a; ++b) {
        Lanes sum;
        for (size_t block = 0; block < blocks; ++block) {
          sum += dot(misses_[a * blocks + block], misses_[b * blocks + block]);
        }
        gram.at[a][b] = gram.at[b][a] = sum.sum() / static_cast<double>(tracks_.poses());
      }
    }
    return gram;
  }

  const Model& model_;
  const Welded& mesh_;
  const Tracks& tracks_;
  const WeightStep& step_;
  std::vector<Share> candidates_;
  std::vector<std::pair<double, uint32_t>> ranking_;
  std::vector<Points> misses_;  // by candidate and block
};

Point best_rest(const Model& model, const Tracks& tracks, size_t node) {
  const Point& rest = model.rest[node];
  std::array<Vectors, 3> products;
  Points pull;
  for (size_t block = 0; block < tracks.blocks; ++block) {
    const Transforms blended = model.blended(node, block);
    const Points miss = blended.miss(rest, tracks.of(node)[block]);
    for (size_t a = 0; a < 3; ++a) {
      pull.position[a] += dot(blended.columns[a], miss.position);
      pull.normal[a] += dot(blended.columns[a], miss.normal);
      for (size_t b = 0; b <= a; ++b) products[a][b] += dot(blended.columns[a], blended.columns[b]);
    }
  }
  dmat3 system(rest_damping * static_cast<double>(tracks.poses()));
  for (int a = 0; a < 3; ++a) {
    for (int b = 0; b < 3; ++b) system[a][b] += products[std::max(a, b)][std::min(a, b)].sum();
  }
  const dmat3 inverse = glm::inverse(system);
  const auto step = [&](const Vectors& by) { return vec3(inverse * dvec3(by[0].sum(), by[1].sum(), by[2].sum())); };
  return {rest.position + step(pull.position), rest.normal + step(pull.normal)};
}

}  // namespace

void improve_weights(Model& model, const Welded& mesh, const Tracks& tracks, const WeightStep& step, const Job& job) {
  // Nodes read their neighbours' old blends, so the order in which they are solved does not matter.
  std::vector<Blend> blends(mesh.nodes());
  parallel_vectorised(job, mesh.nodes(), grain, [&](size_t begin, size_t end) {
    NodeSolver solver(model, mesh, tracks, step);
    for (size_t node = begin; node < end; ++node) blends[node] = solver.best_blend_of(node);
  });
  model.blends = std::move(blends);
}

void improve_rest(Model& model, const Tracks& tracks, const Job& job) {
  parallel_vectorised(job, model.rest.size(), grain, [&](size_t begin, size_t end) {
    for (size_t node = begin; node < end; ++node) model.rest[node] = best_rest(model, tracks, node);
  });
}

}  // namespace bonebake::fit
