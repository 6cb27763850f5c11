#include "sequence.hpp"

#include <pybind11/stl.h>

#include <tuple>

#include "from_python.hpp"
#include "sequence/gaps.hpp"
#include "sequence/sequence_baker.hpp"

namespace bonebake {
namespace {

struct Sequence {
  std::vector<Soup> frames;
};

}  // namespace

void bind_sequence(py::module_& module) {
  using namespace pybind11::literals;
  py::class_<Sequence>(module, "MeshSequence", py::module_local())
      .def(py::init<>())
      .def(
          "add", [](Sequence& sequence, py::handle mesh) { sequence.frames.push_back(soup_of(mesh_from(mesh))); },
          "mesh"_a)
      .def(
          "bake",
          [](const Sequence& sequence, py::handle source, py::handle settings, Job& job) {
            py::list borrowed;
            VertexSource about = vertex_source_from(source, borrowed);
            const Settings chosen = settings_from(settings);
            const py::gil_scoped_release release;
            return bake_sequence(sequence.frames, std::move(about), chosen, job);
          },
          "source"_a, "settings"_a, "job"_a);
  module.def(
      "check_sequence_size",
      [](size_t triangles, size_t samples, py::handle settings) {
        check_sequence_size(triangles, samples, settings_from(settings));
      },
      "triangles"_a, "samples"_a, "settings"_a);
  module.def(
      "measure_surfaces",
      [](ErrorMeter& meter, const std::vector<std::tuple<size_t, size_t, py::object>>& frames, const Job& job) {
        std::vector<TrueFrame> truths;
        truths.reserve(frames.size());
        for (const auto& [clip, sample, pieces] : frames) truths.push_back({clip, sample, shape_from(pieces)});
        const py::gil_scoped_release release;
        measure_surfaces(meter, truths, job);
      },
      "meter"_a, "frames"_a, "job"_a);
}

}  // namespace bonebake
