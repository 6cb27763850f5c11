#pragma once

#include <memory>
#include <span>
#include <vector>

#include "base/job.hpp"
#include "model/source.hpp"

namespace bonebake {

// Where each rigid piece is in each sample, in world space. Pieces are numbered from 0 as they first appear.
// A sample in which nothing shears or stretches takes 29 bytes a piece, where matrices would take 64.
class Tracks {
 public:
  explicit Tracks(size_t values_per_piece) : width_(values_per_piece) {}
  Tracks(Tracks&&) = default;  // and no copies, since the rows point into the blocks

  // The next sample: the pieces that exist in it, their matrices, and their values by piece.
  void add(std::span<const uint32_t> pieces, std::span<const mat4> matrices, std::span<const float> values);

  // Call it after the last sample. A piece that is absent takes the place and the values of its nearest living sample,
  // in the same take if it has one there, so that blending shrinks it where it stands.
  void settle(const std::vector<Take>& takes, const Job& job);

  size_t sample_count() const { return rows_.size(); }
  size_t piece_count() const { return births_.size(); }
  size_t values_per_piece() const { return width_; }

  // Of size zero where the piece is absent.
  mat4 at(size_t sample, size_t piece) const;
  float value(size_t sample, size_t piece, size_t index) const;

  // An invertible matrix to put the piece in the mesh with: its first of a fair size.
  mat4 reference(size_t piece) const;

 private:
  // Of the pieces that have appeared so far.
  struct Row {
    std::span<uint8_t> alive;
    std::span<vec3> places;
    std::span<vec4> turns;      // quaternions whose squared length is the scale; empty where `axes` is not
    std::span<glm::mat3> axes;  // only where some piece needs them
    std::span<float> values;
  };

  bool is_alive(size_t sample, size_t piece) const {
    return sample >= births_[piece] && rows_[sample].alive[piece] != 0;
  }
  void settle_piece(size_t piece, size_t first, size_t end, size_t& last_seen);

  template <typename Value>
  std::span<Value> zeros(size_t count);

  // Rows lie in blocks so large that the system takes them back when they are freed, before the files are made.
  std::vector<std::unique_ptr<std::byte[]>> blocks_;  // NOLINT(*-avoid-c-arrays): a vector would touch every page
  std::span<std::byte> unused_;
  size_t width_;
  std::vector<Row> rows_;
  std::vector<size_t> births_;  // by piece, the first sample that has it
};

}  // namespace bonebake
