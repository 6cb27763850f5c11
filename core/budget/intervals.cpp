#include "budget/intervals.hpp"

#include <algorithm>
#include <numeric>

#include "base/error.hpp"

namespace bonebake {
namespace {

constexpr size_t finest_growth = 24;  // counts are tried about 4% apart, or a long take would need thousands of tries
constexpr double attachment_size = 0.25;  // of the mesh's diagonal: how far from its socket a held thing reaches

// The longest run of frames that leaves a sample on both ends of the clip and of each of its excerpts.
size_t longest_interval(const Layout& layout, std::span<const Take> takes, size_t clip) {
  // A property is not a position, so no distance says what skipping its frames would cost.
  for (const AnimationTexture& texture : layout.animation) {
    if (std::ranges::count(texture.channels, ChannelMode::Property, &AnimationChannel::mode) > 0) return 1;
  }
  size_t longest = 0;
  for (size_t other = 0; other < takes.size(); ++other) {
    const Take& take = takes[other];
    const size_t offset = take.first_sample - takes[clip].first_sample;
    const bool inside = take.first_sample >= takes[clip].first_sample && offset < takes[clip].samples;
    if (other != clip && !(take.excerpt && inside)) continue;
    // A loop that does not repeat its first pose lasts one interval more than its frames, however long that is.
    if (layout.clips[other].loop && layout.clips[other].samples == take.samples) return 1;
    longest = std::gcd(longest, std::gcd(offset, take.samples - 1));
  }
  return std::max<size_t>(longest, 1);
}

BoneTransform socket_at(const Bake& bake, size_t socket, const Cursor& cursor) {
  const auto stored = [&](size_t slot) {
    const SocketPose& pose = bake.sockets[slot * bake.layout.sockets.size() + socket];
    dmat3 stretch(1);
    for (int axis = 0; axis < 3; ++axis) stretch[axis][axis] = pose.scale[axis];
    return BoneTransform{stretch, dquat(pose.rotation.w, dvec3(pose.rotation)), pose.position};
  };
  const BoneTransform from = stored(cursor.slot);
  return mix(from, nearest(stored(cursor.next), from), cursor.blend);
}

}  // namespace

IntervalSearch::IntervalSearch(const Baseline& baseline, const Player& candidate, std::span<const Take> takes,
                               size_t clip, const Job& job)
    : baseline_(baseline),
      candidate_(candidate),
      job_(job),
      clip_(candidate.bake().layout.clips[clip]),
      best_clip_(baseline.best.bake().layout.clips[clip]),
      frames_(best_clip_.intervals()),
      unit_(std::max<size_t>(1, frames_ / longest_interval(candidate.bake().layout, takes, clip))) {}

bool IntervalSearch::sockets_hold(const Cursor& from, const Cursor& to, double blend, size_t frame,
                                  double share) const {
  const Bake& bake = candidate_.bake();
  const dvec3 reach(attachment_size * baseline_.diagonal / 2);
  const size_t slot = clip_.first_slot + frame;
  for (size_t socket = 0; socket < baseline_.sockets; ++socket) {
    const BoneTransform first = socket_at(bake, socket, from);
    const dmat4 played = mix(first, nearest(socket_at(bake, socket, to), first), blend).matrix();
    const dmat4 wanted = socket_at(bake, socket, {slot, slot}).matrix();
    if (largest_gap(played, wanted, {-reach, reach}) > share * baseline_.socket_slack) return false;
  }
  return true;
}

bool IntervalSearch::frame_holds(size_t frame, size_t intervals, double share) {
  const double step = intervals == frames_ ? 1 : static_cast<double>(frames_) / static_cast<double>(intervals);
  const size_t before = intervals == frames_ ? frame : frame * intervals / frames_;
  const double start = static_cast<double>(before) * step;
  const double blend = std::max(0.0, (static_cast<double>(frame) - start) / step);
  const Cursor from = cursor_at(clip_, start, false);
  const Cursor to = cursor_at(clip_, start + step, false);
  if (!sockets_hold(from, to, blend, frame, share)) return false;

  const Player& best = baseline_.best;
  const Pose played = candidate_.pose_between(from, to, blend);
  const Pose wanted = best.pose(best_clip_.first_slot + frame);
  const dvec3 drift = glm::mix(clip_.travel_at(start), clip_.travel_at(start + step), blend) -
                      best_clip_.travel_at(static_cast<double>(frame));
  const auto strays = [&](size_t vertex) {
    if (best.drawn()[vertex] == 0) return false;
    const dvec3 gap = candidate_.move(played, vertex, candidate_.rest()[vertex]) + drift -
                      best.move(wanted, vertex, best.rest()[vertex]);
    const double allowed = share * baseline_.slack[vertex];
    return glm::dot(gap, gap) > allowed * allowed;
  };
  if (strays(hard_vertex_)) return false;
  for (size_t vertex = 0; vertex < baseline_.slack.size(); ++vertex) {
    if (!strays(vertex)) continue;
    hard_vertex_ = vertex;
    return false;
  }
  return true;
}

bool IntervalSearch::holds(size_t intervals, double share) {
  if (clip_.samples != best_clip_.samples || clip_.loop != best_clip_.loop) return false;
  for (size_t tried = 0; tried < clip_.samples; ++tried) {
    if (job_.cancelled) throw Cancelled();
    const size_t frame = (hard_frame_ + tried) % clip_.samples;
    if (frame_holds(frame, intervals, share)) continue;
    hard_frame_ = frame;
    return false;
  }
  return true;
}

size_t IntervalSearch::fewest(double share, bool on_frames) {
  size_t next_uneven = 0;
  for (size_t count = unit_; count < frames_; count += unit_) {
    // Samples that fall on frames tend to fall on keys, so those counts are never skipped.
    if (frames_ % count != 0) {
      if (on_frames || count < next_uneven) continue;
      next_uneven = count + count / finest_growth;
    }
    if (holds(count, share)) return count;
  }
  return frames_;
}

}  // namespace bonebake
