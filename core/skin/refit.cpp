#include "skin/refit.hpp"

#include <algorithm>
#include <cmath>
#include <functional>

#include "base/sparse_blend.hpp"
#include "base/vectorised.hpp"
#include "skin/motions.hpp"
#include "skin/seams.hpp"

namespace bonebake {
namespace {

constexpr size_t spread_samples = 128;        // shared evenly between the clips
constexpr size_t extreme_samples = 128;       // the worst pose of each of so many vertices
constexpr size_t searched_poses = 1U << 18U;  // samples times columns, among which those are looked for
constexpr size_t borrowed_bones = 8;          // candidates beyond a vertex's own
constexpr size_t tracking_bones = 4;          // and more, for a vertex that drifts
constexpr double exact_within = 1e-5;         // of the mesh's diagonal

// Moving weight away from the painted bones has a price, or bones that happen to move alike in these clips would be
// swapped for a trifle, and part in any other. Moving a whole weight costs as much as this error, in diagonals...
constexpr double least_price = 2e-4;
// ...plus this share of the squared error that the fit leaves, since what bones cannot explain is what misleads it.
constexpr double price_of_doubt = 1;
// A bone that was not painted on also pays as if it had turned by so many radians, so far ones are seldom borrowed.
constexpr double price_of_borrowing = 0.03;

constexpr double clearly_better = 0.95;  // of the plain weights' squared error

std::vector<size_t> sorted_once(std::vector<size_t> samples) {
  std::ranges::sort(samples);
  samples.erase(std::unique(samples.begin(), samples.end()), samples.end());
  return samples;
}

// All the clips' samples if they are no more than `most`, and otherwise an equal share of each clip.
std::vector<size_t> spread_over_clips(const Source& source, size_t most) {
  std::vector<const Take*> takes;
  size_t total = 0;
  for (const Take& take : source.takes) {
    if (take.excerpt && !takes.empty()) continue;
    takes.push_back(&take);
    total += take.samples;
  }
  std::vector<size_t> samples;
  for (size_t index = 0; index < takes.size(); ++index) {
    const Take& take = *takes[index];
    const size_t share = divide_up((index + 1) * most, takes.size()) - divide_up(index * most, takes.size());
    const size_t count = total <= most ? take.samples : std::min(take.samples, share);
    for (size_t at = 0; at < count; ++at)
      samples.push_back(take.first_sample + (2 * at + 1) * take.samples / (2 * count));
  }
  return sorted_once(std::move(samples));
}

// The samples to fit vertices without drift on: a spread, and those on which the plain weights do worst.
std::vector<size_t> telling_samples(const Rig& rig, const Influences& plain, std::span<const uint32_t> vertices,
                                    const Job& job) {
  const size_t most = spread_samples + extreme_samples;
  std::vector<size_t> pool = spread_over_clips(*rig.source, std::max(most, searched_poses / rig.columns.size()));
  if (pool.size() <= most) return pool;
  const Motions motions(rig, pool, job);
  std::vector<size_t> samples(std::min(extreme_samples, vertices.size()));
  parallel_vectorised(job, samples.size(), 1, [&](size_t probe, size_t /*end*/) {
    const uint32_t vertex = vertices[probe * vertices.size() / samples.size()];
    const dvec3 point = rig.mesh.positions[vertex];
    std::vector<Influence> painted;
    read_weights(rig.weights, vertex, painted);
    double worst = -1;
    for (size_t at = 0; at < pool.size(); ++at) {
      const double error = glm::distance(motions.move(painted, at, point), motions.move(plain.of(vertex), at, point));
      if (error <= worst) continue;
      worst = error;
      samples[probe] = pool[at];
    }
  });
  samples = sorted_once(std::move(samples));
  const auto spread = spread_over_clips(*rig.source, spread_samples);
  samples.insert(samples.end(), spread.begin(), spread.end());
  return sorted_once(std::move(samples));
}

// What all vertices' fits read.
struct Scene {
  const Rig& rig;
  Motions on_telling;
  Motions on_observed;
  Neighbours neighbours;
  std::vector<bool> in_use;  // by column
  double size;
};

// Squared distances from the target.
struct Miss {
  double sum = 0;
  double worst = 0;
};

// Fits one group of twins after another, in the same buffers.
class Fitter {
 public:
  explicit Fitter(const Scene& scene) : scene_(scene), rig_(scene.rig) {}

  double worst_miss(uint32_t vertex, std::span<const Influence> influences) {
    aim_at(vertex);
    return miss_of(influences).worst;
  }

  // Improves `kept`, the influences of the group's first vertex, with no squared miss above `ceiling`.
  void fit(std::span<const uint32_t> twins, std::span<Influence> kept, double ceiling) {
    const bool drifts = !rig_.drift_of(twins[0]).empty();
    aim_at(twins[0]);
    const Miss plain = miss_of(kept);
    if (!(std::sqrt(plain.worst) > exact_within * scene_.size)) return;

    candidates_.assign(painted_.begin(), painted_.end());
    candidates_.resize(std::min(candidates_.size(), max_candidates - borrowed_bones - tracking_bones));
    if (drifts) add_tracking_bones(kept);
    add_neighbours_bones(twins);
    const SparseBlend blend = solve(gram_of_candidates(), kept.size());

    std::array<Influence, max_blended> fitted{};
    for (size_t rank = 0; rank < blend.size; ++rank) {
      fitted.at(rank) = {candidates_[blend.candidates.at(rank)].bone, blend.weights.at(rank)};
    }
    const Miss miss = miss_of(fitted);
    const bool better = miss.sum < clearly_better * plain.sum && miss.worst <= ceiling;
    if (better) std::copy_n(fitted.begin(), kept.size(), kept.begin());
  }

 private:
  bool unpainted() const { return rig_.columns[painted_[0].bone].bone < 0; }

  void aim_at(uint32_t vertex) {
    const auto drift = rig_.drift_of(vertex);
    motions_ = drift.empty() ? &scene_.on_telling : &scene_.on_observed;
    point_ = rig_.mesh.positions[vertex];
    read_weights(rig_.weights, vertex, painted_);
    target_.resize(motions_->size());
    for (size_t at = 0; at < target_.size(); ++at) {
      target_[at] = motions_->move(painted_, at, point_) + (drift.empty() ? dvec3(0) : dvec3(drift[at]));
    }
  }

  Miss miss_of(std::span<const Influence> influences, size_t step = 1) const {
    Miss miss;
    for (size_t at = step / 2; at < target_.size(); at += step) {
      const dvec3 gap = motions_->move(influences, at, point_) - target_[at];
      miss.sum += glm::dot(gap, gap);
      miss.worst = std::max(miss.worst, glm::dot(gap, gap));
    }
    return miss;
  }

  // Makes candidates of the offers with the greatest weights.
  void take_offers(size_t most) {
    std::ranges::stable_sort(offers_, std::greater(), &Influence::weight);
    const size_t limit = candidates_.size() + most;
    for (size_t offer = 0; offer < offers_.size() && candidates_.size() < limit; ++offer) {
      const uint32_t bone = offers_[offer].bone;
      if (std::ranges::find(candidates_, bone, &Influence::bone) == candidates_.end()) candidates_.push_back({bone, 0});
    }
    offers_.clear();
  }

  void add_neighbours_bones(std::span<const uint32_t> twins) {
    const Weights& weights = rig_.weights;
    for (const uint32_t twin : twins) {
      for (const uint32_t near : scene_.neighbours.of(twin)) {
        for (size_t entry = weights.starts[near]; entry < weights.starts[near + 1]; ++entry) {
          const auto known = std::ranges::find(offers_, weights.bones[entry], &Influence::bone);
          if (known == offers_.end()) {
            offers_.push_back({weights.bones[entry], weights.values[entry]});
          } else {
            known->weight += weights.values[entry];
          }
        }
      }
    }
    take_offers(borrowed_bones);
  }

  // Envelopes, hooks and lattices follow bones that nobody painted, so offer those that track it best alone.
  void add_tracking_bones(std::span<const Influence> plain) {
    const size_t step = divide_up(target_.size(), 12);  // a few poses tell, and there may be thousands of columns
    const double to_beat = miss_of(plain, step).sum;
    // A bone that moves nothing may be the root, and root motion counts on its staying so.
    for (uint32_t column = 0; column < rig_.columns.size(); ++column) {
      if (!unpainted() && !scene_.in_use[column]) continue;
      const double gain = to_beat - miss_of(std::array{Influence{column, 1}}, step).sum;
      if (gain > 0 || unpainted()) offers_.push_back({column, gain});
    }
    take_offers(tracking_bones);
  }

  Gram gram_of_candidates() {
    misses_.resize(candidates_.size() * target_.size() * 3);
    size_t next = 0;
    for (const Influence& candidate : candidates_) {
      for (size_t at = 0; at < target_.size(); ++at) {
        const dvec3 gap = motions_->move(candidate.bone, at, point_) - target_[at];
        for (int axis = 0; axis < 3; ++axis) misses_[next++] = gap[axis];
      }
    }
    return {misses_, candidates_.size()};
  }

  SparseBlend solve(const Gram& gram, size_t most) const {
    const auto count = static_cast<double>(target_.size());
    Gram priced = gram;
    std::array<double, max_candidates> painted{};
    for (size_t index = 0; index < candidates_.size(); ++index) {
      const Influence& candidate = candidates_[index];
      painted.at(index) = candidate.weight;
      if (candidate.weight > 0 || unpainted()) continue;
      const dvec3 swing = price_of_borrowing * (point_ - dvec3(rig_.columns[candidate.bone].reference[3]));
      priced.at[index][index] += count * glm::dot(swing, swing);
    }
    const double least = least_price * scene_.size;
    priced.pull_toward(painted, count * least * least);
    priced.pull_toward(painted, price_of_doubt * best_blend(priced, most).cost(gram));
    return best_blend(priced, most);
  }

  const Scene& scene_;
  const Rig& rig_;
  const Motions* motions_ = nullptr;
  dvec3 point_{0};
  std::vector<dvec3> target_;  // by sample
  std::vector<Influence> painted_;
  std::vector<Influence> candidates_;  // with their painted weights
  std::vector<Influence> offers_;
  std::vector<double> misses_;
};

void refit_level(const Rig& rig, size_t level, Influences& influences, std::span<const size_t> caps, const Job& job) {
  std::vector<uint8_t> cap_of;
  std::vector<size_t> object_of;
  for (size_t object = 0; object < rig.objects.size(); ++object) {
    const size_t cap = std::min({caps.empty() ? influences.count : caps[object], influences.count, max_blended});
    cap_of.insert(cap_of.end(), rig.objects[object].vertices, static_cast<uint8_t>(cap));
    object_of.resize(cap_of.size(), object);
  }
  std::vector<uint32_t> inexact;
  std::vector<bool> in_use(rig.columns.size());
  for (uint32_t vertex = 0; vertex < cap_of.size(); ++vertex) {
    if (rig.source->parts[object_of[vertex]].level != level) continue;
    const size_t first = rig.weights.starts[vertex];
    const size_t painted = rig.weights.starts[vertex + 1] - first;
    for (size_t rank = 0; rank < painted; ++rank) in_use[rig.weights.bones[first + rank]] = true;
    if (painted > cap_of[vertex] || !rig.drift_of(vertex).empty()) inexact.push_back(vertex);
  }
  if (inexact.empty()) return;

  const Scene scene{rig,
                    Motions(rig, telling_samples(rig, influences, inexact, job), job),
                    Motions(rig, rig.source->observed_samples, job),
                    Neighbours(rig.mesh),
                    std::move(in_use),
                    size_of(rig)};
  const auto groups = group_twins(rig, inexact, cap_of);

  // A vertex may trade its worst pose for its average, as long as its object's largest error does not grow.
  std::vector<double> worst(groups.size());
  parallel_vectorised(job, groups.size(), 256, [&](size_t begin, size_t end) {
    Fitter fitter(scene);
    for (size_t group = begin; group < end; ++group) {
      worst[group] = fitter.worst_miss(groups[group][0], influences.of(groups[group][0]));
    }
  });
  std::vector<double> ceilings(rig.objects.size(), 0);
  for (size_t group = 0; group < groups.size(); ++group) {
    for (const uint32_t twin : groups[group])
      ceilings[object_of[twin]] = std::max(ceilings[object_of[twin]], worst[group]);
  }

  parallel_vectorised(job, groups.size(), 64, [&](size_t begin, size_t end) {
    Fitter fitter(scene);
    for (const auto& twins : std::span(groups).subspan(begin, end - begin)) {
      const auto kept = influences.of(twins[0]).first(cap_of[twins[0]]);
      double ceiling = ceilings[object_of[twins[0]]];
      for (const uint32_t twin : twins) ceiling = std::min(ceiling, ceilings[object_of[twin]]);
      fitter.fit(twins, kept, ceiling);
      for (const uint32_t twin : std::span(twins).subspan(1)) std::ranges::copy(kept, influences.of(twin).begin());
    }
  });
}

}  // namespace

void refit(const Rig& rig, Influences& influences, std::span<const size_t> caps, const Job& job) {
  // One level of detail at a time, so that adding one leaves the others as they are.
  for (size_t level = 0; level <= rig.source->lods.size(); ++level) refit_level(rig, level, influences, caps, job);
}

}  // namespace bonebake
