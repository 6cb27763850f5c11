#include "encode/sections.hpp"

#include <algorithm>
#include <iterator>
#include <numeric>
#include <set>
#include <tuple>

#include "base/error.hpp"

namespace bonebake {
namespace {

using Palette = std::vector<uint32_t>;  // sorted

Palette columns_of_face(const Mesh& mesh, const Influences& influences, size_t face) {
  std::set<uint32_t> columns;
  for (size_t corner = mesh.face_starts[face]; corner < mesh.face_starts[face + 1]; ++corner) {
    for (const Influence& influence : influences.of(mesh.corner_vertices[corner])) {
      if (influence.weight > 0) columns.insert(influence.bone);
    }
  }
  return {columns.begin(), columns.end()};
}

std::vector<Material> materials_of(const std::vector<Section>& sections, const std::vector<Material>& originals) {
  std::vector<Material> materials;
  std::set<std::string> taken;
  for (const Section& section : sections) {
    const Material original = originals.empty() ? Material{"Default"} : originals[section.material];
    Material& material = materials.emplace_back(original);
    for (int copy = 2; !taken.insert(material.name).second; ++copy) {
      material.name = original.name + "_" + std::to_string(copy);
    }
  }
  return materials;
}

}  // namespace

void split_into_sections(const Influences& influences, size_t limit, Bake& bake) {
  Mesh& mesh = bake.mesh;
  std::vector<Palette> needs(mesh.face_count());
  for (size_t face = 0; face < needs.size(); ++face) {
    needs[face] = columns_of_face(mesh, influences, face);
    require(needs[face].size() <= limit, "One face is moved by ", needs[face].size(), " bones, and a section holds ",
            limit, ". Raise section_bones, lower influences, or triangulate large faces.");
  }
  // Columns are in hierarchy order, so this keeps a limb's faces together.
  std::vector<size_t> faces(needs.size());
  std::iota(faces.begin(), faces.end(), 0);
  std::ranges::stable_sort(faces, {}, [&](size_t face) { return std::tie(mesh.face_materials[face], needs[face]); });

  auto& sections = bake.layout.sections;
  Palette joined;
  for (const size_t face : faces) {
    const auto takes_it = [&](const Section& section) {
      if (section.material != mesh.face_materials[face]) return false;
      joined.clear();
      std::ranges::set_union(section.palette, needs[face], std::back_inserter(joined));
      return joined.size() <= limit;
    };
    auto section = std::ranges::find_if(sections, takes_it);
    if (section == sections.end()) {
      section = sections.insert(section, {mesh.face_materials[face], needs[face]});
    } else {
      section->palette = joined;
    }
    mesh.face_materials[face] = static_cast<uint32_t>(section - sections.begin());
  }
  bake.materials = materials_of(sections, bake.materials);
}

}  // namespace bonebake
