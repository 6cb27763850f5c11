#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "model/source.hpp"

// A glTF or an FBX as its own format defines it, read without Blender. World space is Blender's: metres, with Z up.
namespace bonebake {

struct FileNode {
  std::string name;
  int parent = -1;
};

struct Bind {
  size_t node = 0;
  dmat4 inverse_bind{1};  // from the mesh's space to the node's
};

// A mesh on one node. Its vertices are in the order in which Blender imports them.
struct FileMesh {
  std::string name;  // of the mesh; the node has its own
  Bind place;        // what carries it where it has no skin
  std::vector<vec3> positions;
  std::vector<vec3> normals;    // by vertex, and zero for flat shading; empty where Blender keeps the file's own
  std::vector<uint64_t> faces;  // face_key of each, sorted
  std::vector<Bind> binds;      // empty without a skin
  Weights weights;              // of binds; each vertex has at least one
  std::vector<float> dual_quaternion_shares;  // by vertex; empty for linear skinning
  std::vector<MorphTarget> targets;
};

struct FileAnimation {
  std::string name;
  double start = 0;  // this and the next two are in seconds
  double end = 0;
  std::vector<double> keys;    // of the channels that change, sorted
  std::vector<uint8_t> keyed;  // by node, whether it or its morph weights have a channel
  double frame_rate = 0;       // of the file that it came from
};

struct FileMoment {
  int animation = -1;  // -1 for the nodes' own transforms
  double time = 0;
};

struct FilePose {
  std::vector<dmat4> nodes;                 // in world space
  std::vector<std::vector<double>> morphs;  // by mesh and target
};

struct SourceFile {
  std::vector<FileNode> nodes;  // each after its parent
  std::vector<FileMesh> meshes;
  std::vector<FileAnimation> animations;
  double frame_rate = 0;                            // 0 where the format has none
  std::vector<std::string> ignored;                 // animated properties that no pose holds
  std::function<FilePose(const FileMoment&)> pose;  // several threads may call it at once
};

// Each throws, with the cause alone, where its library cannot read the file. A glTF must hold its buffers itself.
SourceFile read_gltf(std::string_view bytes);
SourceFile read_fbx(std::string_view bytes);

// The same for every order of a face's vertices.
uint64_t face_key(std::span<const uint32_t> vertices);

// Whether Blender's mesh has the file's vertices, by their numbers, and none but the file's faces.
bool is_import_of(const FileMesh& file_mesh, const Mesh& mesh);

// Whether the animation has a channel for anything that carries or deforms the mesh.
bool animates(const SourceFile& file, size_t animation, size_t mesh);

// Carries a mesh that has no skin into the world.
dmat4 place_of(const SourceFile& file, size_t mesh, const FilePose& pose);

// The mesh's vertices with its morph targets: in its own space, and skinned or carried into the world.
std::vector<vec3> morphed(const FileMesh& mesh, std::span<const double> weights);
std::vector<dvec3> deformed(const SourceFile& file, size_t mesh, const FilePose& pose);

}  // namespace bonebake
