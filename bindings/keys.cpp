#include "keys.hpp"

#include "from_python.hpp"
#include "keys/curves.hpp"

namespace bonebake {
namespace {

// The arrays stay alive because the caller holds them.
Curves curves_from(const py::object& starts, const py::object& keys) {
  return {.starts = view<uint32_t>(starts, "starts"), .keys = view<vec2>(keys, "keys")};
}

py::object item(py::handle sequence, py::ssize_t index) {
  PyObject* found = PySequence_GetItem(sequence.ptr(), index);
  if (found == nullptr) throw py::error_already_set();
  return py::reinterpret_steal<py::object>(found);
}

mat4 matrix_from(py::handle matrix) {
  mat4 result;
  for (int row = 0; row < 4; ++row) {
    const py::object values = item(matrix, row);
    for (int column = 0; column < 4; ++column) {
      result[column][row] = static_cast<float>(PyFloat_AsDouble(item(values, column).ptr()));
    }
  }
  if (PyErr_Occurred() != nullptr) throw py::error_already_set();
  return result;
}

// Before Blender 5, NumPy takes thirty times as long to read one of its matrices.
py::array matrices_from_rows(const py::list& matrices) {
  std::vector<mat4> result;
  result.reserve(matrices.size());
  for (const py::handle matrix : matrices) result.push_back(matrix_from(matrix));
  return to_array(result);
}

}  // namespace

void bind_keys(py::module_& module) {
  using namespace pybind11::literals;
  module.def("matrices_from_rows", &matrices_from_rows, "matrices"_a);
  module.def(
      "sampled_between_keys",
      [](const py::object& starts, const py::object& keys, const py::object& frames, const Job& job) {
        return to_array(sampled_between_keys(curves_from(starts, keys), view<float>(frames, "frames"), job));
      },
      "starts"_a, "keys"_a, "frames"_a, "job"_a);
  module.def(
      "play_curves",
      [](const py::object& starts, const py::object& keys, const py::object& interpolations, const py::object& left,
         const py::object& right, const py::object& places, const py::object& frames, const py::object& rows,
         const Job& job) {
        Curves curves = curves_from(starts, keys);
        curves.interpolations = view<uint8_t>(interpolations, "interpolations");
        curves.left_handles = view<vec2>(left, "left_handles");
        curves.right_handles = view<vec2>(right, "right_handles");
        const auto into = view<uint32_t>(places, "places");
        const auto at = view<float>(frames, "frames");
        const auto written = writable<float>(rows, "rows");
        const py::gil_scoped_release release;
        return play_curves(curves, into, at, written, job);
      },
      "starts"_a, "keys"_a, "interpolations"_a, "left_handles"_a, "right_handles"_a, "places"_a, "frames"_a, "rows"_a,
      "job"_a);
  module.def(
      "pose_joints",
      [](const py::list& joints, const py::object& tracks, const py::object& bones, const Job& job) {
        std::vector<Joint> read;
        for (const py::handle joint : joints) read.push_back(joint_from(joint));
        const auto written = writable<Affine>(tracks, "tracks");
        const auto posed = view<Affine>(bones, "bones");
        const py::gil_scoped_release release;
        return pose_joints(read, written, posed, job);
      },
      "joints"_a, "tracks"_a, "bones"_a, "job"_a);
}

}  // namespace bonebake
