#include <algorithm>
#include <bit>
#include <cmath>

#include "base/sparse_blend.hpp"
#include "catch.hpp"
#include "figure.hpp"
#include "skin/refit.hpp"

namespace bonebake {
namespace {

Gram random_gram(Random& random, size_t candidates, size_t length) {
  std::vector<double> misses(candidates * length);
  for (double& miss : misses) miss = random.between(-1, 1.5);
  return {misses, candidates};
}

// The cost of the best blend of a subset, by moving weight between two members at a time.
double cost_by_exchanges(const Gram& gram, unsigned subset) {
  std::vector<size_t> members;
  for (size_t candidate = 0; candidate < gram.size; ++candidate) {
    if ((subset >> candidate & 1U) != 0) members.push_back(candidate);
  }
  SparseBlend blend{.size = members.size(), .weights = {1}};
  std::ranges::copy(members, blend.candidates.begin());
  for (double moved = 1; moved > 1e-7;) {
    moved = 0;
    for (size_t a = 0; a < blend.size; ++a) {
      for (size_t b = 0; b < a; ++b) {
        const auto& to = gram.at[members[a]];
        const auto& from = gram.at[members[b]];
        double slope = 0;
        for (size_t c = 0; c < blend.size; ++c) slope += blend.weights[c] * (from[members[c]] - to[members[c]]);
        const double curvature = to[members[a]] + from[members[b]] - 2 * to[members[b]];
        const double step = std::clamp(slope / curvature, -blend.weights[a], blend.weights[b]);
        blend.weights[a] += step;
        blend.weights[b] -= step;
        moved += std::abs(step);
      }
    }
  }
  return blend.cost(gram);
}

double cost_by_brute_force(const Gram& gram, size_t most) {
  double best = std::numeric_limits<double>::infinity();
  for (unsigned subset = 1; subset < 1U << gram.size; ++subset) {
    if (static_cast<size_t>(std::popcount(subset)) == most) best = std::min(best, cost_by_exchanges(gram, subset));
  }
  return best;
}

bool is_valid(const SparseBlend& blend, size_t most) {
  double total = 0;
  for (size_t rank = 0; rank < blend.size; ++rank) total += blend.weights[rank];
  return blend.size >= 1 && blend.size <= most && std::abs(total - 1) < 1e-12 && blend.weights[blend.size - 1] > 0 &&
         std::ranges::is_sorted(blend.weights, std::greater());
}

Settings keeping(int influences, bool refit) {
  Settings settings;
  settings.skin.influences = influences;
  settings.skin.refit = refit;
  return settings;
}

}  // namespace

TEST_CASE("A sparse blend matches brute force") {
  Random random(6);
  size_t searches = 0;
  size_t best_found = 0;
  for (size_t round = 0; round < 60; ++round) {
    const Gram gram = random_gram(random, 5 + random.below(4), 9);
    for (const size_t most : {size_t{1}, size_t{2}, size_t{3}, size_t{4}, gram.size}) {
      CAPTURE(round, most);
      const SparseBlend blend = best_blend(gram, most);
      REQUIRE(is_valid(blend, most));
      const bool best = blend.cost(gram) <= cost_by_brute_force(gram, most) + 1e-9;
      if (most <= 2 || most == gram.size) {
        CHECK(best);
        continue;
      }
      CHECK(blend.cost(gram) <= cost_by_exchanges(gram, (1U << most) - 1) + 1e-9);
      ++searches;
      best_found += best ? 1 : 0;
    }
  }
  CHECK(100 * best_found >= 95 * searches);
}

TEST_CASE("A sparse blend takes equal candidates, exact ones and any scale") {
  for (const double scale : {1e-30, 1.0, 1e30}) {
    const Gram line(std::vector{3 * scale, 3 * scale, 3 * scale, -scale}, 4);
    const SparseBlend blend = best_blend(line, 3);
    REQUIRE(is_valid(blend, 2));
    CHECK(blend.candidates[0] == 3);
    CHECK(std::abs(blend.weights[0] - 0.75) < 1e-12);
  }
  CHECK(is_valid(best_blend(Gram(std::vector(6, 0.0), 3), 2), 1));
  CHECK(is_valid(best_blend(Gram(std::vector(6, std::nan("")), 3), 2), 1));
  Random random(2);
  const Gram flat = random_gram(random, max_candidates, 3);
  CHECK(best_blend(flat, max_blended).cost(flat) < 1e-12);
  check_says(refusal([] { return Gram(std::vector(33, 0.0), 33); }), "1 to 32");
}

TEST_CASE("The pull decides between candidates that are alike") {
  Gram gram(std::vector(3, 1.0), 3);
  gram.pull_toward(std::array{0.0, 0.3, 0.7}, 0.01);
  const SparseBlend blend = best_blend(gram, 2);
  CHECK((blend.candidates[0] == 2 && blend.candidates[1] == 1));
  CHECK(std::abs(blend.weights[0] - 0.7) < 1e-9);
  CHECK(std::abs(blend.cost(gram) - 1) < 1e-9);
}

TEST_CASE("Refitting changes no exact bake, worsens none and does not depend on threads") {
  const Figure figure({.bones = 8, .vertices = 300, .samples = 300, .influences = 6});
  CHECK(files_of(figure.baked(keeping(6, true))) == files_of(figure.baked(keeping(6, false))));
  const Bake fitted = figure.baked(keeping(2, true));
  const Bake plain = figure.baked(keeping(2, false));
  CHECK(files_of(fitted) != files_of(plain));
  CHECK(playback_error(figure, fitted) <= playback_error(figure, plain));
  CHECK(files_of(fitted) == files_of(figure.baked(keeping(2, true), 3)));
}

TEST_CASE("Refitting keeps to each object's cap, with the strongest weight first") {
  Figure figure({.bones = 8, .vertices = 60, .influences = 6});
  figure.source.parts.push_back(figure.part());
  const Rig rig = build_rig(figure.source);
  Influences influences = strongest(rig.weights, 4);
  std::fill(influences.of(60).data(), influences.entries.data() + influences.entries.size(), Influence{});
  const Influences two = strongest(rig.weights, 2);
  for (size_t vertex = 60; vertex < 120; ++vertex) std::ranges::copy(two.of(vertex), influences.of(vertex).begin());
  refit(rig, influences, std::array<size_t, 2>{4, 2}, Job());
  size_t changed = 0;
  for (size_t vertex = 0; vertex < 120; ++vertex) {
    const auto own = influences.of(vertex);
    CHECK(std::ranges::is_sorted(own, std::greater(), &Influence::weight));
    CHECK(std::abs(own[0].weight + own[1].weight + own[2].weight + own[3].weight - 1) < 1e-9);
    if (vertex < 60) continue;
    CHECK(own[2].weight == 0);
    changed += own[0].weight != two.of(vertex)[0].weight ? 1 : 0;
  }
  CHECK(changed > 0);
}

TEST_CASE("Observed positions are checked") {
  Figure figure;
  const std::vector<vec3> observed(figure.part().mesh.positions.size(), vec3(0));
  figure.part().observed = observed;
  figure.source.observed_samples = {0, 1};
  check_says(refusal([&] { figure.baked(); }), "observed positions of 'Body'");
  figure.source.observed_samples = {6};
  check_says(refusal([&] { figure.baked(); }), "observed sample");
}

}  // namespace bonebake
