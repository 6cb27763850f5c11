#include <string>

#include "catch.hpp"
#include "files/key_rate.hpp"

namespace bonebake {
namespace {

// A triangle on a node that rises from 0 to 2 metres in one second.
std::string rising_triangle(const std::string& from = "", const std::string& to = "") {
  std::string text = R"({"asset": {"version": "2.0"},
    "nodes": [{"name": "Lift", "mesh": 0, "scale": [2, 2, 2]}],
    "meshes": [{"primitives": [{"attributes": {"POSITION": 0}}]}],
    "animations": [{"samplers": [{"input": 1, "output": 2}],
                    "channels": [{"sampler": 0, "target": {"node": 0, "path": "translation"}}]}],
    "accessors": [{"bufferView": 0, "componentType": 5126, "count": 3, "type": "VEC3"},
                  {"bufferView": 0, "byteOffset": 36, "componentType": 5126, "count": 2, "type": "SCALAR"},
                  {"bufferView": 0, "byteOffset": 44, "componentType": 5126, "count": 2, "type": "VEC3"}],
    "bufferViews": [{"buffer": 0, "byteLength": 68}],
    "buffers": [{"byteLength": 68, "uri": "data:application/octet-stream;base64,)"
                     "AAAAAAAAAAAAAAAAAACAPwAAAAAAAAAAAAAAAAAAgD8AAAAAAAAAAAAAgD8AAAAAAAAAAAAAAAAAAAAAAAAAQAAAAAA="
                     R"("}]})";
  return from.empty() ? text : text.replace(text.find(from), from.size(), to);
}

size_t intervals_of(double duration, const std::vector<double>& keys) {
  return intervals_for_keys({.animations = {{"Clip", 0, duration, keys}}}, 0);
}

TEST_CASE("A glTF plays with Z up, and keeps what its clip does not key") {
  const SourceFile file = read_gltf(rising_triangle());
  REQUIRE(file.animations.size() == 1);
  CHECK(file.animations[0].keys == std::vector<double>{0, 1});
  CHECK(animates(file, 0, 0));
  const std::vector<dvec3> expected{{0, 0, 0.5}, {2, 0, 0.5}, {0, 0, 2.5}};
  CHECK(deformed(file, 0, file.pose({0, 0.25})) == expected);
}

TEST_CASE("A damaged file is refused, and never read past its end") {
  CHECK_THROWS(read_gltf(rising_triangle(R"("count": 3)", R"("count": 30)")));
  CHECK_THROWS(read_gltf(rising_triangle(R"("byteOffset": 44)", R"("byteOffset": 48)")));
  CHECK_THROWS(read_gltf(rising_triangle(R"("node": 0)", R"("node": 1)")));
  CHECK_THROWS(read_gltf(rising_triangle(R"("mesh": 0)", R"("children": [0])")));
  CHECK_THROWS(read_gltf("glTF"));
  CHECK_THROWS(read_fbx("Kaydara FBX Binary  "));
}

TEST_CASE("A clip is cut so that each key has a sample") {
  CHECK(intervals_of(1, {0, 1}) == 24);
  CHECK(intervals_of(1, {0, 7.0 / 30, 1}) == 30);
  CHECK(intervals_of(0.5, {0, 11.0 / 60, 0.5}) == 30);
  CHECK(intervals_of(0, {}) == 0);
}

}  // namespace
}  // namespace bonebake
