#pragma once

#include <array>
#include <bitset>
#include <string>
#include <vector>

#include "model/names.hpp"

// What each channel of each texture holds. The enums and their spellings are the BAT Baker's.
namespace bonebake {

constexpr int max_influences = 12;
constexpr size_t last_data_uv_set = 3;  // three.js passes no more to a shader

enum class SkinMode : uint8_t { None, Index, Weight, Section };
enum class Storage : uint8_t { Texture, VertexColor, Uvs };
enum class Precision : uint8_t { Float32, Half, Bytes, Words };
enum class ChannelMode : uint8_t { None, Position, Rotation, Scale, Axis, Property, Normal };
enum class Component : uint8_t { X, Y, Z };
enum class RotationMode : uint8_t { Quaternion, AxisAngle };
enum class QuaternionPart : uint8_t { X, Y, Z, W, Packed };
enum class AxisAnglePart : uint8_t { X, Y, Z, Angle };
enum class AngleUnit : uint8_t { Turns, Degrees, Radians };
enum class ScaleAxes : uint8_t { Mesh, Bone };

template <>
inline constexpr auto names<SkinMode> = std::array{"NONE", "INDEX", "WEIGHT", "SECTION"};
template <>
inline constexpr auto names<Storage> = std::array{"TEXTURE", "VCOL", "UV"};
template <>
inline constexpr auto names<Precision> = std::array{"float32", "half", "bytes", "words"};
template <>
inline constexpr auto names<ChannelMode> =
    std::array{"NONE", "POSITION", "ROTATION", "SCALE", "AXIS", "CUSTOM_PROP", "NORMAL"};
template <>
inline constexpr auto names<Component> = std::array{"X", "Y", "Z"};
template <>
inline constexpr auto names<RotationMode> = std::array{"QUAT", "AXIS_ANGLE"};
template <>
inline constexpr auto names<QuaternionPart> = std::array{"X", "Y", "Z", "W", "XYZW"};
template <>
inline constexpr auto names<AxisAnglePart> = std::array{"AXIS_X", "AXIS_Y", "AXIS_Z", "ANGLE"};
template <>
inline constexpr auto names<AngleUnit> = std::array{"UNIT", "DEGREES", "RADIANS"};
template <>
inline constexpr auto names<ScaleAxes> = std::array{"MESH", "BONE"};

// The steps from 0 to 1 of a PNG's precision, and 0 for floats.
inline double steps_of(Precision precision) {
  return std::array{0.0, 0.0, 255.0, 65535.0}.at(static_cast<size_t>(precision));
}

// GPUs hold RGB as RGBA.
inline size_t texel_bytes(Precision precision) {
  return std::array<size_t, 4>{16, 8, 4, 8}.at(static_cast<size_t>(precision));
}

struct SkinChannel {
  SkinMode mode = SkinMode::None;
  int rank = 1;           // 1 is the strongest influence
  bool remapped = false;  // the index is divided by 255
};

struct SkinRow {
  std::string name;
  std::array<SkinChannel, 4> channels;
  size_t uv_set = 0;  // the first that it takes, where it is stored in UV sets
};

// In UV sets, a row of three or four indices takes one set, with two in each coordinate.
bool packs_indices(const SkinRow& row);
size_t uv_sets_of(const SkinRow& row);

// What a stored index or section number is multiplied by.
double index_scale(const SkinChannel& channel, Storage storage, Precision texture_precision);

struct SkinTexture {
  std::string name;
  Storage storage = Storage::Texture;
  std::vector<SkinRow> rows;
};

struct AnimationChannel {
  ChannelMode mode = ChannelMode::None;
  Component component = Component::X;
  RotationMode rotation = RotationMode::Quaternion;
  QuaternionPart quaternion = QuaternionPart::X;
  AxisAnglePart axis_angle = AxisAnglePart::X;
  AngleUnit angle_unit = AngleUnit::Turns;
  Component axis = Component::X;
  bool scaled = false;  // the axis keeps its length
  ScaleAxes scale_axes = ScaleAxes::Mesh;
  std::string property;
  bool remapped = false;  // value = stored * range + offset
  double offset = 0;
  double range = 1;
  bool range_valid = true;
  bool low_byte = false;  // adds to the channel that holds the same, which is then the high byte
};

struct AnimationTexture {
  std::string name;
  std::array<AnimationChannel, 4> channels;
};

// Every number that a channel can hold of one bone in one slot has a place in one array. The encoder fills the array
// and each channel takes its entry; a decoder puts the channels back and reads the array.
namespace quantity {
constexpr size_t position = 0;       // x, y, z
constexpr size_t quaternion = 3;     // x, y, z, w
constexpr size_t packed = 7;         // the bits of a packed quaternion, as a whole number
constexpr size_t rotation_axis = 8;  // x, y, z
constexpr size_t angle = 11;         // radians
constexpr size_t scale = 12;         // x, y, z
constexpr size_t axes = 15;          // the three columns of the linear map
constexpr size_t normal = 24;        // x, y, z; of a column that is a vertex and no bone
constexpr size_t other = 27;         // nothing that moves a vertex
constexpr size_t count = 28;
// For decoders outside the core.
inline constexpr std::array<const char*, count> names{
    "position.x", "position.y", "position.z", "quaternion.x", "quaternion.y", "quaternion.z", "quaternion.w",
    "bits",       "axis.x",     "axis.y",     "axis.z",       "angle",        "scale.x",      "scale.y",
    "scale.z",    "x_axis.x",   "x_axis.y",   "x_axis.z",     "y_axis.x",     "y_axis.y",     "y_axis.z",
    "z_axis.x",   "z_axis.y",   "z_axis.z",   "normal.x",     "normal.y",     "normal.z",     ""};
}  // namespace quantity
using Quantities = std::array<double, quantity::count>;

size_t quantity_of(const AnimationChannel& channel);
bool hold_the_same(const AnimationChannel& a, const AnimationChannel& b);

// Radians in one unit of an angle channel; 1 for other channels.
double unit_of(const AnimationChannel& channel);

enum class LinearForm : uint8_t { None, Axes, Packed, Quaternion, AxisAngle, TwoAxes };
enum class ScaleForm : uint8_t { None, Uniform, PerAxis };
template <>
inline constexpr auto names<LinearForm> = std::array{"NONE", "AXES", "PACKED", "QUATERNION", "AXIS_ANGLE", "TWO_AXES"};
template <>
inline constexpr auto names<ScaleForm> = std::array{"NONE", "UNIFORM", "PER_AXIS"};

// How a decoder gets a bone's transform from a set of channels.
struct Encoding {
  std::bitset<quantity::count> present;
  LinearForm linear = LinearForm::None;
  ScaleForm scale = ScaleForm::None;
  ScaleAxes scale_axes = ScaleAxes::Mesh;

  bool has_axes() const { return linear == LinearForm::Axes || linear == LinearForm::TwoAxes; }
  bool by_vertex() const { return present[quantity::normal]; }
};

Encoding encoding_of(const std::vector<AnimationTexture>& textures);

// The highest rank that has an index.
int influence_count(const std::vector<SkinTexture>& textures);

// The UV sets that hold skinning data, or lead to it.
std::vector<size_t> data_uv_sets(const std::vector<SkinTexture>& textures);

// Texel rows that each vertex takes; 0 where all skinning data is in the mesh.
size_t rows_per_vertex(const std::vector<SkinTexture>& textures);

}  // namespace bonebake
