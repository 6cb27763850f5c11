#pragma once

#include <random>
#include <vector>

#include "modes/bones.hpp"

// A generated character, and what it should look like by plain linear skinning.
namespace bonebake {

// The standard distributions differ between libraries, and a seed must mean the same everywhere.
class Random {
 public:
  explicit Random(unsigned seed) : engine_(seed) {}

  size_t below(size_t limit) { return engine_() % limit; }
  bool flip() { return below(2) == 1; }
  double between(double low, double high) { return low + (high - low) * static_cast<double>(engine_()) / 0x1p32; }
  dvec3 point(double low = -1, double high = 1) { return {between(low, high), between(low, high), between(low, high)}; }
  dquat rotation() { return glm::normalize(dquat{between(-1, 1), point()}); }
  template <typename Enum>
  Enum pick() {
    return static_cast<Enum>(below(names<Enum>.size()));
  }

 private:
  std::mt19937 engine_;
};

enum class Stretch : uint8_t { None, Uniform, BoneAxes, MeshAxes, Shear };

struct Recipe {
  unsigned seed = 1;
  size_t bones = 5;
  size_t vertices = 24;
  size_t samples = 6;
  size_t influences = 4;
  Stretch stretch = Stretch::None;
};

// One mesh, one clip, and bones that keep turning, a radian or so a sample.
struct Figure {
  explicit Figure(const Recipe& recipe = {});
  Figure(const Figure&) = delete;  // the source borrows the poses
  Figure& operator=(const Figure&) = delete;

  Affine& pose(size_t sample, size_t bone) { return poses[sample * source.bones.size() + bone]; }
  Part& part() { return source.parts.front(); }
  void paint(const std::vector<std::vector<std::pair<uint32_t, float>>>& by_vertex);

  // In Blender's world space, with every weight.
  dmat4 skinning(size_t sample, size_t vertex) const;
  std::vector<dvec3> deformed(size_t sample) const;
  Bake baked(const Settings& settings = {}, unsigned threads = 1) const;

  std::vector<Affine> poses;
  Source source;
};

Mesh mesh_of(const std::vector<vec3>& positions, const std::vector<uvec3>& triangles);
dvec3 in_engine(const dvec3& point, const EngineSpace& space);

// How far playback is from the figure at worst, as a fraction of the mesh's diagonal.
double playback_error(const Figure& figure, const Bake& bake);

// Fills textures with the channels, four to each.
std::vector<AnimationTexture> textures_of(const std::vector<AnimationChannel>& channels);

enum class Turn : uint8_t { Quaternion, Packed, AxisAngle, Axes };
std::vector<AnimationChannel> channels_for(Turn turn, Stretch stretch = Stretch::None);

// The EXR bytes of a bake, as load_bake takes them.
std::vector<std::string> files_of(const Bake& bake);

// Writes the report and the textures, and reads them back.
Bake stored_and_loaded(const Bake& bake);

}  // namespace bonebake
