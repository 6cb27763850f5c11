#include "figure.hpp"

#include <algorithm>
#include <cmath>

#include "io/load.hpp"
#include "io/report.hpp"
#include "io/textures.hpp"
#include "play/player.hpp"

namespace bonebake {
namespace {

dmat4 posed(const dmat4& rigid, const dmat4& rest, Stretch stretch, Random& random) {
  const dvec3 size = random.point(0.5, 1.5);
  const dmat4 scale(dmat3(size.x, 0, 0, 0, size.y, 0, 0, 0, size.z));
  switch (stretch) {
    case Stretch::None:
      return rigid * rest;
    case Stretch::Uniform:
      return rigid * rest * dmat4(dmat3(size.x));
    case Stretch::BoneAxes:
      return rigid * rest * scale;
    case Stretch::MeshAxes:
      return rigid * scale * rest;
    default:
      return scale * rigid * rest;
  }
}

}  // namespace

Mesh mesh_of(const std::vector<vec3>& positions, const std::vector<uvec3>& triangles) {
  Mesh mesh{.positions = positions, .triangles = triangles};
  for (const uvec3& triangle : triangles) {
    const vec3 origin = positions[triangle.x];
    const vec3 normal = glm::normalize(glm::cross(positions[triangle.y] - origin, positions[triangle.z] - origin));
    mesh.corner_vertices.insert(mesh.corner_vertices.end(), {triangle.x, triangle.y, triangle.z});
    mesh.corner_normals.insert(mesh.corner_normals.end(), 3, normal);
    mesh.face_starts.push_back(static_cast<uint32_t>(mesh.corner_vertices.size()));
    mesh.face_materials.push_back(0);
    mesh.face_smooth.push_back(1);
  }
  return mesh;
}

Figure::Figure(const Recipe& recipe) : poses(recipe.samples * recipe.bones) {
  Random random(recipe.seed);
  source.armature = "Rig";
  source.poses = poses;
  source.takes = {{.name = "Turn", .samples = recipe.samples, .source_start = 10, .source_step = 2}};
  source.bones.resize(recipe.bones);
  for (size_t sample = 0; sample < recipe.samples; ++sample) {
    source.armature_world.emplace_back(affine(dmat3(2), {1, 0.125 * static_cast<double>(sample % 8), -0.5}));
  }
  for (size_t bone = 0; bone < recipe.bones; ++bone) {
    const dmat3 axes = glm::mat3_cast(random.rotation());
    const mat4 rest = affine(axes, random.point());
    source.bones[bone] = {.name = "Bone" + std::to_string(bone), .parent = static_cast<int>(bone) - 1, .rest = rest};
    const dvec3 axis = glm::normalize(random.point());
    const double speed = random.between(0.5, 1.2);
    for (size_t sample = 0; sample < recipe.samples; ++sample) {
      const dmat3 turn = glm::mat3_cast(glm::angleAxis(speed * static_cast<double>(sample), axis));
      pose(sample, bone) = Affine(posed(affine(turn, random.point(-0.3, 0.3)), rest, recipe.stretch, random));
    }
  }

  // The first two vertices fix the mesh's size, which the errors are measured against.
  std::vector<vec3> positions{vec3(-1), vec3(1)};
  std::vector<uvec3> triangles;
  for (uint32_t vertex = 2; vertex < recipe.vertices; ++vertex) {
    positions.emplace_back(random.point());
    triangles.emplace_back(vertex - 2, vertex - 1, vertex);
  }
  source.parts = {{.name = "Body", .mesh = mesh_of(positions, triangles), .world = source.armature_world}};
  std::vector<std::vector<std::pair<uint32_t, float>>> weights(recipe.vertices);
  for (auto& own : weights) {
    const size_t first = random.below(recipe.bones);
    const size_t count = 1 + random.below(std::min(recipe.influences, recipe.bones));
    for (size_t rank = 0; rank < count; ++rank) {
      own.emplace_back((first + rank) % recipe.bones, random.between(0.05, 1));
    }
  }
  paint(weights);
}

void Figure::paint(const std::vector<std::vector<std::pair<uint32_t, float>>>& by_vertex) {
  Weights& weights = part().weights = {};
  for (const auto& own : by_vertex) {
    for (const auto& [bone, value] : own) {
      weights.bones.push_back(bone);
      weights.values.push_back(value);
    }
    weights.starts.push_back(static_cast<uint32_t>(weights.bones.size()));
  }
}

dmat4 Figure::skinning(size_t sample, size_t vertex) const {
  const Weights& weights = source.parts.front().weights;
  dmat4 sum(0);
  double total = 0;
  for (size_t entry = weights.starts[vertex]; entry < weights.starts[vertex + 1]; ++entry) {
    const size_t bone = weights.bones[entry];
    const double weight = weights.values[entry];
    sum += dmat4(poses[sample * source.bones.size() + bone]) * glm::inverse(dmat4(source.bones[bone].rest)) * weight;
    total += weight;
  }
  return dmat4(source.armature_world[sample]) * sum / total;
}

std::vector<dvec3> Figure::deformed(size_t sample) const {
  std::vector<dvec3> points;
  for (const vec3& position : source.parts.front().mesh.positions) {
    points.emplace_back(skinning(sample, points.size()) * dvec4(position, 1));
  }
  return points;
}

Bake Figure::baked(const Settings& settings, unsigned threads) const {
  Job job{threads};
  return bake_bones(source, settings, job).bake;
}

dvec3 in_engine(const dvec3& point, const EngineSpace& space) {
  const double x = space.invert[0] ? -point.x : point.x;
  const double y = space.invert[1] ? -point.y : point.y;
  const double z = space.invert[2] ? -point.z : point.z;
  const std::array<dvec3, 6> orders{{{x, y, z}, {x, z, y}, {y, x, z}, {y, z, x}, {z, x, y}, {z, y, x}}};
  return orders.at(static_cast<size_t>(space.order)) * space.scale;
}

double playback_error(const Figure& figure, const Bake& bake) {
  const Player player(bake);
  const Clip& clip = bake.layout.clips.front();
  double worst = 0;
  for (size_t sample = 0; sample < clip.samples; ++sample) {
    const auto played = player.positions(player.pose(clip.first_slot + sample));
    const auto wanted = figure.deformed(sample);
    for (size_t vertex = 0; vertex < wanted.size(); ++vertex) {
      const double gap = glm::distance(played.at(vertex), in_engine(wanted[vertex], bake.layout.space));
      if (std::isnan(gap)) return gap;
      worst = std::max(worst, gap);
    }
  }
  return worst / player.rest_bounds().diagonal();
}

std::vector<AnimationTexture> textures_of(const std::vector<AnimationChannel>& channels) {
  std::vector<AnimationTexture> textures;
  for (size_t index = 0; index < channels.size(); ++index) {
    if (index % 4 == 0) textures.push_back({"Motion" + std::to_string(index / 4)});
    textures.back().channels.at(index % 4) = channels[index];
  }
  return textures;
}

std::vector<AnimationChannel> channels_for(Turn turn, Stretch stretch) {
  constexpr std::array components{Component::X, Component::Y, Component::Z};
  std::vector<AnimationChannel> channels;
  channels.reserve(12);
  for (const Component component : components) channels.push_back({ChannelMode::Position, component});
  if (turn == Turn::Axes) {
    for (const Component axis : components) {
      for (const Component component : components) {
        channels.push_back({.mode = ChannelMode::Axis, .component = component, .axis = axis, .scaled = true});
      }
    }
    return channels;
  }
  if (turn == Turn::Packed) channels.push_back({.mode = ChannelMode::Rotation, .quaternion = QuaternionPart::Packed});
  for (uint8_t part = 0; part < 4 && turn != Turn::Packed; ++part) {
    channels.push_back({.mode = ChannelMode::Rotation,
                        .rotation = turn == Turn::Quaternion ? RotationMode::Quaternion : RotationMode::AxisAngle,
                        .quaternion = QuaternionPart{part},
                        .axis_angle = AxisAnglePart{part}});
  }
  for (const Component component : components) {
    if (stretch == Stretch::None || (stretch == Stretch::Uniform && component != Component::X)) break;
    channels.push_back({.mode = ChannelMode::Scale,
                        .component = component,
                        .scale_axes = stretch == Stretch::BoneAxes ? ScaleAxes::Bone : ScaleAxes::Mesh});
  }
  return channels;
}

std::vector<std::string> files_of(const Bake& bake) {
  std::vector<std::string> files;
  for (const TextureFile& texture : texture_files(bake.layout)) files.push_back(write_texture(bake, texture));
  return files;
}

Bake stored_and_loaded(const Bake& bake) {
  return load_bake(read_report(write_report({bake.layout})), 0, bake.mesh, files_of(bake));
}

}  // namespace bonebake
