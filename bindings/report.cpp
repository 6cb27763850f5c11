#include "io/report.hpp"

#include "bindings.hpp"
#include "io/load.hpp"

namespace bonebake {

void bind_report(py::module_& module) {
  using std::optional, std::string, std::vector;
  bind_class<File>(module, "File")
      .def(py::init<string, string>())
      .def_readonly("path", &File::path)
      .def_readonly("sha256", &File::sha256);
  bind_class<UvPlacement>(module, "UvPlacement").def(py::init<string, string, int>());
  bind_class<Measurement>(module, "Measurement")
      .def_readonly("max", &Measurement::max)
      .def_readonly("rms", &Measurement::rms)
      .def_readonly("diagonal", &Measurement::diagonal)
      .def_readonly("clip", &Measurement::clip)
      .def_readonly("frame", &Measurement::frame)
      .def_readonly("object", &Measurement::object)
      .def_readonly("vertex", &Measurement::vertex)
      .def_readonly("poses", &Measurement::poses);
  bind_class<SurfaceError>(module, "SurfaceError")
      .def_readonly("max", &SurfaceError::max)
      .def_readonly("rms", &SurfaceError::rms);
  bind_class<LodReport>(module, "LodReport")
      .def(py::init<File, Measurement, SurfaceError>())
      .def_readonly("file", &LodReport::file)
      .def_readonly("error", &LodReport::error)
      .def_readonly("surface_error", &LodReport::surface_error);
  bind_class<Cost>(module, "Cost")
      .def_readonly("bones", &Cost::bones)
      .def_readonly("samples", &Cost::samples)
      .def_readonly("influences", &Cost::influences)
      .def_readonly("animation_bytes", &Cost::animation_bytes)
      .def_readonly("skinning_bytes", &Cost::skinning_bytes);
  bind_class<Budget>(module, "Budget")
      .def(py::init<string, double, Cost>())
      .def_readonly("asked", &Budget::asked)
      .def_readonly("limit", &Budget::limit)
      .def_readonly("full", &Budget::full);
  bind_class<Warning>(module, "Warning")
      .def(py::init<string, string, string>())
      .def_readonly("code", &Warning::code)
      .def_readonly("object", &Warning::object)
      .def_readonly("message", &Warning::message);
  bind_class<SceneInfo>(module, "SceneInfo")
      .def(py::init<string, string, double, double, bool, double, string>(), "unit_system"_a, "length_unit"_a,
           "unit_length"_a, "frame_rate"_a, "posed_reference"_a, "reference_frame"_a, "reference_action"_a)
      .def_readonly("frame_rate", &SceneInfo::frame_rate)
      .def_readonly("posed_reference", &SceneInfo::posed_reference)
      .def_readonly("reference_frame", &SceneInfo::reference_frame)
      .def_readonly("reference_action", &SceneInfo::reference_action);
  bind_class<Report>(module, "Report")
      .def(py::init<Layout, string, string, string, Mode, string, vector<string>, SceneInfo, string, File, vector<File>,
                    File, vector<UvPlacement>, optional<Measurement>, vector<LodReport>, optional<Budget>,
                    vector<Warning>>(),
           "layout"_a, "generator"_a, "id"_a, "name"_a, "mode"_a, "armature"_a, "subjects"_a, "scene"_a,
           "shared_from"_a, "mesh_file"_a, "texture_files"_a, "socket_file"_a, "uv_maps"_a, "error"_a, "lods"_a,
           "budget"_a, "warnings"_a)
      .def_readonly("format", &Report::format)
      .def_readonly("layout", &Report::layout)
      .def_readonly("name", &Report::name)
      .def_readonly("mode", &Report::mode)
      .def_readonly("armature", &Report::armature)
      .def_readonly("subjects", &Report::subjects)
      .def_readonly("scene", &Report::scene)
      .def_readonly("shared_from", &Report::shared_from)
      .def_readonly("mesh_file", &Report::mesh_file)
      .def_readonly("texture_files", &Report::texture_files)
      .def_readonly("socket_file", &Report::socket_file)
      .def_readonly("error", &Report::error)
      .def_readonly("lods", &Report::lods)
      .def_readonly("budget", &Report::budget)
      .def_readonly("warnings", &Report::warnings);
  module.def("write_report", [](const Report& report) { return py::bytes(write_report(report)); });
  module.def("read_report", &read_report);
  module.def("load_bake", &load_bake);
  module.def("with_source", &with_source);
}

}  // namespace bonebake
