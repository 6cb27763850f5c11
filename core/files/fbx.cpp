#include <ufbx.h>

#include <algorithm>
#include <memory>
#include <set>

#include "base/error.hpp"
#include "files/source_file.hpp"
#include "skin/influences.hpp"

namespace bonebake {
namespace {

std::string text_of(const ufbx_string& text) { return {text.data, text.length}; }
dvec3 vector_of(const ufbx_vec3& vector) { return {vector.x, vector.y, vector.z}; }

dmat4 matrix_of(const ufbx_matrix& matrix) {
  return affine({vector_of(matrix.cols[0]), vector_of(matrix.cols[1]), vector_of(matrix.cols[2])},
                vector_of(matrix.cols[3]));
}

// A channel passes through its shapes in turn, each at its own weight, and through the bare mesh at 0.
void add_shape_weights(const ufbx_blend_channel& channel, double weight, std::vector<double>& to) {
  std::vector<std::pair<double, size_t>> stops{{0, SIZE_MAX}};
  for (const ufbx_blend_keyframe& key : channel.keyframes) {
    stops.emplace_back(key.target_weight, to.size());
    to.push_back(0);
  }
  if (stops.size() < 2) return;
  std::ranges::sort(stops);
  size_t next = 1;
  while (next + 1 < stops.size() && stops[next].first < weight) ++next;
  const double span = stops[next].first - stops[next - 1].first;
  const double share = span > 0 ? (weight - stops[next - 1].first) / span : 0;
  if (stops[next - 1].second != SIZE_MAX) to[stops[next - 1].second] = 1 - share;
  if (stops[next].second != SIZE_MAX) to[stops[next].second] = share;
}

FilePose fbx_pose(const ufbx_scene& scene, const FileMoment& moment) {
  require(moment.animation < static_cast<int>(scene.anim_stacks.count), "The file has no such take.");
  const ufbx_anim* take = moment.animation < 0 ? nullptr : scene.anim_stacks[moment.animation]->anim;
  FilePose pose;
  for (const ufbx_node* node : scene.nodes) {
    const ufbx_transform local =
        take != nullptr ? ufbx_evaluate_transform(take, node, moment.time) : node->local_transform;
    const dmat4 matrix = matrix_of(ufbx_transform_to_matrix(&local));
    pose.nodes.push_back(node->parent != nullptr ? pose.nodes.at(node->parent->typed_id) * matrix : matrix);
    if (node->mesh == nullptr) continue;
    std::vector<double>& weights = pose.morphs.emplace_back();
    for (const ufbx_blend_deformer* deformer : node->mesh->blend_deformers) {
      for (const ufbx_blend_channel* channel : deformer->channels) {
        add_shape_weights(*channel,
                          take != nullptr ? ufbx_evaluate_blend_weight(take, channel, moment.time) : channel->weight,
                          weights);
      }
    }
  }
  return pose;
}

void add_skin(const ufbx_skin_deformer& skin, FileMesh& mesh) {
  for (const ufbx_skin_cluster* cluster : skin.clusters) {
    mesh.binds.push_back({cluster->bone_node->typed_id, matrix_of(cluster->geometry_to_bone)});
  }
  mesh.binds.push_back(mesh.place);  // for vertices without a weight
  std::vector<Influence> influences;
  for (size_t vertex = 0; vertex < mesh.positions.size(); ++vertex) {
    const ufbx_skin_vertex own = vertex < skin.vertices.count ? skin.vertices[vertex] : ufbx_skin_vertex{};
    influences.clear();
    for (const ufbx_skin_weight& each : std::span(skin.weights.data + own.weight_begin, own.num_weights)) {
      if (each.weight > 1e-30) influences.push_back({each.cluster_index, each.weight});
    }
    if (influences.empty()) influences.push_back({static_cast<uint32_t>(skin.clusters.count), 1});
    append_vertex(mesh.weights, influences);
    mesh.dual_quaternion_shares.push_back(static_cast<float>(own.dq_weight));
  }
  if (std::ranges::all_of(mesh.dual_quaternion_shares, [](float share) { return share == 0; }))
    mesh.dual_quaternion_shares.clear();
}

FileMesh mesh_on(const ufbx_node& node) {
  const ufbx_mesh& from = *node.mesh;
  FileMesh mesh{text_of(from.name), {node.typed_id, matrix_of(node.geometry_to_node)}};
  for (const ufbx_vec3& position : from.vertices) mesh.positions.emplace_back(vector_of(position));
  for (const ufbx_face& face : from.faces)
    mesh.faces.push_back(face_key({from.vertex_indices.data + face.index_begin, face.num_indices}));
  std::ranges::sort(mesh.faces);
  if (from.skin_deformers.count > 0) add_skin(*from.skin_deformers[0], mesh);
  for (const ufbx_blend_deformer* deformer : from.blend_deformers) {
    for (const ufbx_blend_channel* channel : deformer->channels) {
      for (const ufbx_blend_keyframe& key : channel->keyframes) {
        MorphTarget& target = mesh.targets.emplace_back();
        const ufbx_blend_shape& shape = *key.shape;
        target.name = text_of(channel->keyframes.count > 1 ? shape.name : channel->name);
        for (size_t at = 0; at < shape.num_offsets; ++at) {
          if (shape.offset_vertices[at] >= mesh.positions.size()) continue;
          target.vertices.push_back(shape.offset_vertices[at]);
          target.offsets.emplace_back(vector_of(shape.position_offsets[at]) *
                                      (at < shape.offset_weights.count ? shape.offset_weights[at] : 1));
        }
      }
    }
  }
  return mesh;
}

// The nodes that an element's keys move or deform.
std::vector<size_t> nodes_of(const ufbx_scene& scene, const ufbx_element* element) {
  if (element->type == UFBX_ELEMENT_NODE) return {element->typed_id};
  std::vector<size_t> nodes;
  for (const ufbx_node* node : scene.nodes) {
    if (element->type != UFBX_ELEMENT_BLEND_CHANNEL || node->mesh == nullptr) continue;
    for (const ufbx_blend_deformer* deformer : node->mesh->blend_deformers) {
      const auto is_it = [&](const ufbx_blend_channel* channel) { return &channel->element == element; };
      if (std::any_of(deformer->channels.begin(), deformer->channels.end(), is_it)) nodes.push_back(node->typed_id);
    }
  }
  return nodes;
}

FileAnimation animation_of(const ufbx_scene& scene, const ufbx_anim_stack& take, std::set<std::string>& ignored) {
  FileAnimation animation{
      text_of(take.name), take.time_begin, take.time_end, {}, std::vector<uint8_t>(scene.nodes.count)};
  animation.frame_rate = scene.settings.frames_per_second;
  std::set<double> keys;
  for (const ufbx_anim_layer* layer : take.layers) {
    for (const ufbx_anim_prop& property : layer->anim_props) {
      const std::string name = text_of(property.prop_name);
      const bool is_look = name == "Visibility" || property.element->type == UFBX_ELEMENT_MATERIAL ||
                           property.element->type == UFBX_ELEMENT_TEXTURE;
      const std::vector<size_t> nodes = is_look ? std::vector<size_t>() : nodes_of(scene, property.element);
      for (const ufbx_anim_curve* curve : property.anim_value->curves) {
        if (curve == nullptr || curve->keyframes.count == 0) continue;
        for (const size_t node : nodes) animation.keyed[node] = 1;
        if (curve->min_value == curve->max_value) continue;
        if (is_look) ignored.insert(text_of(property.element->name) + ": " + name);
        for (const ufbx_keyframe& key : curve->keyframes) {
          if (!nodes.empty()) keys.insert(key.time);
        }
      }
    }
  }
  // Some exporters give a take no span.
  if (animation.end <= animation.start && !keys.empty())
    std::tie(animation.start, animation.end) = std::pair(*keys.begin(), *keys.rbegin());
  animation.end = std::max(animation.start, animation.end);
  animation.keys.assign(keys.lower_bound(animation.start), keys.upper_bound(animation.end));
  return animation;
}

}  // namespace

SourceFile read_fbx(std::string_view bytes) {
  ufbx_load_opts options{};
  options.file_format = UFBX_FILE_FORMAT_FBX;
  options.ignore_embedded = true;
  options.target_axes = ufbx_axes_right_handed_z_up;
  options.target_unit_meters = 1;
  // With these, each of FBX's kinds of scale inheritance is a plain product of matrices.
  options.inherit_mode_handling = UFBX_INHERIT_MODE_HANDLING_HELPER_NODES;
  ufbx_error error;
  const std::shared_ptr<ufbx_scene> scene(ufbx_load_memory(bytes.data(), bytes.size(), &options, &error),
                                          ufbx_free_scene);
  if (!scene) fail(text_of(error.description));
  SourceFile file{.frame_rate = scene->settings.frames_per_second};
  for (const ufbx_node* node : scene->nodes) {
    file.nodes.push_back(
        {text_of(node->name), node->parent != nullptr ? static_cast<int>(node->parent->typed_id) : -1});
    if (node->mesh != nullptr) file.meshes.push_back(mesh_on(*node));
  }
  std::set<std::string> ignored;
  for (const ufbx_cache_deformer* cache : scene->cache_deformers)
    ignored.insert(text_of(cache->name) + ": geometry cache");
  for (const ufbx_anim_stack* take : scene->anim_stacks)
    file.animations.push_back(animation_of(*scene, *take, ignored));
  file.ignored.assign(ignored.begin(), ignored.end());
  file.pose = [scene](const FileMoment& moment) { return fbx_pose(*scene, moment); };
  return file;
}

}  // namespace bonebake
