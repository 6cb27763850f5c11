#include "budget/search.hpp"

#include <algorithm>
#include <atomic>
#include <functional>
#include <set>

#include "base/error.hpp"
#include "budget/intervals.hpp"
#include "encode/grids.hpp"
#include "model/checks.hpp"

namespace bonebake {
namespace {

// Shares of the slack. A resampled clip is rounded anew and shows Blender's own in-betweens, which the search does not
// see, so it leaves a little; a clip that misses all the same is next tried with much more to spare.
constexpr double first_share = 0.95;
constexpr double second_share = 0.6;

// One thing to save on, as steps that each lose more than the one before.
using Step = std::function<void(Savings&)>;
using Knob = std::vector<Step>;

std::vector<Knob> knobs_for(const Settings& settings, const Layout& allowed, const Baseline& baseline) {
  std::vector<Knob> knobs;
  const auto holds_property = [](const AnimationTexture& texture) {
    return std::ranges::count(texture.channels, ChannelMode::Property, &AnimationChannel::mode) > 0;
  };
  // Merging or rounding would change a custom property, which no distance measures.
  const bool only_motion = std::ranges::none_of(allowed.animation, holds_property);
  const double room = baseline.socket_slack / allowed.space.scale;
  const auto merge = [](double within) { return [within](Savings& each) { each.merge_within = within; }; };
  if (only_motion) {
    knobs.push_back({merge(std::min(room / 16, 1e-6 * baseline.diagonal / allowed.space.scale))});
    if (settings.animation.textures.empty() && encoding_of(allowed.animation).has_axes()) {
      const auto limit = [](Stretching most) { return [most](Savings& each) { each.stretch = most; }; };
      knobs.push_back({limit(Stretching::Uniform), limit(Stretching::Rigid)});
    }
    if (settings.animation.precision == Precision::Float32) {
      knobs.push_back({[](Savings& each) { each.half_animation = true; }});
    }
    knobs.push_back({merge(room / 4), merge(room)});
  }
  if (settings.skin.precision == Precision::Float32) {
    knobs.push_back({[](Savings& each) { each.half_skinning = true; }});
  }
  if (settings.skin.textures.empty()) {
    Knob& fewer = knobs.emplace_back();
    for (const int count : {8, 6, 4, 3, 2, 1}) {
      if (count < settings.skin.influences) fewer.emplace_back([count](Savings& each) { each.influences = count; });
    }
  }
  return knobs;
}

struct Candidate {
  Savings savings;
  Bake bake;  // of every frame
  std::vector<size_t> intervals;
  std::pair<size_t, int> cost;  // bytes, and then influences
};

class Search {
 public:
  Search(const Source& source, const Settings& settings, const Baseline& baseline, Job& job)
      : source_(source), settings_(settings), baseline_(baseline), job_(job) {}

  // Nothing where it misses even with every frame.
  std::optional<Candidate> attempt(const Savings& savings) const {
    Candidate candidate{savings};
    try {
      candidate.bake = bake_bones(source_, savings.applied_to(settings_), job_).bake;
    } catch (const Cancelled&) {
      throw;
    } catch (const Error&) {
      return std::nullopt;  // as where the motion is too large for half floats
    }
    return thinned(std::move(candidate));
  }

  std::optional<Candidate> thinned(Candidate candidate) const {
    const Layout& layout = candidate.bake.layout;
    candidate.intervals.resize(layout.clips.size());
    std::atomic<bool> missed = false;
    std::atomic<size_t> spare_slots = 0;
    each_clip(candidate, [&](size_t clip, IntervalSearch& search) {
      if (missed) return;
      const size_t fewest = candidate.intervals[clip] = search.fewest(first_share, false);
      if (fewest == search.frames() && !search.holds(fewest, 1)) missed = true;
      spare_slots += search.frames() - fewest;
    });
    if (missed) return std::nullopt;
    Layout thin = layout;
    thin.animation_grid = plan_animation_grid(thin.animation_grid.bones, thin.animation_grid.slots - spare_slots,
                                              candidate.savings.applied_to(settings_).animation, thin.animation);
    candidate.cost = {animation_bytes(thin) + skinning_bytes(thin), influence_count(thin.skinning)};
    return candidate;
  }

  Proposal with_fallbacks(const Candidate& candidate) const {
    Proposal proposal{candidate.savings, std::vector<std::vector<size_t>>(candidate.intervals.size())};
    each_clip(candidate, [&](size_t clip, IntervalSearch& search) {
      const std::set<size_t> counts{candidate.intervals[clip], search.fewest(second_share, false),
                                    search.fewest(first_share, true), search.frames()};
      proposal.intervals[clip].assign(counts.begin(), counts.end());
    });
    return proposal;
  }

 private:
  void each_clip(const Candidate& candidate, const std::function<void(size_t, IntervalSearch&)>& visit) const {
    const Player player(candidate.bake);
    parallel_for(job_, source_.takes.size(), 1, [&](size_t clip, size_t) {
      if (source_.takes[clip].excerpt) return;
      IntervalSearch search(baseline_, player, source_.takes, clip, job_);
      visit(clip, search);
    });
  }

  const Source& source_;
  const Settings& settings_;
  const Baseline& baseline_;
  Job& job_;
};

}  // namespace

Settings Savings::applied_to(Settings settings) const {
  if (half_animation) settings.animation.precision = Precision::Half;
  if (half_skinning) settings.skin.precision = Precision::Half;
  settings.skin.influences = influences.value_or(settings.skin.influences);
  if (stretch) settings.animation.stretch = std::min(*stretch, settings.animation.stretch.value_or(*stretch));
  if (merge_within) settings.skin.merge_within = merge_within;
  return settings;
}

std::optional<Proposal> propose(const Source& source, const Settings& settings, const Bake& allowed, const Bake& best,
                                const Allowance& allowance, Job& job) {
  validate(source);
  std::vector<float> slack(allowance.spent.begin(), allowance.spent.end());
  for (float& each : slack) each = static_cast<float>(std::max(allowance.limit - each, 0.0) * allowance.share);
  const Player player(best);
  const auto is_of_take = [](const Clip& clip, const Take& take) {
    return clip.samples == take.samples || (clip.loop && clip.samples + 1 == take.samples);
  };
  require(slack.size() == player.rest().size() && !slack.empty() && all_finite(slack) &&
              std::ranges::equal(best.layout.clips, source.takes, is_of_take) &&
              std::ranges::equal(allowed.layout.clips, source.takes, is_of_take) &&
              allowed.mesh.positions.size() == slack.size() && allowed.layout.sockets.size() >= source.sockets.size(),
          "The bake to make cheaper is not this source's.");
  const Baseline baseline{player,
                          player.rest_bounds().diagonal(),
                          {slack.begin(), slack.end()},
                          allowance.holds_sockets ? source.sockets.size() : 0,
                          std::ranges::max(slack)};
  const Search search(source, settings, baseline, job);
  std::optional<Candidate> cheapest = search.thinned({{}, allowed});
  for (const Knob& knob : knobs_for(settings, allowed.layout, baseline)) {
    for (const Step& step : knob) {
      Savings savings = cheapest ? cheapest->savings : Savings{};
      step(savings);
      std::optional<Candidate> candidate = search.attempt(savings);
      if (!candidate) break;
      if (!cheapest || candidate->cost < cheapest->cost) cheapest = std::move(candidate);
    }
  }
  return cheapest ? std::optional(search.with_fallbacks(*cheapest)) : std::nullopt;
}

}  // namespace bonebake
