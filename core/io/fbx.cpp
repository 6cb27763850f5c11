#include "io/fbx.hpp"

#include <algorithm>
#include <unordered_map>

#include "io/fbx_node.hpp"

namespace bonebake {
namespace {

using namespace std::string_literals;

constexpr int64_t scene_root_id = 0;
constexpr int64_t document_id = 1000;
constexpr int64_t geometry_id = 1001;
constexpr int64_t model_id = 1002;
constexpr int64_t first_material_id = 2000;  // each takes three: material, texture, image

bool is_y_up(const EngineSpace& space) { return space.source_axis(1) == 2; }

std::string object_name(std::string name, const char* kind) {
  // These two bytes part the name from the kind.
  std::ranges::replace_if(name, [](char letter) { return letter == '\0' || letter == '\1'; }, '_');
  return name + "\0\1"s + kind;
}

template <typename Vector>
std::vector<double> flattened(const std::vector<Vector>& vectors) {
  std::vector<double> numbers;
  numbers.reserve(vectors.size() * Vector::length());
  for (const Vector& vector : vectors) {
    for (int index = 0; index < Vector::length(); ++index) numbers.push_back(vector[index]);
  }
  return numbers;
}

std::vector<double> flattened(const std::vector<vec3>& vectors, const dmat3& matrix) {
  std::vector<dvec3> moved;
  moved.reserve(vectors.size());
  for (const vec3& vector : vectors) moved.push_back(matrix * dvec3(vector));
  return flattened(moved);
}

std::vector<int32_t> counting(size_t count) {
  std::vector<int32_t> numbers(count);
  for (size_t index = 0; index < count; ++index) numbers[index] = static_cast<int32_t>(index);
  return numbers;
}

struct Edges {
  std::vector<int32_t> first_corners;
  std::vector<int32_t> smooth;
};

// FBX names an edge by the first corner that starts it.
Edges edges_of(const Mesh& mesh) {
  const auto key = [](uint32_t a, uint32_t b) { return static_cast<uint64_t>(std::min(a, b)) << 32U | std::max(a, b); };
  Edges edges;
  std::unordered_map<uint64_t, size_t> indices;
  for (size_t face = 0; face < mesh.face_count(); ++face) {
    const uint32_t begin = mesh.face_starts[face];
    const uint32_t end = mesh.face_starts[face + 1];
    for (uint32_t corner = begin; corner < end; ++corner) {
      const uint64_t edge =
          key(mesh.corner_vertices[corner], mesh.corner_vertices[corner + 1 < end ? corner + 1 : begin]);
      const auto [entry, added] = indices.try_emplace(edge, edges.smooth.size());
      if (added) {
        edges.first_corners.push_back(static_cast<int32_t>(corner));
        edges.smooth.push_back(1);
      }
      if (mesh.face_smooth[face] == 0) edges.smooth[entry->second] = 0;
    }
  }
  for (const uvec2& edge : mesh.sharp_edges) {
    if (const auto entry = indices.find(key(edge.x, edge.y)); entry != indices.end()) edges.smooth[entry->second] = 0;
  }
  return edges;
}

void add_header(FbxNode& root, const Layout& layout, const std::string& generator) {
  FbxNode& header = root.add("FBXHeaderExtension");
  header.add("FBXHeaderVersion", 1003);
  header.add("FBXVersion", FbxNode::version);
  header.add("EncryptionType", 0);
  header.add("Creator", generator);
  add_fbx_identity(root);
  root.add("Creator", generator);

  FbxNode& settings = root.add("GlobalSettings");
  settings.add("Version", 1000);
  FbxNode& properties = settings.add("Properties70");
  const auto add_axis = [&](const std::string& name, int32_t axis, int32_t sign) {
    properties.add("P", name, "int", "Integer", "", axis);
    properties.add("P", name + "Sign", "int", "Integer", "", sign);
  };
  const bool y_up = is_y_up(layout.space);
  add_axis("UpAxis", y_up ? 1 : 2, 1);
  add_axis("FrontAxis", y_up ? 2 : 1, y_up ? 1 : -1);
  add_axis("CoordAxis", 0, 1);
  add_axis("OriginalUpAxis", y_up ? 1 : 2, 1);
  for (const char* name : {"UnitScaleFactor", "OriginalUnitScaleFactor"}) {
    properties.add("P", name, "double", "Number", "", 100 / layout.space.scale);  // centimetres in one unit
  }

  FbxNode& documents = root.add("Documents");
  documents.add("Count", 1);
  documents.add("Document", document_id, "Scene", "Scene").add("RootNode", scene_root_id);
  root.add("References");
}

void add_definitions(FbxNode& root, const std::vector<Material>& materials) {
  const auto slots = static_cast<int32_t>(materials.size());
  const auto images =
      static_cast<int32_t>(std::ranges::count_if(materials, [](auto& each) { return !each.image.empty(); }));
  FbxNode& definitions = root.add("Definitions");
  definitions.add("Version", 100);
  definitions.add("Count", 3 + slots + 2 * images);
  for (const auto& [kind, count] : {std::pair{"GlobalSettings", 1},
                                    {"Geometry", 1},
                                    {"Model", 1},
                                    {"Material", slots},
                                    {"Texture", images},
                                    {"Video", images}}) {
    if (count > 0) definitions.add("ObjectType", kind).add("Count", count);
  }
}

void add_geometry(FbxNode& objects, const Bake& bake, const std::string& name) {
  const Mesh& mesh = bake.mesh;
  const EngineSpace& space = bake.layout.space;
  const dmat3 axes = is_y_up(space) ? dmat3(1, 0, 0, 0, 0, -1, 0, 1, 0) : dmat3(1);
  std::vector<int32_t> corners(mesh.corner_vertices.begin(), mesh.corner_vertices.end());
  // A face's last corner is stored as -index - 1.
  for (size_t face = 1; face <= mesh.face_count(); ++face)
    corners[mesh.face_starts[face] - 1] = -corners[mesh.face_starts[face] - 1] - 1;
  const Edges edges = edges_of(mesh);

  FbxNode& geometry = objects.add("Geometry", geometry_id, object_name(name, "Geometry"), "Mesh");
  geometry.add("GeometryVersion", 124);
  geometry.add("Vertices", flattened(mesh.positions, axes * space.scale));
  geometry.add("PolygonVertexIndex", corners);
  geometry.add("Edges", edges.first_corners);

  std::vector<std::vector<const char*>> layers;
  const auto add_element = [&](const char* kind, size_t layer, const std::string& name, const char* mapping,
                               const char* reference) -> FbxNode& {
    layers.resize(std::max(layers.size(), layer + 1));
    layers[layer].push_back(kind);
    FbxNode& element = geometry.add(kind, static_cast<int32_t>(layer));
    element.add("Version", kind == "LayerElementSmoothing"s ? 102 : 101);
    element.add("Name", name);
    element.add("MappingInformationType", mapping);
    element.add("ReferenceInformationType", reference);
    return element;
  };
  const auto add_layers = [&](const auto& sets, const char* kind, const char* values, const char* indices) {
    for (size_t layer = 0; layer < sets.size(); ++layer) {
      FbxNode& element = add_element(kind, layer, sets[layer].name, "ByPolygonVertex", "IndexToDirect");
      element.add(values, flattened(sets[layer].values));
      element.add(indices, counting(corners.size()));
    }
  };
  add_element("LayerElementNormal", 0, "", "ByPolygonVertex", "Direct")
      .add("Normals", flattened(mesh.corner_normals, axes));
  add_element("LayerElementSmoothing", 0, "", "ByEdge", "Direct").add("Smoothing", edges.smooth);
  add_layers(mesh.colors, "LayerElementColor", "Colors", "ColorIndex");
  add_layers(mesh.uv_maps, "LayerElementUV", "UV", "UVIndex");
  if (!bake.materials.empty()) {
    add_element("LayerElementMaterial", 0, "", "ByPolygon", "IndexToDirect")
        .add("Materials", std::vector<int32_t>(mesh.face_materials.begin(), mesh.face_materials.end()));
  }
  for (int32_t index = 0; index < static_cast<int32_t>(layers.size()); ++index) {
    FbxNode& layer = geometry.add("Layer", index);
    layer.add("Version", 100);
    for (const char* kind : layers[index]) {
      FbxNode& element = layer.add("LayerElement");
      element.add("Type", kind);
      element.add("TypedIndex", index);
    }
  }
}

void add_material(FbxNode& objects, FbxNode& connections, const Material& material, int64_t id) {
  FbxNode& node = objects.add("Material", id, object_name(material.name, "Material"), "");
  node.add("Version", 102);
  node.add("ShadingModel", "Lambert");
  node.add("MultiLayer", 0);
  FbxNode& properties = node.add("Properties70");
  const dvec4 color = material.color;
  properties.add("P", "DiffuseColor", "Color", "", "A", color.r, color.g, color.b);
  properties.add("P", "DiffuseFactor", "Number", "", "A", 1.0);
  connections.add("C", "OO", id, model_id);
  if (material.image.empty()) return;

  const auto add_file = [&](FbxNode& owner, const char* field) {
    owner.add(field, material.image);
    owner.add("RelativeFilename", material.image);
  };
  FbxNode& texture = objects.add("Texture", id + 1, object_name(material.image, "Texture"), "");
  texture.add("Type", "TextureVideoClip");
  texture.add("Version", 202);
  texture.add("TextureName", object_name(material.image, "Texture"));
  texture.add("Media", object_name(material.image, "Video"));
  add_file(texture, "FileName");
  texture.add("Properties70").add("P", "UseMaterial", "bool", "", "", 1);
  FbxNode& video = objects.add("Video", id + 2, object_name(material.image, "Video"), "Clip");
  video.add("Type", "Clip");
  video.add("Properties70").add("P", "Path", "KString", "XRefUrl", "", material.image);
  add_file(video, "Filename");
  connections.add("C", "OP", id + 1, id, "DiffuseColor");
  connections.add("C", "OO", id + 2, id + 1);
}

}  // namespace

std::string write_fbx(const Bake& bake, const std::string& name, const std::string& generator) {
  FbxNode root;
  add_header(root, bake.layout, generator);
  add_definitions(root, bake.materials);
  FbxNode& objects = root.add("Objects");
  FbxNode& connections = root.add("Connections");
  add_geometry(objects, bake, name);
  FbxNode& model = objects.add("Model", model_id, object_name(name, "Model"), "Mesh");
  model.add("Version", 232);
  model.add("Properties70").add("P", "DefaultAttributeIndex", "int", "Integer", "", 0);
  model.add("Shading", true);
  model.add("Culling", "CullingOff");
  connections.add("C", "OO", model_id, scene_root_id);
  connections.add("C", "OO", geometry_id, model_id);
  for (size_t index = 0; index < bake.materials.size(); ++index) {
    add_material(objects, connections, bake.materials[index], first_material_id + 3 * static_cast<int64_t>(index));
  }
  return root.file();
}

}  // namespace bonebake
