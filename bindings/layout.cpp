#include "bindings.hpp"

namespace bonebake {
namespace {

std::array<double, 3> listed(const dvec3& vector) { return {vector.x, vector.y, vector.z}; }

void bind_channels(py::module_& module) {
  bind_class<SkinChannel>(module, "SkinChannel")
      .def_readonly("mode", &SkinChannel::mode)
      .def_readonly("rank", &SkinChannel::rank);
  bind_class<SkinRow>(module, "SkinRow")
      .def_readonly("channels", &SkinRow::channels)
      .def_readonly("uv_set", &SkinRow::uv_set)
      .def_property_readonly("packs_indices", &packs_indices);
  bind_class<Section>(module, "Section")
      .def_readonly("material", &Section::material)
      .def_readonly("palette", &Section::palette);
  bind_class<TextureFile>(module, "TextureFile")
      .def_readonly("index", &TextureFile::index)
      .def_readonly("name", &TextureFile::name)
      .def_readonly("width", &TextureFile::width)
      .def_readonly("height", &TextureFile::height)
      .def_readonly("precision", &TextureFile::precision)
      .def_readonly("filtered", &TextureFile::filtered)
      .def_property_readonly("gpu_bytes", &TextureFile::gpu_bytes)
      .def_property_readonly("suffix", &TextureFile::suffix);
  bind_class<Encoding>(module, "Encoding")
      .def_readonly("linear", &Encoding::linear)
      .def_property_readonly("by_vertex", &Encoding::by_vertex)
      .def_readonly("scale", &Encoding::scale)
      .def_readonly("scale_axes", &Encoding::scale_axes);
  bind_class<SkinTexture>(module, "SkinTexture")
      .def_readonly("name", &SkinTexture::name)
      .def_readonly("storage", &SkinTexture::storage)
      .def_readonly("rows", &SkinTexture::rows);
  bind_class<AnimationChannel>(module, "AnimationChannel")
      .def_readonly("mode", &AnimationChannel::mode)
      .def_property_readonly("quantity",
                             [](const AnimationChannel& self) { return quantity::names.at(quantity_of(self)); })
      .def_property_readonly("unit", &unit_of)
      .def_readonly("low_byte", &AnimationChannel::low_byte)
      .def_readonly("remapped", &AnimationChannel::remapped)
      .def_readonly("offset", &AnimationChannel::offset)
      .def_readonly("range", &AnimationChannel::range);
  bind_class<AnimationTexture>(module, "AnimationTexture")
      .def_readonly("name", &AnimationTexture::name)
      .def_readonly("channels", &AnimationTexture::channels);
  bind_class<SkinGrid>(module, "SkinGrid")
      .def_readonly("width", &SkinGrid::width)
      .def_readonly("height", &SkinGrid::height)
      .def_readonly("rows", &SkinGrid::rows)
      .def_readonly("precision", &SkinGrid::precision);
  bind_class<AnimationGrid>(module, "AnimationGrid")
      .def_readonly("width", &AnimationGrid::width)
      .def_readonly("height", &AnimationGrid::height)
      .def_readonly("bones", &AnimationGrid::bones)
      .def_readonly("slots", &AnimationGrid::slots)
      .def_readonly("texels", &AnimationGrid::texels)
      .def_readonly("filtered", &AnimationGrid::filtered)
      .def_property_readonly("columns", &AnimationGrid::columns)
      .def_readonly("stacking", &AnimationGrid::stacking)
      .def_readonly("packing", &AnimationGrid::packing)
      .def_readonly("precision", &AnimationGrid::precision);
}

void bind_contents(py::module_& module) {
  bind_class<Event>(module, "Event").def_readonly("name", &Event::name).def_readonly("time", &Event::time);
  bind_class<BakedBone>(module, "BakedBone")
      .def_readonly("name", &BakedBone::name)
      .def_property_readonly("head", [](const BakedBone& self) { return listed(self.head); });
  bind_class<BakedSocket>(module, "BakedSocket")
      .def_readonly("name", &BakedSocket::name)
      .def_readonly("parent", &BakedSocket::parent);
  bind_class<Clip>(module, "Clip")
      .def_readonly("name", &Clip::name)
      .def_readonly("action", &Clip::action)
      .def_readonly("first_slot", &Clip::first_slot)
      .def_readonly("samples", &Clip::samples)
      .def_readonly("source_start", &Clip::source_start)
      .def_readonly("source_step", &Clip::source_step)
      .def_readonly("rate", &Clip::rate)
      .def_readonly("loop", &Clip::loop)
      .def_readonly("checked", &Clip::checked)
      .def_readonly("events", &Clip::events)
      .def_property_readonly("travel", [](const Clip& self) { return to_array(self.travel); })
      .def_property_readonly("intervals", &Clip::intervals)
      .def_property_readonly("duration", &Clip::duration);
  bind_class<BakedObject>(module, "BakedObject")
      .def_readonly("name", &BakedObject::name)
      .def_readonly("vertices", &BakedObject::vertices)
      .def_readonly("source", &BakedObject::source);
  bind_class<Lod>(module, "Lod")
      .def_readonly("name", &Lod::name)
      .def_readonly("influences", &Lod::influences)
      .def_readonly("triangles", &Lod::triangles)
      .def_readonly("objects", &Lod::objects);
}

}  // namespace

void bind_layout(py::module_& module) {
  bind_channels(module);
  bind_contents(module);
  bind_class<Layout>(module, "Layout")
      .def_readonly("uv_index", &Layout::uv_index)
      .def_readonly("half_uv_safe", &Layout::half_uv_safe)
      .def_readonly("skin_grid", &Layout::skin_grid)
      .def_readonly("skinning", &Layout::skinning)
      .def_readonly("sections", &Layout::sections)
      .def_readonly("animation_grid", &Layout::animation_grid)
      .def_readonly("animation", &Layout::animation)
      .def_readonly("absolute", &Layout::absolute)
      .def_readonly("stepped", &Layout::stepped)
      .def_readonly("pivots", &Layout::pivots)
      .def_readonly("bones", &Layout::bones)
      .def_readonly("anchor", &Layout::anchor)
      .def_readonly("objects", &Layout::objects)
      .def_readonly("lods", &Layout::lods)
      .def_readonly("sockets", &Layout::sockets)
      .def_readonly("anchor_socket", &Layout::anchor_socket)
      .def_readonly("root_motion", &Layout::root_motion)
      .def_readonly("clips", &Layout::clips)
      .def_property_readonly("textures", &texture_files)
      .def_property_readonly("parents", &parent_columns)
      .def_property_readonly("cost", &cost_of)
      .def_property_readonly("data_uv_sets", [](const Layout& self) { return data_uv_sets(self.skinning); })
      .def("index_scale",
           [](const Layout& self, const SkinTexture& texture, const SkinChannel& channel) {
             return index_scale(channel, texture.storage, self.skin_grid.precision);
           })
      .def_property_readonly("encoding", [](const Layout& self) { return encoding_of(self.animation); })
      .def_property_readonly("influences", [](const Layout& self) { return influence_count(self.skinning); })
      .def_property_readonly("unit_scale", [](const Layout& self) { return self.space.scale; })
      .def_property_readonly("invert_v", [](const Layout& self) { return self.space.invert_v; })
      .def_property_readonly("to_world",
                             [](const Layout& self) {
                               return to_array(std::vector{self.space.to_world()})[py::int_(0)].cast<py::array>();
                             })
      .def_property_readonly(
          "bounds", [](const Layout& self) { return std::pair(listed(self.bounds.min), listed(self.bounds.max)); })
      .def_property_readonly("bounds_offsets", [](const Layout& self) {
        return std::pair(listed(self.bounds_below), listed(self.bounds_above));
      });
}

}  // namespace bonebake
