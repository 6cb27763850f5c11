#include "play/error_meter.hpp"

#include <algorithm>
#include <cmath>

#include "base/error.hpp"
#include "base/vectorised.hpp"
#include "model/root_path.hpp"
#include "play/surface_gaps.hpp"

namespace bonebake {
namespace {

constexpr size_t vertices_for_thread = 16384;  // fewer are measured before a thread has started

double size_of(const Shape& shape) {
  Box box;
  for (const dvec3& position : shape.positions) box.add(position);
  return box.diagonal();
}

// For each of our vertices, how far it is from their surface. With `both_ways`, a face that only they have counts
// against our nearest vertex. A mesh that has vanished is off by its own size.
std::vector<double> surface_distances(const Shape& ours, const Shape& theirs, bool both_ways) {
  std::vector<double> distances(ours.positions.size(), size_of(ours));
  if (theirs.triangles.empty() || ours.triangles.empty()) return distances;
  const Surface their_surface(theirs);
  for (size_t vertex = 0; vertex < distances.size(); ++vertex) {
    distances[vertex] = their_surface.closest(ours.positions[vertex]).distance;
  }
  if (!both_ways) return distances;
  const Surface our_surface(ours);
  for (const uvec3& triangle : theirs.triangles) {
    for (int corner = 0; corner < 3; ++corner) {
      const SurfacePoint nearest = our_surface.closest(theirs.positions[triangle[corner]]);
      distances[nearest.vertices.x] = std::max(distances[nearest.vertices.x], nearest.distance);
    }
  }
  return distances;
}

}  // namespace

size_t TruePose::size() const {
  size_t sum = 0;
  for (const Shape& shape : shapes) sum += shape.positions.size() + shape.triangles.size();
  return sum;
}

ErrorMeter::ErrorMeter(const Player& player, const JointClips* joints)
    : player_(player), joints_(joints), largest_(player.rest().size(), 0) {
  require(joints == nullptr || (joints->columns.size() == player.bake().layout.animation_grid.bones &&
                                joints->clips.size() == player.bake().layout.clips.size()),
          "The joint clips do not have the bones and clips that the report gives. The files are from different bakes: "
          "bake again.");
  for (const BakedObject& object : player.bake().layout.objects) {
    // A sum that wrapped round could pass for the right one.
    starts_.push_back(starts_.back() + std::min<size_t>(object.vertices, std::numeric_limits<uint32_t>::max()));
  }
  require(starts_.back() == largest_.size(), "The mesh has ", largest_.size(), " vertices but the report lists ",
          starts_.back(), ". The files are from different bakes: bake again.");
  bindings_.resize(starts_.size() - 1);
  by_object_.resize(starts_.size() - 1);
  by_clip_.resize(player.bake().layout.clips.size());
  result_.diagonal = player.rest_bounds().diagonal();
}

Shape ErrorMeter::baked_shape(size_t object) const {
  const Mesh& mesh = player_.bake().mesh;
  Shape baked;
  const auto first = static_cast<uint32_t>(starts_[object]);
  for (size_t vertex = first; vertex < starts_[object + 1]; ++vertex) {
    baked.positions.emplace_back(mesh.positions[vertex]);
  }
  for (const uvec3& triangle : mesh.triangles) {
    const auto inside = [&](uint32_t vertex) { return vertex >= first && vertex < starts_[object + 1]; };
    if (inside(triangle.x) && inside(triangle.y) && inside(triangle.z)) baked.triangles.push_back(triangle - first);
  }
  return baked;
}

void ErrorMeter::bind(size_t object, const Shape& reference) {
  require(object < bindings_.size(), "The bake has no such object.");
  Binding binding{Surface(reference).match(baked_shape(object)), {}, reference.positions.size()};
  const dmat4 to_engine = player_.bake().layout.space.from_world();
  for (const SurfacePoint& point : binding.points) {
    binding.at_rest.push_back(transform(to_engine, point.on(reference.positions)));
  }
  bindings_[object] = std::move(binding);
}

// `distance_of` takes a vertex's number within the object.
template <typename Distance>
void ErrorMeter::note_each(size_t clip, double at, size_t object, const Job& job, const Distance& distance_of) {
  const size_t first = starts_[object];
  const size_t count = starts_[object + 1] - first;
  const double scale = player_.bake().layout.space.scale;
  std::vector<Tally> tallies(divide_up(count, vertices_for_thread));
  parallel_vectorised(job, count, vertices_for_thread, [&](size_t begin, size_t end) {
    Tally tally;
    for (size_t own = begin; own < end; ++own) {
      if (player_.drawn()[first + own] == 0) continue;
      const double distance = distance_of(own);
      largest_[first + own] = std::max(largest_[first + own], static_cast<float>(distance * scale));
      tally.add(first + own, distance);
    }
    tallies[begin / vertices_for_thread] = tally;
  });
  for (const Tally& tally : tallies) note(tally, clip, at, object);
}

void ErrorMeter::add(std::span<const TruePose* const> poses, const Job& job) {
  const Layout& layout = player_.bake().layout;
  for (const TruePose* pose : poses) {
    require(pose != nullptr && pose->clip < layout.clips.size() && pose->at >= 0 &&
                pose->at < static_cast<double>(layout.clips[pose->clip].samples) && !pose->shapes.empty() &&
                pose->shapes.size() == bindings_.size(),
            "The pose to compare is not one of this bake's.");
  }
  if (!layout.stepped) {
    for (const TruePose* pose : poses) add_by_vertex(*pose, job);
    return;
  }
  std::vector<std::vector<std::optional<double>>> gaps(poses.size());
  parallel_for(job, poses.size(), 1, [&](size_t index, size_t) {
    const Cursor cursor = cursor_at(layout.clips[poses[index]->clip], poses[index]->at, true);
    Shape played{player_.positions(player_.pose(cursor)), player_.bake().mesh.triangles};
    const dmat4 to_world = layout.space.to_world();
    for (dvec3& position : played.positions) position = transform(to_world, position);
    gaps[index] = surface_gaps(played, poses[index]->shapes.front());
  });
  for (size_t index = 0; index < poses.size(); ++index) add_gaps(*poses[index], gaps[index]);
}

Pose ErrorMeter::pose_at(size_t clip, double at) const {
  const Clip& played = player_.bake().layout.clips[clip];
  if (joints_ == nullptr) return player_.pose(cursor_at(played, at, false));
  const auto frames = joints_->frames(clip, at / static_cast<double>(std::max<size_t>(played.intervals(), 1)));
  return carried(joints_->columns, frames);
}

void ErrorMeter::add_by_vertex(const TruePose& truth, const Job& job) {
  const Layout& layout = player_.bake().layout;
  const auto& [clip, at, shapes] = truth;
  const Clip& played = layout.clips[clip];
  const dmat4 to_world = layout.space.to_world() * root_at(played, at);
  Pose pose = pose_at(clip, at);
  for (dmat4& bone : std::span(pose).first(pose.size() - layout.morphs.size())) bone = after(to_world, bone);
  for (size_t object = 0; object < shapes.size(); ++object) {
    const Shape& shape = shapes[object];
    const Binding& binding = bindings_[object];
    const size_t first = starts_[object];
    const size_t count = starts_[object + 1] - first;
    const bool bound = !binding.points.empty();
    const auto ours = [&](size_t own) {
      return player_.move(pose, first + own, bound ? binding.at_rest[own] : dvec3(player_.rest()[first + own]));
    };
    if (shape.positions.size() == (bound ? binding.source_vertices : count)) {
      note_each(clip, at, object, job, [&](size_t own) {
        return glm::distance(ours(own), bound ? binding.points[own].on(shape.positions) : shape.positions[own]);
      });
    } else {
      Shape moved{std::vector<dvec3>(count), baked_shape(object).triangles};
      for (size_t own = 0; own < count; ++own) moved.positions[own] = ours(own);
      const auto distances = surface_distances(moved, shape, !bound);
      note_each(clip, at, object, job, [&](size_t own) { return distances[own]; });
    }
    // A mesh that was baked without faces has no vertex to blame.
    if (!shape.triangles.empty() && baked_shape(object).triangles.empty()) {
      Tally whole;
      whole.add(0, size_of(shape));
      note(whole, clip, at, object);
    }
  }
  ++result_.poses;
}

void ErrorMeter::add_gaps(const TruePose& truth, std::span<const std::optional<double>> gaps) {
  const double scale = player_.bake().layout.space.scale;
  for (size_t object = 0; object < by_object_.size(); ++object) {
    Tally tally;
    for (size_t vertex = starts_[object]; vertex < starts_[object + 1]; ++vertex) {
      const std::optional<double> gap = gaps[vertex];
      if (!gap) continue;
      largest_[vertex] = std::max(largest_[vertex], static_cast<float>(*gap * scale));
      tally.add(vertex, *gap);
    }
    note(tally, truth.clip, truth.at, object);
  }
  ++result_.poses;
}

void ErrorMeter::note(const Tally& tally, size_t clip, double at, size_t object) {
  if (tally.count == 0) return;
  const Layout& layout = player_.bake().layout;
  const Clip& played = layout.clips[clip];
  const double scale = layout.space.scale;
  const double error = tally.largest * scale;
  const auto keep_if_worst = [&](Measurement& worst, bool is_first) {
    if (error <= worst.max && !is_first) return;
    worst.max = error;
    worst.clip = played.name;
    worst.frame = played.source_start + at * played.source_step;
    worst.object = layout.objects[object].name;
    worst.vertex = tally.vertex;
  };
  keep_if_worst(result_, count_ == 0);
  keep_if_worst(by_object_[object], by_object_[object].clip.empty());
  by_clip_[clip] = std::max(by_clip_[clip], error);
  squares_ += tally.squares * scale * scale;
  count_ += static_cast<double>(tally.count);
}

std::vector<double> ErrorMeter::by_object() const {
  std::vector<double> errors(by_object_.size());
  std::ranges::transform(by_object_, errors.begin(), &Measurement::max);
  return errors;
}

Measurement ErrorMeter::worst_of(size_t object) const {
  Measurement worst = by_object_.at(object);
  worst.diagonal = result_.diagonal;
  return worst;
}

Measurement ErrorMeter::result() const {
  Measurement result = result_;
  result.rms = count_ > 0 ? std::sqrt(squares_ / count_) : 0;
  return result;
}

}  // namespace bonebake
