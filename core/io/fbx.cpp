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

std::vector<std::pair<std::string, std::string>> files_by_property(const Material& material) {
  std::vector<std::pair<std::string, std::string>> files;
  if (!material.image.empty()) files.emplace_back("DiffuseColor", material.image);
  for (const auto& [role, property] : {std::pair{"alpha", "TransparentColor"},
                                       {"normal", "NormalMap"},
                                       {"roughness", "ShininessExponent"},
                                       {"metallic", "ReflectionFactor"},
                                       {"emission", "EmissiveColor"}}) {
    if (material.maps.contains(role)) files.emplace_back(property, material.maps.at(role));
  }
  return files;
}

void add_definitions(FbxNode& root, const std::vector<Material>& materials) {
  const auto slots = static_cast<int32_t>(materials.size());
  int32_t images = 0;
  for (const Material& material : materials) images += static_cast<int32_t>(files_by_property(material).size());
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

void add_texture(FbxNode& objects, FbxNode& connections, const std::string& file, int64_t id) {
  const auto add_file = [&](FbxNode& owner, const char* field) {
    owner.add(field, file);
    owner.add("RelativeFilename", file);
  };
  FbxNode& texture = objects.add("Texture", id, object_name(file, "Texture"), "");
  texture.add("Type", "TextureVideoClip");
  texture.add("Version", 202);
  texture.add("TextureName", object_name(file, "Texture"));
  texture.add("Media", object_name(file, "Video"));
  add_file(texture, "FileName");
  texture.add("Properties70").add("P", "UseMaterial", "bool", "", "", 1);
  FbxNode& video = objects.add("Video", id + 1, object_name(file, "Video"), "Clip");
  video.add("Type", "Clip");
  video.add("Properties70").add("P", "Path", "KString", "XRefUrl", "", file);
  add_file(video, "Filename");
  connections.add("C", "OO", id + 1, id);
}

// FBX has no physically based material, so roughness and metallic go where Blender's importer and exporter put them.
void add_material(FbxNode& objects, FbxNode& connections, const Material& material, int64_t& next_id) {
  const int64_t id = next_id++;
  FbxNode& node = objects.add("Material", id, object_name(material.name, "Material"), "");
  node.add("Version", 102);
  node.add("ShadingModel", "Phong");
  node.add("MultiLayer", 0);
  FbxNode& properties = node.add("Properties70");
  const auto add_color = [&](const char* name, dvec3 color) {
    properties.add("P", name, "Color", "", "A", color.r, color.g, color.b);
  };
  const auto add_number = [&](const char* name, double value) { properties.add("P", name, "Number", "", "A", value); };
  add_color("DiffuseColor", vec3(material.color));
  add_number("DiffuseFactor", 1);
  add_color("EmissiveColor", material.emission);
  add_number("EmissiveFactor", 1);
  add_color("TransparentColor", dvec3(material.color.a < 1 ? 1 : 0));
  add_number("TransparencyFactor", 1.0 - material.color.a);
  add_number("Opacity", material.color.a);
  add_number("SpecularFactor", 0.25);
  for (const char* name : {"Shininess", "ShininessExponent"})
    add_number(name, std::pow(10 * (1.0 - material.roughness), 2));
  add_number("ReflectionFactor", material.metallic);
  connections.add("C", "OO", id, model_id);
  for (const auto& [property, file] : files_by_property(material)) {
    add_texture(objects, connections, file, next_id);
    connections.add("C", "OP", next_id, id, property);
    next_id += 2;
  }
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
  int64_t next_id = first_material_id;
  for (const Material& material : bake.materials) add_material(objects, connections, material, next_id);
  return root.file();
}

}  // namespace bonebake
