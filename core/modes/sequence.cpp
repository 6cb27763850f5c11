#include "modes/sequence.hpp"

#include <algorithm>

#include "base/error.hpp"
#include "sequence/cloud.hpp"

namespace bonebake {
namespace {

constexpr size_t max_texels = size_t{1} << 26U;  // about 4 GB while they are encoded

void check_texels(size_t vertices, size_t samples, const Settings& settings) {
  const AnimationSettings& animation = settings.animation;
  const size_t area = animation.max_width * animation.max_height;
  require(vertices <= std::min(area, max_texels) / std::max<size_t>(samples, 1), samples, " frames of at least ",
          vertices, " vertices are more than the limit of ", std::min(area, max_texels),
          " texels. Set sequence_triangles to a smaller budget, or raise frame_range_custom_step",
          area < max_texels ? ", animation_tex_max_width or animation_tex_max_height." : ".");
}

}  // namespace

void check_sequence_size(size_t triangles, size_t samples, const Settings& settings) {
  check_texels(2 * triangles, samples, settings);
}

BakeResult bake_sequence(std::span<const Soup> frames, const Source& source, const std::string& name,
                         const Settings& settings, Job& job) {
  validate(settings);
  const Cloud cloud = [&] {
    const CloudPlan plan = plan_cloud(frames, std::max<size_t>(source.materials.size(), 1), job);
    check_texels(plan.vertex_count(), frames.size(), settings);
    return arrange_cloud(frames, plan, job);
  }();
  VertexSource arranged{cloud.mesh,   source.materials, {{name, cloud.mesh.positions.size()}},
                        source.takes, cloud.positions,  cloud.normals};
  if (!settings.animation.attribute.empty()) arranged.values = cloud.values;
  arranged.stepped = true;
  return bake_vertices(arranged, settings, job);
}

}  // namespace bonebake
