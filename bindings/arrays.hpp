#pragma once

#include <pybind11/numpy.h>

#include <span>
#include <vector>

#include "base/error.hpp"
#include "base/math.hpp"

namespace bonebake {

namespace py = pybind11;

// How a value lies in an array: its scalar type and its trailing dimensions. Matrices are column by column.
template <typename Value>
struct Element {
  using Scalar = Value;
  static std::vector<py::ssize_t> shape() { return {}; }
};
template <glm::length_t Length, typename Number>
struct Element<glm::vec<Length, Number>> {
  using Scalar = Number;
  static std::vector<py::ssize_t> shape() { return {Length}; }
};
template <glm::length_t Rows, typename Number>
struct Element<glm::mat<4, Rows, Number>> {
  using Scalar = Number;
  static std::vector<py::ssize_t> shape() { return {4, Rows}; }
};

// Borrows the array's memory, so it takes the exact type and converts nothing.
template <typename Value>
std::span<const Value> view(const py::object& object, const char* name) {
  using Array = py::array_t<typename Element<Value>::Scalar, py::array::c_style>;
  if (!py::isinstance<Array>(object)) {
    fail("'", name, "' must be a contiguous array of ",
         std::string(py::str(py::dtype::of<typename Element<Value>::Scalar>())), ".");
  }
  const auto array = py::reinterpret_borrow<Array>(object);
  const auto shape = Element<Value>::shape();
  require(static_cast<size_t>(array.ndim()) == shape.size() + 1 &&
              std::equal(shape.begin(), shape.end(), array.shape() + 1),
          "'", name, "' has the wrong shape.");
  return {reinterpret_cast<const Value*>(array.data()), static_cast<size_t>(array.shape(0))};
}

template <typename Value>
std::span<Value> writable(const py::object& object, const char* name) {
  const size_t size = view<Value>(object, name).size();
  return {static_cast<Value*>(py::reinterpret_borrow<py::array>(object).mutable_data()), size};
}

template <typename Value>
py::array to_array(const std::vector<Value>& values) {
  using Scalar = Element<Value>::Scalar;
  auto shape = Element<Value>::shape();
  shape.insert(shape.begin(), static_cast<py::ssize_t>(values.size()));
  return py::array_t<Scalar>(shape, reinterpret_cast<const Scalar*>(values.data()));
}

}  // namespace bonebake
