#pragma once

#include <pybind11/pybind11.h>

#include "base/error.hpp"
#include "model/names.hpp"

// An enum of the core is a StrEnum in Python, whose values are its names in capitals.
namespace bonebake {

template <typename Enum>
concept Named = std::is_enum_v<Enum> && requires { names<Enum>.size(); };

template <Named Enum>
inline pybind11::handle python_enum;

template <Named Enum>
void bind_enum(pybind11::module_& module, const char* name) {
  pybind11::dict members;
  for (const char* each : names<Enum>) {
    const pybind11::object capitals = pybind11::str(each).attr("upper")();
    members[capitals] = capitals;
  }
  pybind11::object type = pybind11::module_::import("enum").attr("StrEnum")(name, members);
  type.attr("__module__") = module.attr("__name__");
  module.attr(name) = python_enum<Enum> = type.release();
}

}  // namespace bonebake

namespace pybind11::detail {

template <bonebake::Named Enum>
struct type_caster_enum_type_enabled<Enum> : std::false_type {};

template <bonebake::Named Enum>
struct type_caster<Enum> {
  PYBIND11_TYPE_CASTER(Enum, const_name("str"));

  bool load(handle from, bool) {
    auto found = bonebake::from_name<Enum>(from.cast<std::string>());
    if (!found) found = bonebake::from_name<Enum>(from.attr("lower")().cast<std::string>());
    if (!found) bonebake::fail("'", from.cast<std::string>(), "' is not one of the choices.");
    value = *found;
    return true;
  }
  static handle cast(Enum from, return_value_policy, handle) {
    return bonebake::python_enum<Enum>(str(bonebake::name_of(from)).attr("upper")()).release();
  }
};

}  // namespace pybind11::detail
