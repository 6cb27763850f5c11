#pragma once

#include <span>
#include <vector>

#include "base/job.hpp"
#include "model/source.hpp"
#include "play/player.hpp"

namespace bonebake {

// What a cheaper bake is held to: the best bake's playback, give or take a distance for each vertex.
struct Baseline {
  const Player& best;
  double diagonal = 0;        // this and the slacks are in engine units
  std::vector<double> slack;  // by vertex
  size_t sockets = 0;         // how many, from the first, are held to socket_slack
  double socket_slack = 0;
};

// Finds into how few even intervals a clip can be cut. Both bakes hold every frame. A sample between two frames is
// estimated by blending them, so an answer must still be measured against the scene.
class IntervalSearch {
 public:
  IntervalSearch(const Baseline& baseline, const Player& candidate, std::span<const Take> takes, size_t clip,
                 const Job& job);

  size_t frames() const { return frames_; }

  // Whether every frame stays within `share` of the slack.
  bool holds(size_t intervals, double share);

  // With `on_frames`, only counts that put each sample on a frame. frames() where no fewer will do.
  size_t fewest(double share, bool on_frames);

 private:
  bool frame_holds(size_t frame, size_t intervals, double share);
  bool sockets_hold(const Cursor& from, const Cursor& to, double blend, size_t frame, double share) const;

  const Baseline& baseline_;
  const Player& candidate_;
  const Job& job_;
  const Clip& clip_;
  const Clip& best_clip_;
  size_t frames_;
  size_t unit_;  // counts are multiples of this
  // Where the last count failed, and so where the next is likeliest to.
  size_t hard_frame_ = 0;
  size_t hard_vertex_ = 0;
};

}  // namespace bonebake
