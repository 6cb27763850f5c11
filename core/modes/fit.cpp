#include "modes/fit.hpp"

#include <algorithm>

#include "base/error.hpp"
#include "encode/channel_layouts.hpp"
#include "modes/vertices.hpp"

namespace bonebake {

Decomposition fit_bones(const MeshMotion& motion, const Settings& settings, Job& job) {
  validate(settings);
  return decompose(motion, settings.skin.fit_bones, influence_count(skinning_layout(settings.skin)), job);
}

BakeResult bake_fitted(Source source, const Decomposition& fitted, std::span<const vec3> normals,
                       const Settings& settings, Job& job) {
  const Mesh joined = recorded(source, {}, {}, {}).mesh;
  require(joined.positions.size() == fitted.rest.size(), "The fit is not of these meshes.");
  const std::vector<vec3> at_rest = rest_normals(fitted, joined.corner_vertices, normals, job);
  source.armature_world.assign(fitted.poses.size() / fitted.bones.size(), mat4(1));
  size_t vertex = 0;
  size_t corner = 0;
  for (Part& part : source.parts) {
    part.mesh = transformed(part.mesh, part.world.front());
    part.world = source.armature_world;
    part.weights = {};
    for (vec3& normal : part.mesh.corner_normals) normal = at_rest[corner++];
    for (vec3& position : part.mesh.positions) {
      for (size_t entry = fitted.weights.starts[vertex]; entry < fitted.weights.starts[vertex + 1]; ++entry) {
        part.weights.bones.push_back(fitted.weights.bones[entry]);
        part.weights.values.push_back(fitted.weights.values[entry]);
      }
      part.weights.starts.push_back(static_cast<uint32_t>(part.weights.bones.size()));
      position = fitted.rest[vertex++];
    }
  }
  for (const mat4& rest : fitted.bones) {
    const std::string number = std::to_string(source.bones.size());
    source.bones.push_back(
        {.name = "Fit." + std::string(3 - std::min<size_t>(number.size(), 3), '0') + number, .rest = rest});
  }
  const std::vector<Affine> poses(fitted.poses.begin(), fitted.poses.end());
  source.poses = poses;
  return bake_bones(source, settings, job);
}

}  // namespace bonebake
