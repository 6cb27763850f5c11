#include "keys/curves.hpp"

#include <algorithm>
#include <cmath>
#include <optional>

#include "base/error.hpp"
#include "model/checks.hpp"

namespace bonebake {
namespace {

constexpr float on_key_within = 1e-4F;     // frames; this close to a key, Blender takes the key's value
constexpr size_t frames_in_range = 256;    // whose rows stay in the cache while each curve passes over them
constexpr size_t keys_for_thread = 65536;  // fewer are done before a thread has started

// Finds the keys around one frame after another, which is quick where the frames are in order.
class Playhead {
 public:
  Playhead(const Curves& curves, size_t curve, float first_frame)
      : keys_(curves.keys), first_(curves.starts[curve]), last_(curves.starts[curve + 1] - 1) {
    const auto own = keys_.subspan(first_ + 1, last_ - first_);
    const auto is_before = [&](const vec2& key) { return key.x <= first_frame; };
    key_ = first_ + static_cast<size_t>(std::ranges::partition_point(own, is_before) - own.begin());
  }

  // The key that holds at this frame, or the one before it.
  size_t key() const { return key_; }

  // True where the frame lies between key() and the next.
  bool seek(float frame) {
    while (key_ > first_ && keys_[key_].x - frame > on_key_within) --key_;
    while (key_ < last_ && keys_[key_ + 1].x - frame <= on_key_within) ++key_;
    return key_ < last_ && frame - keys_[key_].x > on_key_within;
  }

 private:
  std::span<const vec2> keys_;
  size_t first_;
  size_t last_;
  size_t key_;
};

// From 0 at `along` 0, by way of the two inner control points, to `end` at 1.
double cubic(double first, double second, double end, double along) {
  const double rest = 1 - along;
  return along * (3 * rest * (rest * first + along * second) + along * along * end);
}

std::optional<float> bezier(glm::dvec2 from, glm::dvec2 out, glm::dvec2 in, glm::dvec2 to, double frame) {
  const glm::dvec2 span = to - from;
  out -= from;
  in -= to;
  if (out.x < 0 || in.x > 0) return std::nullopt;
  // A handle that reaches past the other key is shortened, so that the curve never runs backward.
  if (out.x > span.x) out *= span.x / out.x;
  if (-in.x > span.x) in *= span.x / -in.x;
  in += span;
  const double wanted = frame - from.x;
  double low = 0;
  double high = 1;
  double along = wanted / span.x;
  // Newton's method, which halves the interval where a step would leave it.
  for (int step = 0; step < 64; ++step) {
    const double miss = cubic(out.x, in.x, span.x, along) - wanted;
    if (std::abs(miss) <= 1e-13 * span.x) break;
    (miss > 0 ? high : low) = along;
    const double rest = 1 - along;
    const double slope =
        3 * (rest * rest * out.x + 2 * rest * along * (in.x - out.x) + along * along * (span.x - in.x));
    along = slope > 0 ? along - miss / slope : low;
    if (along <= low || along >= high) along = (low + high) / 2;
  }
  return static_cast<float>(from.y + cubic(out.y, in.y, span.y, along));
}

std::optional<float> between_keys(const Curves& curves, size_t key, float frame) {
  const vec2& from = curves.keys[key];
  const vec2& to = curves.keys[key + 1];
  switch (Interpolation{curves.interpolations[key]}) {
    case Interpolation::Constant:
      return from.y;
    case Interpolation::Linear:
      return (to.y - from.y) * (frame - from.x) / (to.x - from.x) + from.y;
    case Interpolation::Bezier:
      require(!curves.left_handles.empty(), "Bezier keys need their handles.");
      return bezier(from, curves.right_handles[key], curves.left_handles[key + 1], to, frame);
  }
  return std::nullopt;
}

size_t curve_count(const Curves& curves) {
  require(partitions(curves.starts, curves.keys.size(), 1), "The curves do not match their keys.");
  return curves.starts.size() - 1;
}

size_t curves_for_thread(const Curves& curves) {
  return 1 + keys_for_thread * curves.starts.size() / (curves.keys.size() + 1);
}

// Of two keys on one frame, Blender takes whichever its search meets first.
bool are_in_order(const Curves& curves, const Job& job) {
  std::atomic<bool> in_order = true;
  parallel_for(job, curves.starts.size() - 1, curves_for_thread(curves), [&](size_t begin, size_t end) {
    for (size_t curve = begin; curve < end; ++curve) {
      for (size_t key = curves.starts[curve] + 1; key < curves.starts[curve + 1]; ++key) {
        const bool is_later = curves.keys[key].x - curves.keys[key - 1].x > 2 * on_key_within;
        if (!is_later) in_order = false;
      }
    }
  });
  return in_order;
}

}  // namespace

std::vector<uint8_t> sampled_between_keys(const Curves& curves, std::span<const float> frames, const Job& job) {
  std::vector<uint8_t> found(curve_count(curves));
  if (frames.empty()) return found;
  parallel_for(job, found.size(), curves_for_thread(curves), [&](size_t begin, size_t end) {
    for (size_t curve = begin; curve < end; ++curve) {
      Playhead head(curves, curve, curves.keys[curves.starts[curve]].x);
      found[curve] = std::ranges::any_of(frames, [&](float frame) { return head.seek(frame); }) ? 1 : 0;
    }
  });
  return found;
}

bool play_curves(const Curves& curves, std::span<const uint32_t> places, std::span<const float> frames,
                 std::span<float> rows, const Job& job) {
  const size_t width = frames.empty() ? 0 : rows.size() / frames.size();
  require(places.size() == curve_count(curves) && width > 0 && rows.size() == width * frames.size() &&
              all_below(places, width),
          "The curves do not match their places.");
  require(curves.interpolations.size() == curves.keys.size() &&
              curves.left_handles.size() == curves.right_handles.size() &&
              (curves.left_handles.empty() || curves.left_handles.size() == curves.keys.size()),
          "The keys do not match their interpolations or handles.");
  if (!are_in_order(curves, job)) return false;
  std::atomic<bool> modelled = true;
  parallel_for(job, frames.size(), frames_in_range, [&](size_t begin, size_t end) {
    for (size_t curve = 0; curve < places.size(); ++curve) {
      Playhead head(curves, curve, frames[begin]);
      for (size_t row = begin; row < end; ++row) {
        const bool between = head.seek(frames[row]);
        const auto value = between ? between_keys(curves, head.key(), frames[row]) : curves.keys[head.key()].y;
        if (!value) modelled = false;
        rows[row * width + places[curve]] = value.value_or(0);
      }
    }
  });
  return modelled;
}

}  // namespace bonebake
