#include "encode/animation.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "base/error.hpp"
#include "base/vectorised.hpp"
#include "encode/ranges.hpp"
#include "model/pack.hpp"
#include "play/bone_reader.hpp"

namespace bonebake {
namespace {

constexpr size_t slots_at_once = 32;  // whose motions are fetched together, so that the waits for memory overlap

size_t slots_for_thread(size_t columns) { return divide_up(4096, columns + 1); }

template <typename Vector>
void put(Quantities& values, size_t first, const Vector& vector) {
  for (int index = 0; index < Vector::length(); ++index) values[first + index] = vector[index];
}

// Turns one column's motion into quantities, slot after slot.
class ColumnEncoder {
 public:
  ColumnEncoder(const Column& column, const EngineSpace& space, const Encoding& encoding, bool pivots)
      : to_engine_(space.from_world()), to_world_(space.to_world()), encoding_(encoding) {
    const dmat4 reference = to_engine_ * column.reference * to_world_;
    frame_ = dmat3(reference);
    axes_ = glm::mat3_cast(rotation_of(frame_));
    if (!pivots) frame_ = axes_;
    along_bone_ = encoding.scale_axes == ScaleAxes::Bone && encoding.scale != ScaleForm::None;
    const auto holds_any = [&](size_t first, size_t end) {
      return (encoding.present >> first << (quantity::count - (end - first))).any();
    };
    needs_scale_ = holds_any(quantity::scale, quantity::axes);
    needs_rotation_ = holds_any(quantity::quaternion, quantity::axes);
    undo_axes_ = glm::conjugate(glm::quat_cast(axes_));
    // The motion is taken about the pivot as the texture will hold it.
    pivot_ = pivots ? dvec3(vec3(reference[3])) : dvec3(0);
    scale_ = pivots ? glm::abs(signed_scale(frame_)) : dvec3(1);
  }

  void round_pivot_to_half() {
    for (int axis = 0; axis < 3; ++axis) {
      // One that would round to infinity stays, so that it is refused as too large for a half and not for a float.
      if (std::abs(pivot_[axis]) <= largest_half) pivot_[axis] = round_to_half(static_cast<float>(pivot_[axis]));
    }
  }

  Quantities reference() { return quantities(pivot_, frame_, glm::quat_cast(axes_), scale_); }

  Quantities moved(const dmat4& motion_in_world) {
    const dmat4 motion = after(after(to_engine_, motion_in_world), to_world_);
    const dmat3 linear(motion);
    const dvec3 position = transform(motion, pivot_) - pivot_;
    if (!needs_rotation_) return quantities(position, linear, last_turn_, scale_);
    // With no scale to store, the rotation is that of the bone's own axes, which matters only where it has one.
    const bool along_bone =
        along_bone_ || (encoding_.scale == ScaleForm::None && squared_distortion(linear) > only_rounded);
    const dmat3 along = along_bone ? linear * axes_ : linear;
    // What has shrunk to nothing keeps its last rotation, so that it does not spin as it vanishes.
    if (linear != dmat3(0)) last_turn_ = along_bone ? rotation_of(along) * undo_axes_ : rotation_of(along);
    dvec3 scale = needs_scale_ ? signed_scale(along) : dvec3(1);
    if (encoding_.scale == ScaleForm::Uniform) scale = dvec3((std::abs(scale.x) + scale.y + scale.z) / 3);
    return quantities(position, linear, last_turn_, scale * scale_);
  }

 private:
  Quantities quantities(const dvec3& position, const dmat3& linear, dquat rotation, const dvec3& scale) {
    if (glm::dot(rotation, previous_) < 0) rotation = -rotation;
    previous_ = rotation;
    Quantities values{};
    put(values, quantity::position, position);
    put(values, quantity::quaternion, dvec4(rotation.x, rotation.y, rotation.z, rotation.w));
    put(values, quantity::scale, scale);
    for (int axis = 0; axis < 3; ++axis) put(values, quantity::axes + 3 * static_cast<size_t>(axis), linear[axis]);
    if (encoding_.present[quantity::packed]) values[quantity::packed] = pack_quaternion(rotation);
    if (encoding_.present[quantity::angle]) {
      const dvec3 axis(rotation.x, rotation.y, rotation.z);
      put(values, quantity::rotation_axis, normalized_or(axis, {0, 0, 1}));
      values[quantity::angle] = 2 * std::atan2(glm::length(axis), rotation.w);
    }
    return values;
  }

  dmat4 to_engine_;
  dmat4 to_world_;
  Encoding encoding_;
  dmat3 frame_{1};
  dmat3 axes_{1};
  dquat undo_axes_{1, 0, 0, 0};
  bool along_bone_ = false;
  bool needs_rotation_ = false;
  bool needs_scale_ = false;
  dvec3 pivot_{0};
  dvec3 scale_{1};
  dquat previous_{1, 0, 0, 0};
  dquat last_turn_{1, 0, 0, 0};
};

// Takes one channel's value from the quantities.
class ChannelEncoder {
 public:
  explicit ChannelEncoder(const AnimationChannel& channel)
      : index_(quantity_of(channel)),
        unit_(unit_of(channel)),
        component_(static_cast<int>(channel.component)),
        is_direction_(channel.mode == ChannelMode::Axis && !channel.scaled) {}

  float value(const Quantities& values) const {
    if (index_ == quantity::packed) return std::bit_cast<float>(static_cast<uint32_t>(values[index_]));
    if (!is_direction_) return static_cast<float>(index_ == quantity::angle ? values[index_] / unit_ : values[index_]);
    const size_t first = index_ - component_;
    return static_cast<float>(
        normalized_or({values[first], values[first + 1], values[first + 2]}, dvec3(0))[component_]);
  }

 private:
  size_t index_;
  double unit_;
  int component_;
  bool is_direction_;
};

float property_value(const Source& source, const std::string& name, size_t sample, int bone) {
  const auto found = source.properties.find(name);
  return found == source.properties.end() || bone < 0 ? 0 : found->second[sample * source.bones.size() + bone];
}

bool is_position(const AnimationChannel& channel) { return channel.mode == ChannelMode::Position; }

dvec3 centre_of(const Column& column, const Box& reach) {
  return reach.empty() ? dvec3(column.reference[3]) : (reach.min + reach.max) / 2.0;
}

void make_up_in_translations(const Rig& rig, const Timeline& timeline, std::span<const Box> reach, Bake& bake,
                             const Job& job) {
  const Layout& layout = bake.layout;
  const AnimationGrid& grid = layout.animation_grid;
  const BoneReader reader(bake);
  const dmat4 to_engine = layout.space.from_world();
  std::vector<dvec3> centres(grid.bones);
  for (size_t column = 0; column < grid.bones; ++column)
    centres[column] = centre_of(rig.columns[column], reach[column]);
  parallel_vectorised(job, timeline.samples.size(), slots_for_thread(grid.bones), [&](size_t begin, size_t end) {
    std::vector<dmat4> motions;
    std::vector<dmat4> played;
    for (size_t slot = begin + 1; slot <= end; ++slot) {
      rig.motions(std::span(timeline.samples).subspan(slot - 1, 1), 0, grid.bones, motions);
      reader.pose({slot, slot}, played);
      for (size_t column = 0; column < grid.bones; ++column) {
        const dvec3 wanted = transform_column(to_engine, transform_column(motions[column], centres[column]));
        const vec3 translation = wanted - dmat3(played[column]) * dvec3(transform_column(to_engine, centres[column]));
        const Texel at = grid.texel(slot, column);
        for (size_t texture = 0; texture < layout.animation.size(); ++texture) {
          vec4& texel = bake.animation_texel(texture, at);
          for (int index = 0; index < 4; ++index) {
            const AnimationChannel& channel = layout.animation[texture].channels[index];
            if (is_position(channel)) texel[index] = translation[static_cast<int>(channel.component)];
          }
        }
      }
    }
  });
}

Stretching stretching_of(const dmat4& motion, const dvec3& pivot, const Box& reach, double tolerance) {
  const dmat3 rotation = glm::mat3_cast(rotation_of(dmat3(motion)));
  const auto holds = [&](const dmat3& linear) {
    return largest_gap(motion, affine(linear, transform(motion, pivot) - linear * pivot), reach) <= tolerance;
  };
  if (holds(rotation)) return Stretching::Rigid;
  const dvec3 scale = glm::abs(signed_scale(dmat3(motion)));
  return holds(rotation * ((scale.x + scale.y + scale.z) / 3)) ? Stretching::Uniform : Stretching::Axes;
}

}  // namespace

Stretching least_stretching(const Rig& rig, const Timeline& timeline, std::span<const Box> reach, double tolerance,
                            const Job& job) {
  // A matrix is nearer to its rotation than its distortion is large, so below this a column is rigid for certain.
  std::vector<double> harmless;
  for (size_t column = 0; column < rig.columns.size(); ++column) {
    const Box& box = reach[column];
    const double lever = glm::distance(centre_of(rig.columns[column], box), dvec3(rig.columns[column].reference[3])) +
                         box.diagonal() / 2;
    harmless.push_back(lever > 0 ? std::pow(std::min(tolerance / lever, 1e-3), 2) : 0);
  }
  std::atomic<bool> scales = false;
  std::atomic<bool> shears = false;
  parallel_vectorised(
      job, timeline.samples.size(), slots_for_thread(rig.columns.size()), [&](size_t begin, size_t end) {
        std::vector<dmat4> motions;
        for (size_t slot = begin; slot < end && !shears; ++slot) {
          rig.motions(std::span(timeline.samples).subspan(slot, 1), 0, rig.columns.size(), motions);
          for (size_t column = 0; column < motions.size(); ++column) {
            if (reach[column].empty() || squared_distortion(dmat3(motions[column])) <= harmless[column]) continue;
            const Stretching needs =
                stretching_of(motions[column], rig.columns[column].reference[3], reach[column], tolerance);
            if (needs == Stretching::Uniform && !scales) scales = true;
            if (needs == Stretching::Axes) shears = true;
          }
        }
      });
  if (shears) return Stretching::Axes;
  return scales ? Stretching::Uniform : Stretching::Rigid;
}

bool keeps_pivots(const std::vector<AnimationTexture>& layout, const AnimationSettings& settings) {
  const auto remaps_positions = [](const AnimationTexture& texture) {
    return std::ranges::any_of(texture.channels,
                               [](const auto& channel) { return is_position(channel) && channel.remapped; });
  };
  return !settings.fold_pivots && steps_of(settings.precision) == 0 && std::ranges::none_of(layout, remaps_positions);
}

void encode_animation(const Rig& rig, const Timeline& timeline, std::span<const Box> reach, Bake& bake,
                      const Job& job) {
  const auto& textures = bake.layout.animation;
  const AnimationGrid& grid = bake.layout.animation_grid;
  const Encoding encoding = encoding_of(textures);
  const bool pivots = bake.layout.pivots;
  for (size_t file = 0; file < textures.size() / grid.texels; ++file)
    bake.animation.emplace_back(grid.width, grid.height);

  std::vector<ChannelEncoder> channels;
  for (const AnimationTexture& texture : textures) {
    for (const AnimationChannel& channel : texture.channels) channels.emplace_back(channel);
  }
  const auto store = [&](const Quantities& values, size_t slot, size_t column, size_t sample) {
    const Texel at = grid.texel(slot, column);
    for (size_t texture = 0; texture < textures.size(); ++texture) {
      vec4& texel = bake.animation_texel(texture, at);
      for (int index = 0; index < 4; ++index) {
        const AnimationChannel& channel = textures[texture].channels[index];
        texel[index] = channel.mode == ChannelMode::Property
                           ? property_value(*rig.source, channel.property, sample, rig.columns[column].bone)
                           : channels[4 * texture + index].value(values);
      }
    }
  };
  // A quaternion's sign follows the slot before it, so threads share out columns and not slots.
  parallel_for(job, grid.bones, grid.bones > 256 ? 16 : 4, [&](size_t begin, size_t end) {
    std::vector<ColumnEncoder> encoders;
    for (size_t column = begin; column < end; ++column) {
      auto& encoder = encoders.emplace_back(rig.columns[column], bake.layout.space, encoding, pivots);
      if (grid.precision == Precision::Half) encoder.round_pivot_to_half();
      store(encoder.reference(), 0, column, rig.source->reference_sample.value_or(timeline.samples.front()));
    }
    std::vector<dmat4> motions;
    for (size_t first = 0; first < timeline.samples.size(); first += slots_at_once) {
      if (job.cancelled) throw Cancelled();
      const auto samples =
          std::span(timeline.samples).subspan(first, std::min(slots_at_once, timeline.samples.size() - first));
      rig.motions(samples, begin, end, motions);
      vectorised([&] {
        auto motion = motions.begin();
        for (size_t at = 0; at < samples.size(); ++at) {
          for (size_t column = begin; column < end; ++column) {
            store(encoders[column - begin].moved(*motion++), 1 + first + at, column, samples[at]);
          }
        }
      });
    }
  });

  round_channels(bake, std::not_fn(is_position), job);
  if (!pivots && encoding.present[quantity::position]) make_up_in_translations(rig, timeline, reach, bake, job);
  round_channels(bake, is_position, job);
}

}  // namespace bonebake
