#pragma once

#include "modes/bones.hpp"
#include "pieces/tracks.hpp"

namespace bonebake {

// What rigid pieces look like. Many may share a shape.
struct PieceMeshes {
  std::vector<Mesh> shapes;          // each in its piece's own space
  std::vector<std::string> objects;  // that the pieces belong to
  std::vector<std::string> names;    // this and the next two are by piece
  std::vector<uint32_t> shape_of;
  std::vector<uint32_t> object_of;
  std::vector<uint32_t> order;           // in the joined mesh, where each object's pieces lie together
  std::vector<std::string> value_names;  // one for each value of the tracks
};

// Pieces whose mesh is not that of their shape on some sample.
struct Deformation {
  std::span<const uint32_t> pieces;
  std::span<const vec3> positions;
  std::span<const uvec3> triangles;  // only where the number of vertices differs
};

// Throws unless all sizes agree and all indices are in range.
void validate(const PieceMeshes& pieces);

// The objects of the bake, and what each should look like on a sample. The pieces must be valid.
std::vector<BakedObject> objects_of(const PieceMeshes& pieces);
std::vector<Shape> true_shapes(const PieceMeshes& pieces, const Tracks& tracks, size_t sample,
                               const std::vector<Deformation>& deformations);

// Bakes settled tracks as a skeleton of parentless bones, one for each piece, at one influence.
// `source` gives the name, the materials, the takes and the sockets.
BakeResult bake_rigid(Source source, const PieceMeshes& pieces, const Tracks& tracks, Settings settings, Job& job);

}  // namespace bonebake
