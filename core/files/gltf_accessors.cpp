#include "files/gltf_accessors.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <limits>
#include <tuple>
#include <utility>

#include "base/error.hpp"

namespace bonebake {
namespace {

constexpr size_t most_elements = size_t{1} << 28U;

template <typename Number>
double number_at(const unsigned char* bytes, bool normalized) {
  Number number;
  std::memcpy(&number, bytes, sizeof(number));
  const auto value = static_cast<double>(number);
  return normalized ? std::max(value / std::numeric_limits<Number>::max(), -1.0) : value;
}

auto reader_of(int type) {
  switch (type) {
    case TINYGLTF_COMPONENT_TYPE_BYTE:
      return number_at<int8_t>;
    case TINYGLTF_COMPONENT_TYPE_UNSIGNED_BYTE:
      return number_at<uint8_t>;
    case TINYGLTF_COMPONENT_TYPE_SHORT:
      return number_at<int16_t>;
    case TINYGLTF_COMPONENT_TYPE_UNSIGNED_SHORT:
      return number_at<uint16_t>;
    case TINYGLTF_COMPONENT_TYPE_UNSIGNED_INT:
      return number_at<uint32_t>;
    case TINYGLTF_COMPONENT_TYPE_FLOAT:
      return number_at<float>;
    default:
      fail("an accessor has an unknown type");
  }
}

std::vector<double> read_view(const tinygltf::Model& model, int index, size_t offset, int type, bool normalized,
                              size_t count, size_t width) {
  const auto read = reader_of(type);
  const tinygltf::BufferView& view = model.bufferViews.at(index);
  const std::vector<unsigned char>& bytes = model.buffers.at(view.buffer).data;
  const auto size = static_cast<size_t>(tinygltf::GetComponentSizeInBytes(type));
  const size_t stride = view.byteStride > 0 ? view.byteStride : size * width;
  require(count <= most_elements && std::max({view.byteOffset, offset}) <= bytes.size() && stride <= 256 &&
              (count == 0 || view.byteOffset + offset + (count - 1) * stride + size * width <= bytes.size()),
          "an accessor lies outside its buffer");
  std::vector<double> numbers(count * width);
  for (size_t at = 0; at < numbers.size(); ++at) {
    numbers[at] = read(&bytes[view.byteOffset + offset + at / width * stride + at % width * size], normalized);
    require(std::isfinite(numbers[at]), "it holds a number that is not finite");
  }
  return numbers;
}

}  // namespace

std::vector<double> read_accessor(const tinygltf::Model& model, int index, size_t width) {
  const tinygltf::Accessor& accessor = model.accessors.at(index);
  require(std::cmp_equal(tinygltf::GetNumComponentsInType(accessor.type), width) && accessor.count <= most_elements,
          "an accessor has the wrong shape");
  const int type = accessor.componentType;
  const bool normalized = accessor.normalized && type != TINYGLTF_COMPONENT_TYPE_FLOAT;
  std::vector<double> numbers = accessor.bufferView < 0 ? std::vector<double>(accessor.count * width)
                                                        : read_view(model, accessor.bufferView, accessor.byteOffset,
                                                                    type, normalized, accessor.count, width);
  if (!accessor.sparse.isSparse) return numbers;
  const auto& [indices, values] = std::tie(accessor.sparse.indices, accessor.sparse.values);
  const auto count = static_cast<size_t>(accessor.sparse.count);
  const auto places = read_view(model, indices.bufferView, indices.byteOffset, indices.componentType, false, count, 1);
  const auto changed = read_view(model, values.bufferView, values.byteOffset, type, normalized, count, width);
  for (size_t at = 0; at < changed.size(); ++at) {
    require(places[at / width] >= 0, "an accessor has a negative index");
    numbers.at(static_cast<size_t>(places[at / width]) * width + at % width) = changed[at];
  }
  return numbers;
}

}  // namespace bonebake
