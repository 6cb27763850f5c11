#pragma once

#include "model/layout.hpp"

namespace bonebake {

constexpr size_t max_texture_size = 16384;

enum class Padding : uint8_t { Before, After, Both };
template <>
inline constexpr auto names<Padding> = std::array{"PREFIX", "SUFFIX", "PREFIX_SUFFIX"};

enum class SkinPlace : uint8_t { Texture, ColorsAndUvs, Uvs };
template <>
inline constexpr auto names<SkinPlace> = std::array{"TEXTURE", "COLORS_AND_UVS", "UVS"};

enum class AnimationForm : uint8_t { Quaternion, Matrix };
template <>
inline constexpr auto names<AnimationForm> = std::array{"QUATERNION", "MATRIX"};

// What bones do beside turning and moving, the cheapest to store first.
enum class Stretching : uint8_t { Rigid, Uniform, Axes };

struct SkinSettings {
  int influences = 4;                 // counts only while `textures` is empty
  std::vector<SkinTexture> textures;  // empty for rows of four indices and four weights
  size_t max_width = 4096;
  size_t max_height = 4096;
  Resolution resolution = Resolution::Auto;
  Precision precision = Precision::Float32;
  std::string uv_name = "Bonebake";
  bool skip_unused_bones = false;
  SkinPlace place = SkinPlace::Texture;  // for the automatic layout
  size_t section_bones = 0;              // 0 for no limit
  std::optional<double> merge_within;    // world units: bones that stay this close share a column
  size_t fit_bones = 32;                 // how many are solved for a mesh that has none
  bool refit = true;                     // fit weights to the animation where the strongest ones are not exact
};

struct AnimationSettings {
  std::vector<AnimationTexture> textures;  // empty for the smallest exact layout
  size_t max_width = 4096;
  size_t max_height = 4096;
  bool power_of_two = false;
  bool square = false;  // only with power_of_two
  Packing packing = Packing::Stack;
  Stacking stacking = Stacking::Offset;
  Precision precision = Precision::Float32;
  bool fold_pivots = false;
  AnimationForm form = AnimationForm::Quaternion;  // for the automatic layout
  std::optional<Stretching> stretch;               // the most that it holds; unset for the least that is exact
  bool single_texture = false;
  bool filter = false;
  std::string attribute;       // where columns are vertices: the name of a number that each has
  bool vertex_offsets = true;  // and whether they hold offsets from the mesh, or positions
};

struct TimeSettings {
  size_t padding = 0;  // slots beside each clip
  Padding padding_mode = Padding::Both;
  bool reference_padding = false;  // the last sample after the reference slot, and the first one at the end
  bool trim_loops = true;          // drop a loop's last sample where it repeats the first
};

struct GameplaySettings {
  RootMotion root_motion = RootMotion::Bake;
  std::string root_bone;  // empty to find it
};

struct Settings {
  EngineSpace space;
  SkinSettings skin;
  AnimationSettings animation;
  TimeSettings time;
  GameplaySettings gameplay;
};

// Throws for settings that no character could be baked with.
void validate(const Settings& settings);

}  // namespace bonebake
