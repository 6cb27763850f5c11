#pragma once

#include <string>
#include <string_view>

#include "base/job.hpp"
#include "model/bake.hpp"

// Files are bytes here; the caller puts them on disk. With `top_first`, row 0 is the file's first scanline.
namespace bonebake {

// Scanline RGBA with ZIP compression and one type for all channels: what every engine reads.
std::string write_exr(const Image& image, Precision precision, bool top_first, const Job& job = {});

// Throws unless the file is an EXR of the size that the report gives.
Image read_exr(std::string_view bytes, size_t width, size_t height, bool top_first);

}  // namespace bonebake
