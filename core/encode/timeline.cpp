#include "encode/timeline.hpp"

#include <algorithm>

#include "base/error.hpp"

namespace bonebake {

Timeline lay_out_time(const std::vector<Take>& takes, const TimeSettings& settings, const PoseDistance& distance) {
  const auto before = static_cast<ptrdiff_t>(settings.padding_mode == Padding::After ? 0 : settings.padding);
  const auto after = static_cast<ptrdiff_t>(settings.padding_mode == Padding::Before ? 0 : settings.padding);
  const bool has_excerpts = std::ranges::any_of(takes, &Take::excerpt);
  Timeline timeline;
  for (const Take& take : takes) {
    Clip clip{take.name, take.action, 0, take.samples, take.source_start, take.source_step, take.rate};
    clip.events = take.events;
    clip.checked = take.checked;
    const Seam seam = seam_of(take, distance);
    const bool closes = take.samples > 1 && take.closes.value_or(seam == Seam::Repeats);
    clip.loop = take.looping == Looping::Loop || (take.looping == Looping::Auto && seam != Seam::Open);
    // An excerpt may end on the last sample of the take that stores it.
    if (clip.loop && closes && settings.trim_loops) {
      if (take.excerpt || !has_excerpts) {
        --clip.samples;
      } else {
        clip.loop = take.looping == Looping::Loop;
      }
    }
    timeline.clips.push_back(clip);
  }

  if (settings.reference_padding) timeline.samples.push_back(0);
  std::vector<size_t> ends;
  for (size_t index = 0; index < takes.size(); ++index) {
    if (takes[index].excerpt) continue;
    Clip& clip = timeline.clips[index];
    const size_t first = takes[index].first_sample;
    const auto count = static_cast<ptrdiff_t>(clip.samples);
    clip.first_slot = timeline.slot_count() + before;
    for (ptrdiff_t step = -before; step < count + after; ++step) {
      const ptrdiff_t shown = clip.loop ? (step % count + count) % count : std::clamp<ptrdiff_t>(step, 0, count - 1);
      timeline.samples.push_back(first + shown);
    }
    timeline.unpadded += clip.samples;
    ends.insert(ends.end(), {first, first + clip.samples - 1});
  }
  require(!ends.empty(), "A bake needs a clip with samples of its own.");
  if (settings.reference_padding) {
    timeline.samples.front() = ends.back();
    timeline.samples.push_back(ends.front());
  }

  for (size_t index = 0; index < takes.size(); ++index) {
    if (!takes[index].excerpt) continue;
    const Take& take = takes[index];
    const auto holds = [&](const Take& other) {
      return !other.excerpt && other.first_sample <= take.first_sample &&
             take.first_sample + take.samples <= other.first_sample + other.samples;
    };
    const auto whole = std::ranges::find_if(takes, holds);
    require(whole != takes.end(), "Clip '", take.name, "' lies outside the baked range.");
    timeline.clips[index].first_slot =
        timeline.clips[whole - takes.begin()].first_slot + take.first_sample - whole->first_sample;
  }
  return timeline;
}

void describe_time(const Timeline& timeline, const TimeSettings& settings, Layout& layout) {
  layout.clips = timeline.clips;
  layout.samples = timeline.unpadded;
  layout.padded_samples = timeline.samples.size() - (settings.reference_padding ? 2 : 0);
  layout.padding = settings.padding;
  layout.reference_padding = settings.reference_padding;
}

}  // namespace bonebake
