#pragma once

#include "arrays.hpp"
#include "keys/hierarchy.hpp"
#include "modes/rigid.hpp"

// Each reads the add-on's dataclass of the same name. The spans in the result last for one call into the module.
namespace bonebake {

void from_python(py::handle from, Mesh& mesh);
void from_python(py::handle from, Weights& weights);
void from_python(py::handle from, Bone& bone);
void from_python(py::handle from, Joint& joint);
void from_python(py::handle from, Shape& shape);  // a list of EvaluatedMesh
void from_python(py::handle from, Deformation& deformation);
void from_python(py::handle from, Source& source);
void from_python(py::handle from, Settings& settings);

template <typename Value>
concept Dataclass = requires(py::handle from, Value& value) { from_python(from, value); };

}  // namespace bonebake

namespace pybind11::detail {

template <bonebake::Dataclass Value>
struct type_caster<Value> {
  PYBIND11_TYPE_CASTER(Value, const_name("object"));

  bool load(handle from, bool) {
    bonebake::from_python(from, value);
    return true;
  }
};

}  // namespace pybind11::detail
