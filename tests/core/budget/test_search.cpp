#include <algorithm>
#include <cmath>

#include "budget/intervals.hpp"
#include "budget/search.hpp"
#include "catch.hpp"
#include "figure.hpp"

namespace bonebake {
namespace {

constexpr size_t budget_frames = 24;

// Every bone stays at rest but for a shift along X, and the armature stands still.
template <typename Shift>
void slide(Figure& figure, const Shift& shift_at) {
  const size_t samples = figure.source.sample_count();
  figure.part().world = figure.source.armature_world = std::vector(samples, mat4(1));
  figure.source.takes[0].looping = Looping::Once;
  for (size_t sample = 0; sample < samples; ++sample) {
    for (size_t bone = 0; bone < figure.source.bones.size(); ++bone) {
      const dvec3 shift(shift_at(static_cast<double>(sample), static_cast<double>(bone)), 0, 0);
      figure.pose(sample, bone) = Affine(affine(dmat3(1), shift) * dmat4(figure.source.bones[bone].rest));
    }
  }
}

size_t fewest_intervals(const Figure& figure, double slack, bool on_frames = false) {
  const Bake bake = figure.baked();
  const Player player(bake);
  const Baseline baseline{player, player.rest_bounds().diagonal(), std::vector(player.rest().size(), slack)};
  const Job job{1};
  return IntervalSearch(baseline, player, figure.source.takes, 0, job).fewest(1, on_frames);
}

std::optional<Proposal> proposal_for(const Figure& figure, double limit, float spent = 0,
                                     const Settings& settings = {}) {
  Job job{1};
  const std::vector by_vertex(figure.source.parts[0].mesh.positions.size(), spent);
  return propose(figure.source, settings, figure.baked(settings), figure.baked(), {limit, by_vertex}, job);
}

TEST_CASE("A clip gets as many intervals as its curve needs") {
  Figure figure({.samples = budget_frames + 1});
  slide(figure, [](double frame, double) { return frame; });
  CHECK(fewest_intervals(figure, 1e-4) == 1);
  slide(figure, [](double frame, double) { return std::abs(frame - 8); });
  CHECK(fewest_intervals(figure, 1e-4) == 3);
  slide(figure, [](double frame, double) { return std::fmod(frame, 2); });
  CHECK(fewest_intervals(figure, 0.1) == budget_frames);
  // A chord of n frames misses this parabola by n * n / 4 in its middle.
  slide(figure, [](double frame, double) { return frame * frame; });
  CHECK(fewest_intervals(figure, 9.01) == 4);
  CHECK(fewest_intervals(figure, 8.99) == 5);
  CHECK(fewest_intervals(figure, 8.99, true) == 6);
}

TEST_CASE("An excerpt keeps a sample on each of its ends") {
  Figure figure({.samples = budget_frames + 1});
  slide(figure, [](double frame, double) { return frame; });
  figure.source.takes.push_back(
      {.name = "Part", .first_sample = 6, .samples = 13, .looping = Looping::Once, .excerpt = true});
  CHECK(fewest_intervals(figure, 1e-4) == 4);
}

TEST_CASE("A larger allowance saves more, and what is proposed stays within it") {
  const Figure figure({.samples = 8});
  const double diagonal = Player(figure.baked()).rest_bounds().diagonal();
  std::vector<size_t> bytes;
  for (const double share : {1e-6, 1e-2, 2.0}) {
    const Proposal proposal = proposal_for(figure, share * diagonal).value_or(Proposal{});
    REQUIRE(proposal.intervals.size() == 1);
    CHECK(std::ranges::is_sorted(proposal.intervals[0]));
    CHECK(proposal.intervals[0].back() == 7);
    const Bake bake = figure.baked(proposal.savings.applied_to({}));
    CHECK(playback_error(figure, bake) <= share + 1e-6);
    CHECK(proposal.savings.half_animation == (share > 1e-3));
    bytes.push_back(animation_bytes(bake.layout) + skinning_bytes(bake.layout));
  }
  CHECK(bytes[0] > bytes[1]);
  CHECK(bytes[1] > bytes[2]);
}

TEST_CASE("What the best bake is off by is not spent again") {
  const Figure figure;
  CHECK(proposal_for(figure, 0.1).value_or(Proposal{}).savings.half_animation);
  CHECK_FALSE(proposal_for(figure, 0.1, 0.099999F).value_or(Proposal{}).savings.half_animation);
}

TEST_CASE("Bones that move alike share a column") {
  Figure figure({.samples = 5});
  slide(figure, [](double frame, double bone) { return bone < 3 ? frame : -frame; });
  const Savings savings = proposal_for(figure, 1e-4).value_or(Proposal{}).savings;
  CHECK(figure.baked(savings.applied_to({})).layout.animation_grid.bones <= 3);
}

TEST_CASE("Nothing is proposed where the settings allow no bake that is close enough") {
  CHECK_FALSE(proposal_for(Figure(), 1e-3, 0, {.skin = {.influences = 1}}).has_value());
}

TEST_CASE("A search refuses another source's bake") {
  const Figure figure;
  const Bake other = Figure({.samples = 9}).baked();
  const std::vector spent(other.mesh.positions.size(), 0.0F);
  Job job;
  check_says(refusal([&] { propose(figure.source, {}, other, other, {1, spent}, job); }), "not this source's");
}

}  // namespace
}  // namespace bonebake
