#pragma once

#include <optional>
#include <span>
#include <vector>

#include "model/joint_clips.hpp"
#include "model/report.hpp"
#include "play/player.hpp"
#include "skin/surface.hpp"

namespace bonebake {

// What a bake should show at one moment.
struct TruePose {
  size_t clip = 0;
  double at = 0;              // in samples; between two, the bake is blended as a shader would
  std::vector<Shape> shapes;  // in Blender's world space, one for each object of the layout

  size_t size() const;  // its vertices and triangles
};

// Compares a bake's playback with its ground truth, pose by pose. It borrows the Player.
class ErrorMeter {
 public:
  // With `joints`, which it borrows too, those pose the mesh in place of the textures.
  explicit ErrorMeter(const Player& player, const JointClips* joints = nullptr);

  // For an object whose vertices are not the scene's: ties each to its point on the scene's surface in the reference
  // pose.
  void bind(size_t object, const Shape& reference);

  // An object whose vertex count has changed is measured by the distance to its surface, so it needs its triangles.
  // So is a stepped bake, whose vertices are arranged anew on each sample.
  void add(std::span<const TruePose* const> poses, const Job& job);
  void add(const TruePose& pose) { add(std::array{&pose}, {}); }

  Measurement result() const;
  const std::vector<float>& by_vertex() const { return largest_; }  // the largest error of each, in engine units
  std::vector<double> by_object() const;
  Measurement worst_of(size_t object) const;  // with its largest error and where that is, and no RMS
  const std::vector<double>& by_clip() const { return by_clip_; }

 private:
  struct Binding {
    std::vector<SurfacePoint> points;
    std::vector<dvec3> at_rest;  // in engine space
    size_t source_vertices = 0;
  };

  // Of some vertices' distances in one pose, in Blender's units.
  struct Tally {
    double largest = -1;
    size_t vertex = 0;
    double squares = 0;
    size_t count = 0;

    void add(size_t at, double distance) {
      squares += distance * distance;
      ++count;
      if (distance <= largest) return;
      largest = distance;
      vertex = at;
    }
  };

  void add_by_vertex(const TruePose& truth, const Job& job);
  void add_gaps(const TruePose& truth, std::span<const std::optional<double>> gaps);
  template <typename Distance>
  void note_each(size_t clip, double at, size_t object, const Job& job, const Distance& distance_of);
  Pose pose_at(size_t clip, double at) const;
  Shape baked_shape(size_t object) const;
  void note(const Tally& tally, size_t clip, double at, size_t object);

  const Player& player_;
  const JointClips* joints_;
  std::vector<size_t> starts_{0};  // of each object's vertices
  std::vector<Binding> bindings_;
  std::vector<float> largest_;
  std::vector<Measurement> by_object_;
  std::vector<double> by_clip_;
  Measurement result_;
  double squares_ = 0;
  double count_ = 0;
};

}  // namespace bonebake
