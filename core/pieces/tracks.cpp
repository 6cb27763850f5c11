#include "pieces/tracks.hpp"

#include <algorithm>
#include <cmath>
#include <optional>

#include "base/error.hpp"
#include "model/checks.hpp"

namespace bonebake {
namespace {

constexpr double float_noise = 1e-6;  // of an axis's length: what Blender's float products leave in a rotation
constexpr size_t block_size = size_t{64} << 20U;

dmat3 linear_of(const vec4& turn) {
  const dquat scaled(turn.w, turn.x, turn.y, turn.z);
  const double scale = glm::dot(scaled, scaled);
  return scale > 0 ? glm::mat3_cast(scaled / std::sqrt(scale)) * scale : dmat3(0);
}

// Empty where the map mirrors, shears or stretches.
std::optional<vec4> turn_of(const dmat3& linear) {
  const dvec3 lengths = glm::abs(signed_scale(linear));
  const double scale = (lengths.x + lengths.y + lengths.z) / 3;
  const dquat scaled = rotation_of(linear) * std::sqrt(scale);
  const vec4 turn(scaled.x, scaled.y, scaled.z, scaled.w);
  const dmat3 gap = linear_of(turn) - linear;
  const double longest = std::max({glm::length(gap[0]), glm::length(gap[1]), glm::length(gap[2])});
  return longest <= float_noise * scale ? std::optional(turn) : std::nullopt;
}

}  // namespace

template <typename Value>
std::span<Value> Tracks::zeros(size_t count) {
  static_assert(alignof(Value) <= alignof(float));
  const size_t size = divide_up(count * sizeof(Value), alignof(float)) * alignof(float);
  if (size > unused_.size()) {
    const size_t room = std::max(size, block_size);
    unused_ = {blocks_.emplace_back(new std::byte[room]).get(), room};
  }
  const std::span values(reinterpret_cast<Value*>(unused_.data()), count);
  std::uninitialized_fill(values.begin(), values.end(), Value(0));
  unused_ = unused_.subspan(size);
  return values;
}

void Tracks::add(std::span<const uint32_t> pieces, std::span<const mat4> matrices, std::span<const float> values) {
  require(matrices.size() == pieces.size() && values.size() == pieces.size() * width_,
          "The matrices and values do not match the pieces.");
  require(all_finite(matrices) && all_finite(values),
          "A piece's transform or attribute is not a finite number in sample ", rows_.size(),
          ". Check its keys, its nodes or its simulation.");
  const size_t count =
      piece_count() + std::ranges::count_if(pieces, [&](size_t piece) { return piece >= piece_count(); });
  std::vector<vec4> turns;
  for (const mat4& matrix : matrices) {
    const auto turn = turn_of(dmat3(matrix));
    if (!turn) break;
    turns.push_back(*turn);
  }
  const bool needs_axes = turns.size() < matrices.size();
  const Row row{zeros<uint8_t>(count), zeros<vec3>(count), zeros<vec4>(needs_axes ? 0 : count),
                zeros<glm::mat3>(needs_axes ? count : 0), zeros<float>(count * width_)};
  for (size_t at = 0; at < pieces.size(); ++at) {
    const size_t piece = pieces[at];
    require(piece < count && row.alive[piece] == 0, "Pieces must be numbered as they appear, and each given once.");
    row.alive[piece] = 1;
    row.places[piece] = matrices[at][3];
    std::ranges::copy(values.subspan(at * width_, width_), row.values.subspan(piece * width_).begin());
    if (needs_axes) {
      row.axes[piece] = glm::mat3(matrices[at]);
    } else {
      row.turns[piece] = turns[at];
    }
  }
  births_.resize(count, rows_.size());
  rows_.push_back(row);
}

// `last_seen` is the latest living sample before `first`, for a take that the piece has no part in.
void Tracks::settle_piece(size_t piece, size_t first, size_t end, size_t& last_seen) {
  for (size_t sample = std::max(first, births_[piece]); sample < end; ++sample) {
    const size_t gap = sample;
    while (sample < end && !is_alive(sample, piece)) ++sample;
    const bool returns = sample < end;
    for (size_t absent = gap; absent < sample; ++absent) {
      const bool later = returns && (last_seen < first || sample - absent < absent - last_seen);
      const Row& nearest = rows_[later ? sample : last_seen];
      rows_[absent].places[piece] = nearest.places[piece];
      for (size_t at = piece * width_; at < (piece + 1) * width_; ++at) rows_[absent].values[at] = nearest.values[at];
    }
    if (returns) last_seen = sample;
  }
}

void Tracks::settle(const std::vector<Take>& takes, const Job& job) {
  std::vector<size_t> cuts{0, sample_count()};
  for (const Take& take : takes) {
    if (!take.excerpt) cuts.push_back(std::min(take.first_sample, sample_count()));
  }
  std::ranges::sort(cuts);
  parallel_for(job, piece_count(), 1024, [&](size_t begin, size_t end) {
    for (size_t piece = begin; piece < end; ++piece) {
      size_t last_seen = births_[piece];
      for (size_t cut = 1; cut < cuts.size(); ++cut) settle_piece(piece, cuts[cut - 1], cuts[cut], last_seen);
    }
  });
}

mat4 Tracks::at(size_t sample, size_t piece) const {
  if (sample < births_[piece]) return affine(dmat3(0), rows_[births_[piece]].places[piece]);
  const Row& row = rows_[sample];
  return affine(row.axes.empty() ? linear_of(row.turns[piece]) : dmat3(row.axes[piece]), row.places[piece]);
}

float Tracks::value(size_t sample, size_t piece, size_t index) const {
  return rows_[std::max(sample, births_[piece])].values[piece * width_ + index];
}

mat4 Tracks::reference(size_t piece) const {
  // One that grows from nothing would have the rounding of its vertices magnified.
  const auto volume_at = [&](size_t sample) {
    const dmat4 matrix = at(sample, piece);
    return invertible(matrix) ? std::abs(glm::determinant(dmat3(matrix))) : 0;
  };
  double largest = 0;
  for (size_t sample = births_[piece]; sample < sample_count(); ++sample)
    largest = std::max(largest, volume_at(sample));
  for (size_t sample = births_[piece]; sample < sample_count(); ++sample) {
    if (volume_at(sample) > largest / 8) return at(sample, piece);
  }
  return without_scale(at(births_[piece], piece));
}

}  // namespace bonebake
